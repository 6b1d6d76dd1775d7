"""The chamber model's report: a `Performance` in, and a folder of JSON, CSV and PNG out.

Read `report.py` first.
"""
