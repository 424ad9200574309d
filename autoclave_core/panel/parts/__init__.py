"""The panel's widgets, a file for each part."""
