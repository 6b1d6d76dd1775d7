"""Turns a periodic state into means, losses and traces. Start at `performance.py`."""
