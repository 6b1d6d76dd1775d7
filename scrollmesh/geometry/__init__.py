"""The one geometry that the mesh, the models and the solids share.

In: a case's dimensions or table of points. Out: a `Scroll`, which gives walls, contacts, volumes
and openings at any crank angle. Start at `scroll.py`. `checks.machine.case_scroll` builds one.
"""
