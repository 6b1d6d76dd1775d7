"""Turns results into files for people: CSV tables, Matplotlib plots and HTML pages.

A model's or a study's result comes in, and a folder or a page comes out. Nothing here needs OpenGL.
Read `study_folder.py` first, then any one report.
"""
