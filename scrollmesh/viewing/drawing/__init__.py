"""What is on the screen: cells, wraps, legend, camera and controls.

A `Frame` and a `View` come in, and the plotter's actors follow them, in millimetres. Read
`canvas.py` first.
"""
