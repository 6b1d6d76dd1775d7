"""The quasi-1D chamber model: well-mixed chambers, joined by flow paths.

In: a case with an operating point. Out: the performance of the revolution that repeats itself.
`solving.py` is the way in. `network.py` and `flow_paths.py` tabulate the geometry, `physics` holds
the laws, `solver` integrates them, and `results` reduces what it finds.
"""
