"""The one description of each table, and the words that cells may hold."""
