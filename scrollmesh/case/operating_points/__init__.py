"""Reads a table of operating points and measurements.

Delimited text or a workbook comes in, and `OperatingPoints` in SI units come out. Read `table.py`
first. `case.spreadsheets` finds the header and the rows. The other modules here are:

column_names, layout    what each column may be called
header_checks           errors for unknown columns that look like a duty
questions               unknown columns that look like a measurement, which a fit asks about
points                  what comes out
"""
