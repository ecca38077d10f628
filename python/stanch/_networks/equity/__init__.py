"""Networks of firms that hold shares of each other, after Elliott, Golub and Jackson. docs/model.md has the maths."""
