"""What a case holds, as frozen dataclasses in SI units with angles in radians.

`case.schema` fills them from a file, and every other package reads them. They check nothing
themselves. Read `case.py` first.
"""
