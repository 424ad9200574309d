"""The rules as the methods apply them. Explanations, edits, what-if and manual plans call the same code."""
