"""Networks and their cascades. `base_network` and `economy` are the seam to the analyses; `equity` is one kind."""
