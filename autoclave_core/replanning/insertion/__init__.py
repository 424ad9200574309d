"""One cure tried in another load of a finished plan."""
