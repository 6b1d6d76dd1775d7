"""Reduces a periodic state to means, losses and traces. Start at `performance.py`."""
