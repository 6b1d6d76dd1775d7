"""The errors that scrollmesh raises on purpose. Their messages are written for the user."""


class ScrollmeshError(Exception):
    """Base of every error that scrollmesh raises on purpose."""


class InputError(ScrollmeshError, ValueError):
    """The case or an argument is wrong. The message names the key and the remedy."""


class JobError(ScrollmeshError, RuntimeError):
    """The input was valid, but the work could not be finished."""
