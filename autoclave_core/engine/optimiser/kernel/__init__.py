"""The compiled search. It works in place on one `SearchState` and allocates nothing."""
