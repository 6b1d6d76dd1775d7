"""Measures the quality of cells at one crank angle.

A part's nodes and connectivity come in, and each measure comes out for each cell. Read
`measures.py` first: it has the definitions. `meshgen/survey.py` applies them over a revolution.
"""
