"""The CPU time of a new user's first `chamber` and first `foam`, beside version 0.2's.

Usage: python benchmarks/first_minute.py

Both versions start on `air-expander` with no compiled kernel and no fluid table. They run side by
side, so that both see the same computer. Then `chamber` is timed again, with all in its cache.
Exits with 1 if either misses its target. Run it in a git clone, on Linux or macOS.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cfd_cost import ROOT, extract_release

# The most that the first two commands may take of the release's time, and a warm `chamber` in s.
SHARE, WARM = 0.5, 2.0


def cpu_seconds(source: Path, folder: Path, *words: str) -> float:
    """Run scrollmesh from the package in `source`, with its files and its caches in `folder`."""
    environment = os.environ | {
        "PYTHONPATH": str(source),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
        "SCROLLMESH_CACHE": str(folder / "fluids"),
    }
    line = [sys.executable, "-P", "-m", "scrollmesh", *words]
    process = subprocess.Popen(line, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, line)
    return usage.ru_utime + usage.ru_stime


def first_commands(source: Path, folder: Path) -> tuple[float, float]:
    """The CPU seconds of the first `chamber`, and of the `foam` that follows it."""
    # As pip does when it installs a package.
    compileall.compile_dir(source / "scrollmesh", quiet=1)
    folder.mkdir()
    cpu_seconds(source, folder, "init", "air-expander", "case.toml")
    chamber = cpu_seconds(source, folder, "chamber", "case.toml")
    return chamber, cpu_seconds(source, folder, "foam", "case.toml", "-o", "cfd")


def main() -> int:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        scratch = Path(name)
        sources = extract_release(scratch / "release"), ROOT
        before, now = pool.map(first_commands, sources, (scratch / "before", scratch / "now"))
        warm = sorted(cpu_seconds(ROOT, scratch / "now", "chamber", "case.toml") for _ in range(3))
    for command, old, new in zip(("chamber", "foam"), before, now, strict=True):
        print(f"The first `{command}` takes {new:.1f} s, and the release's {old:.1f} s.")
    share = sum(now) / sum(before)
    print(f"Together that is {share:.2f} of the release's time; the target is {SHARE}.")
    print(f"A warm `chamber` takes {warm[1]:.2f} s, the median of three; the target is {WARM} s.")
    return int(share > SHARE or warm[1] > WARM)


if __name__ == "__main__":
    sys.exit(main())
