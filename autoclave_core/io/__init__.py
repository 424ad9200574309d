"""Spreadsheets in, plans out."""
