"""Files in; tables, networks and values by label out.

`files` opens anything as `Sheet`s. For a table, one of the `layouts` names a sheet's rows and columns, and
`assembly` does the rest. For lists, `records` finds the columns by name.
"""
