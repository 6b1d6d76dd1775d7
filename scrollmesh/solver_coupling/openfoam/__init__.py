"""All that knows OpenFOAM's files and programs. Other code comes in through `../solver.py`.

A case goes through `write`, `run` and `read`. `run_folder.py` is an exported case on disk.
"""
