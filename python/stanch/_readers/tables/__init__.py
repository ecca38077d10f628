"""Finds an input-output table by its accounts, whoever published it.

1. `sources` turn sheets into `Panel`s: rectangles of numbers with labelled rows and columns.
2. `pairing` and `positions` propose a panel's square block, `subtotals` finds the sums in it, and `stacks` its
   domestic and imported parts.
3. For each proposal, `outputs` and `ledger` work out which other rows are imports, value added and output. That makes
   a `Draft`, and the least faulty one counts.
4. `reading` checks it: `kinds` turns away coefficients, inverses and lone use tables; `partners`, `cells` and `audits`
   refuse what could be a misreading. With a supply table, `supply` takes the place of steps 2 to 4.
5. `choice` picks among the `outcomes` of all panels, or lists them, and `assembly` makes the `Table`, with its
   `naming` and notes on its `provenance`.
"""
