"""Why a plan is as it is: what made an order late, and what limits each load."""
