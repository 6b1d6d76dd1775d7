"""What all readers of the user's files share.

Bytes in any usual encoding come in, and tidy text or TOML tables come out. Read `decoding.py`
first. `wording.py` has the pieces of error messages.
"""
