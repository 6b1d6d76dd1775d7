"""The keys of a case file: the type, range and unit of each, and the rules between them.

TOML tables come in. Out come the dataclasses of `case.model`, or an error that names the key.
Read `case_keys.py` first: it lists every key, and says how to add one.
"""
