"""Questions that take many runs to answer: maps, calibration, design and grid convergence.

A `Case` comes in, often with operating points, and a frozen result comes out, which `reports` can
write. Read `prediction.py` first: it solves one point by either model. `workers.py` solves many.
"""
