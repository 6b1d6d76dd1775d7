"""The CFD beside the chamber model: a `Comparison` in, and an HTML page, JSON and CSV out.

Read `report.py` first. The terminal shows the rows of `tables.py` too.
"""
