"""Questions about plants and plans: comparisons, scenarios and explanations."""
