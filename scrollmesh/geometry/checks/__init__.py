"""Builds a `Scroll` only from a case that can work. Otherwise it says what value would work.

Start at `machine.py`.
"""
