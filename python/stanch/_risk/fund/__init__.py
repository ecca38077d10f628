"""A fund that is shared out before the shock is known."""
