"""Many shocks: their distributions, stress tests, tails, worst shocks and importance, for any kind of network."""
