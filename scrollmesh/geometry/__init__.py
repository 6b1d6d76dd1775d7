"""The one geometry that the mesh, the models and the solids share.

In: a case's dimensions or table of points. Out: a `Scroll`, which gives walls, contacts, volumes
and openings at any crank angle. Start at `scroll.py`. `checks.machine.case_scroll` builds one.

Lengths are in m, angles are in rad, and a point in the plane is the complex number x + iy.

    flank     one of a wrap's two upright faces: the inner is concave, and the outer convex
    heading   the direction of a flank's tangent, which says where on the flank a point is
    nose      a wrap's inner end, which the case file describes in `machine.tip`
    tip       a wrap's top face, which faces the other scroll's plate
    contact   a place where the flanks of the two wraps almost touch
    side      one half of the S-shaped channel between the wraps
    mouth     a side's open, outer end
    cut       a straight line across a side, from one flank to the other
"""
