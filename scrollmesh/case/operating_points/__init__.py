"""The steps by which `operating_points` reads a table, from the file inwards.

workbooks, sheets        a file, cut into rows of cells
table_search             which sheet or delimiter, and which row is the header
headers, column_names    what each column means; header_checks, whether to trust that
table_body               which rows are points, and not summary_rows or notes
numerals                 a cell's number, with either decimal mark
"""
