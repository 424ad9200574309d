"""Cures lifted out of a finished plan and put down elsewhere, while all other work stays as it is."""
