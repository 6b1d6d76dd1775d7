"""Puts results on the disk whole or not at all.

A caller gives a target path and fills a hidden draft. Out comes the file, or the folder with its
case and record. Read `staging.py` first.
"""
