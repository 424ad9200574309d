"""What the tests share: tiny plants built by hand, and random ones."""
