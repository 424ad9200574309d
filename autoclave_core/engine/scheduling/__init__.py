"""Ways to make a plan, and the timing arithmetic they share."""
