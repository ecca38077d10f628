"""The method "exact": a mixed-integer `programme`, with the rows of `thresholds` or those of `relays`."""
