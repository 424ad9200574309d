"""Files, workbooks and frames, each brought to plain rows of text."""
