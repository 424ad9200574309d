"""Plans, read and written."""
