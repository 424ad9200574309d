"""What things are: frozen, typed records with no I/O of their own."""
