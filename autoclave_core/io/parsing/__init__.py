"""From rows of text to typed records."""
