"""Reports: `content` says what is in one, `page` lays it out, and `folder` writes it with its figures and data."""
