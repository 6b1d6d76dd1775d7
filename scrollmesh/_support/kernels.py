"""Compiles functions with numba, and keeps them on disk more safely than numba alone does.

Numba misses a change in a file that a kernel calls into, and goes on with the old code. It also
stops at a damaged file, and two processes can leave its index pointing at the wrong one. Here each
signature has one file, which is written whole and checked against the sources of its module
and of all that the module imports from its own package.
"""

import hashlib
import inspect
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching, serialize

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Parsing the files would take longer than loading the kernels.
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(**options: Any) -> Callable[[_Function], _Function]:
    """Numba's `njit`, with the cache. Kernels release the interpreter's lock."""

    def compile_lazily(function: _Function) -> _Function:
        compiled: Any = numba.njit(nogil=True, **options)(function)
        # Numba picks the folder: NUMBA_CACHE_DIR, or the package's own, or else the user's cache.
        # It raises if it can write to none of them, and then every process compiles.
        with suppress(RuntimeError, OSError):
            store: Any = caching.FunctionCache(function)
            stem = Path(store.cache_path, f"{function.__module__}.{function.__name__}")
            stamp = _stamp(function.__module__, Path(inspect.getfile(function)))
            store._cache_file = _CheckedFiles(stem, stamp)
            compiled._cache = store
        result: _Function = compiled
        return result

    return compile_lazily


class _CheckedFiles:
    """Takes the place of numba's index and data files."""

    def __init__(self, stem: Path, stamp: bytes) -> None:
        self._stem, self._stamp = stem, stamp

    def load(self, key: tuple[Any, ...]) -> Any:
        with suppress(OSError):
            stored = self._path(key).read_bytes()
            if stored[:32] == self._checksum(key, stored[32:]):
                return pickle.loads(stored[32:])
        return None

    def save(self, key: tuple[Any, ...], data: object) -> None:
        payload = serialize.dumps(data)
        with suppress(OSError), tempfile.TemporaryDirectory(dir=self._stem.parent) as scratch:
            draft = Path(scratch, "draft")
            draft.write_bytes(self._checksum(key, payload) + payload)
            draft.replace(self._path(key))

    def _path(self, key: tuple[Any, ...]) -> Path:
        """Named for the signature and the processor, so that a new build replaces the old."""
        name = hashlib.sha256(f"{key[:2]} {sys.implementation.cache_tag}".encode()).hexdigest()
        return Path(f"{self._stem}.{name[:16]}.kernel")

    def _checksum(self, key: tuple[Any, ...], payload: bytes) -> bytes:
        return hashlib.sha256(self._stamp + str(key).encode() + payload).digest()


@cache
def _stamp(module: str, file: Path) -> bytes:
    root, found, waiting = file.parents[module.count(".")], set(), {file}
    while waiting:
        found |= waiting
        waiting = {other for each in waiting for other in _imports(each, root)} - found
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for source in sorted(found):
        digest.update(source.read_bytes())
    return digest.digest()


@cache
def _imports(file: Path, root: Path) -> list[Path]:
    """The modules under `root` that `file` imports, by any `from … import` at its top level."""
    places = []
    for origin, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        dotted = origin.lstrip(".")
        base = root if dotted == origin else file.parents[len(origin) - len(dotted) - 1]
        place = base.joinpath(*dotted.split("."))
        places += [place, *(place / name for name in re.findall(r"\w+", names))]
    return [path for place in places if (path := place.with_suffix(".py")).is_file()]
