"""The grid's cross-lines at the centre, where the noses leave no mid-plane to follow.

A `Scroll` and the arm's first lines come in. Out comes a periodic spline from the crank angle to
the lines, found by least squares on their distortion. Read `cross_lines.py` first, then
`distortion.py` for what is minimised and `key_angles.py` for how it is followed round.
"""
