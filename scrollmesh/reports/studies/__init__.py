"""A report for each study: its result in, and a folder of JSON, CSV and PNG out.

Read `clearance.py` first, as it is the shortest.
"""
