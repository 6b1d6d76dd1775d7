"""Results as strict JSON."""

import json
import math
import os
from collections.abc import Mapping


def json_text(value: object, indent: int | None = None) -> str:
    """Format a result as strict JSON. Arrays become lists, and NaN and infinity become null."""
    return json.dumps(_plain(value), allow_nan=False, indent=indent)


def _plain(value: object) -> object:
    """Convert a value, and all that it contains, to the types that JSON has."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value
