"""Helps to choose a machine: its sizes, its wraps' length, and its speed on a generator.

Main sizes or a `Case` come in, and a new case comes out, with its figures. The three files stand
alone. Read `sizing.py` first.
"""
