"""Files in; tables, networks and values by label out.

`files` opens anything as `Sheet`s. For a table, a layout (`wiod`, `icio`, `plain`) names a sheet's rows and columns,
and `blocks` does the rest. For lists, `records` finds the columns by name.
"""
