"""Keeps numba's cache honest in a checkout that is edited or pulled.

Numba recompiles a kernel when its own file changes, but not when a file that it calls into does.
It would then go on computing with the old code.
"""

from contextlib import suppress
from pathlib import Path


def drop_stale_kernels(package_file: str) -> None:
    """Forget the package's kernels that are older than any of its sources."""
    folder = Path(package_file).parent
    with suppress(OSError):
        newest = max((source.stat().st_mtime for source in folder.glob("*.py")), default=0)
        for index in folder.glob("__pycache__/*.nbi"):
            if index.stat().st_mtime < newest:
                index.unlink(missing_ok=True)
