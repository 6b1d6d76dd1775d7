"""Finds OpenFOAM, and runs an exported case until its cycle repeats.

In: a case's folder. Out: the same folder with results. Start at `runner.py`.
"""
