"""Charts, reports and widgets."""
