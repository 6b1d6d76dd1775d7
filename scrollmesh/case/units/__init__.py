"""Quantities with units: text such as "2.37 mm" comes in and an SI number comes out, and back.

Read `kinds.py` first, for the kinds of quantity, and then `quantities.py`.
"""
