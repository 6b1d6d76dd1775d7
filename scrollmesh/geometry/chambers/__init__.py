"""The chambers between the contacts: their volumes, open areas and leak paths.

In: a `Scroll` and crank angles. Out: arrays with a row for each angle. `table.py` serves the
command `geometry`, and `cuts.py` the chamber model.
"""
