"""Plan autoclave loads for a composites plant."""
