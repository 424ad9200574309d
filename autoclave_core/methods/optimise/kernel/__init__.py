"""The compiled search. It works in place on one `Workspace` and allocates nothing."""
