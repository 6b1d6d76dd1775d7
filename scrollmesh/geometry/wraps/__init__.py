"""The shape of one wrap, in closed form.

A `Machine`'s dimensions come in, and `tips.draw_wrap` gives a `Wrap`: two `Flank`s, whose points,
lengths and swept areas are exact functions of the heading. Read `flank.py` first.
"""
