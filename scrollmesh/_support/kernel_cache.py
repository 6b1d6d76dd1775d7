"""Keeps compiled kernels on disk, more safely than Numba's own cache does.

Numba misses a change in a file that a kernel calls into, and goes on with the old code. It also
stops at a damaged file, and two processes can leave its index pointing at the wrong one. Here each
signature has one file, which is written whole. It is checked against the source of its module,
and of all that the module imports from its own package.

This uses private parts of Numba. If those change, nothing is kept, and every process compiles.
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
from typing import Any

import numba
from numba.core import caching, compiler, serialize
from numba.core.runtime.nrt import rtsys

# Parsing the files would take longer than loading the kernels.
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
# Numba imports all of its compiler before it loads a kernel, which takes half a second. These
# versions are known to need only their memory manager.
_LOADS_WITHOUT_COMPILER = {(0, 68)}


class KernelCache(caching.NullCache):
    """One kernel's files on disk. Numba tries to load one before it compiles, and then saves it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._stamp = _source_stamp(function.__module__, Path(inspect.getfile(function)))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for these types of arguments, or None if no valid file has it."""
        with suppress(Exception):
            path = self._path(sig, target_context)
            stored = path.read_bytes()
            if stored[:32] == self._checksum(path, stored[32:]):
                if numba.version_info.short in _LOADS_WITHOUT_COMPILER:
                    rtsys.initialize(target_context)
                else:
                    target_context.refresh()
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(stored[32:]))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Save Numba's compiled result `cres` for the argument types `sig`, whole or not at all.

        Any failure is ignored. The kernel is then compiled again in the next process.
        """
        with suppress(Exception):
            # Such code contains addresses that are valid only in this process.
            if cres.library.has_dynamic_globals:
                return
            path, payload = self._path(sig, cres.target_context), serialize.dumps(cres._reduce())
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                draft = Path(scratch, "draft")
                draft.write_bytes(self._checksum(path, payload) + payload)
                draft.replace(path)

    def _path(self, signature: Any, context: Any) -> Path:
        """The file for a signature on this processor. A new build replaces the old one."""
        # Numba picks the folder: NUMBA_CACHE_DIR, or the package's own, or else the user's cache.
        # It raises an error if it can write to none of them.
        function, processor = self._function, context.codegen().magic_tuple()
        folder = caching.FunctionCache(function).cache_path
        key = f"{(signature, processor)} {sys.implementation.cache_tag}"
        name = hashlib.sha256(key.encode()).hexdigest()[:16]
        return Path(folder, f"{function.__module__}.{function.__name__}.{name}.kernel")

    def _checksum(self, path: Path, payload: bytes) -> bytes:
        """Hash a file's name and content with the kernel's source, to tell if it is stale."""
        code = self._function.__code__.co_code
        return hashlib.sha256(self._stamp + path.name.encode() + code + payload).digest()


@cache
def _source_stamp(module: str, file: Path) -> bytes:
    """A hash of the compiler, of a module's source, and of all that it imports from its package."""
    root, found = file.parents[module.count(".")], set()
    waiting = {file, Path(__file__).with_name("kernel_linking.py")}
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
