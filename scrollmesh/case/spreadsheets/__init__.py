"""The one reader of users' tables: wrap points, operating points, offsets and nodes.

A kind of table declares its columns in a `Layout`. Read `layout.py` first, then `table.py`.
Errors in this folder are ValueErrors that give the row and the remedy.

workbooks, sheets             cut a file into rows of cells
listings                      join the tables that Abaqus and ANSYS print
table_search, bare_numbers    find the sheet or the delimiter, and the header
column_choices                apply the user's --column options
table_body, summary_rows      separate the data from units, notes and means
column_units, numerals        read a column's unit, and a cell's number
"""
