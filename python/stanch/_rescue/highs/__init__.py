"""HiGHS: `solver` calls it, `running` keeps it to its time, and `bounds` says what it proves."""
