"""Files in: tables, networks, and values by label."""
