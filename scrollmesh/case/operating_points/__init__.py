"""Reads a table of operating points and measurements, however it was saved.

Delimited text or a workbook comes in, and `OperatingPoints` in SI units come out. Read `table.py`
first. Its steps, from the file inwards, are:

workbooks, sheets        a file, cut into rows of cells
table_search             which sheet or delimiter, and which row is the header
headers, column_names    what each column means; header_checks, whether to trust that
doubts                   unknown columns that a fit must ask about
table_body               which rows are points, and not summary_rows or notes
numerals                 a cell's number, with either decimal mark
points                   what comes out
"""
