"""One shock's bailout. It knows no network.

`problem` is the public class, which checks its data into a `case` and its arguments into `options`. `planning` (with
`exact` and `highs`) or `sampling` then finds payments, `verification` re-checks them and makes the `plan`, and
`guarantees` says what is proven of it.
"""
