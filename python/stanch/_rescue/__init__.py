"""One shock's bailout. It knows no network.

`problem` is the public class, which checks its data into a `case` and its arguments into `options` and `rules`.
`solving` has `planning` (with `exact` and `highs`) or `sampling` find payments, `verification` re-checks them and makes
the `plan`, and `guarantees` says what is proven of it. A plan is an `outcome` with its `wording`.
"""
