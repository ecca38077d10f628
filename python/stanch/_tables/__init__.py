"""`Table` and its accounting."""
