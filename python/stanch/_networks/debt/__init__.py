"""Banks that have lent to each other."""
