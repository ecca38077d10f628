"""Files in; tables, networks and values by label out.

`files` opens anything as `Sheet`s. `tables` finds an input-output table in them, by its accounts and the words of
`vocabulary`. For lists, `records` finds the columns by name, and `grids` reads numbers that are labelled
both down and across.
"""
