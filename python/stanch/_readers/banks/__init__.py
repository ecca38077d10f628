"""Files of banks. `read` finds `balance_sheets` and `loans`, settles their `direction`, and closes the `accounts`."""
