"""Networks and their cascades. `base` and `economy` are the seam to the analyses; `equity` is one kind of network."""
