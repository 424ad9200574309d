"""From a rolled plant and today's export to today's plant.

`matching` finds the pieces that we know of each order, `counting` makes them add up to what is ordered, `progress`
says how far each has got, and `carrying` puts the plant together.
"""
