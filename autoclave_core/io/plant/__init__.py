"""Plants, read and written."""
