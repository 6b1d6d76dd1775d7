"""The report of `couple`. Read `report.py` first. `pictures.py` draws the bent scrolls."""
