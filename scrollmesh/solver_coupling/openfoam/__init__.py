"""All that knows OpenFOAM's files and programs.

A case goes through `write`, `run` and `read`. `run_folder.py` is an exported case on disk, and
`schedule.py` ties its time to the crank angle.
"""
