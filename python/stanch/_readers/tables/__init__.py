"""Finds an input-output table by its accounts, whoever published it.

1. `sources` turn sheets into `Panel`s: rectangles of numbers with labelled rows and columns.
2. `pairing` finds a panel's square block, `subtotals` the sums in it, and `stacks` its domestic and imported parts.
3. `ledger` works out which of the other rows are imports, value added and output.
4. `kinds` turns away coefficients, inverses and lone use tables. What is left is a `reading`.
5. `choice` picks one reading, or lists them, and `assembly` makes the `Table` and says what it was made of.
"""
