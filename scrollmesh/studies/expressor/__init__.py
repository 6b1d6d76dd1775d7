"""A chiller whose expander drives a second compressor on a free shaft.

An `Expressor` comes in. Out come the speed at which the powers balance, and the cycle's COP there.
Read `balance.py` first, then `result.py` for the cycle's equations.
"""
