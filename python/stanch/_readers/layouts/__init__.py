"""The layouts of tables. Each is a function that names the rows and columns of a sheet, if the sheet fits it."""
