"""The holes in the fixed plate.

In: a hole as the case gives it. Out: an `Opening` in the wraps' frame. Start at `openings.py`.
"""
