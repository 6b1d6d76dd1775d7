"""Builds a `Scroll` only from a case that can work, and else says what value would.

Start at `machine.py`.
"""
