"""One launch of Allrun: follows its log, and ends it cleanly."""

import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from scrollmesh._support.signals import termination_unwinds
from scrollmesh.solver_coupling.openfoam.run_folder import LOG

_TIME = re.compile(rb"^Time = (\S+)\n", re.MULTILINE)
_NOT_A_NUMBER = re.compile(rb"residual = -?nan", re.IGNORECASE)
_DIVERGED = re.compile(
    rb"sigFpe::sigHandler|[Ff]loating point exception(?! trapping)|Negative initial temperature"
    rb"|Maximum number of iterations exceeded"
)


@dataclass(frozen=True)
class Outcome:
    """How one launch of the solver ended, with what Allrun printed as its error."""

    failed: bool
    diverged: bool
    # The last time that the solver began, or None if it began none.
    time: float | None
    message: str


def launch(
    folder: Path, cores: int, environment: dict[str, str], go_on: Callable[[float], bool]
) -> Outcome:
    """Run until Allrun ends, or `go_on` returns False for the time that the solver has begun."""
    log = folder / LOG
    log.touch()
    reached, recent, lost = None, b"", False
    with termination_unwinds(), log.open("rb") as file, tempfile.TemporaryFile() as errors:
        file.seek(0, os.SEEK_END)
        process = subprocess.Popen(
            ["sh", "Allrun", str(cores)],
            cwd=folder,
            env=environment | {"PWD": str(folder.resolve())},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        )
        # If we are killed outright, this one's input closes, and it ends the solver for us.
        guard = subprocess.Popen(
            ["sh", "-c", 'read line || kill -TERM -"$0"', str(process.pid)],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        try:
            running = True
            while running and not lost:
                running = process.poll() is None
                recent = recent[-8000:] + file.read()
                times = _TIME.findall(recent)
                reached = float(times[-1]) if times else reached
                lost = bool(_NOT_A_NUMBER.search(recent))
                if reached is not None and not lost and not go_on(reached):
                    return Outcome(False, False, reached, "")
                time.sleep(0.1 if running else 0)
        finally:
            _end(process)
            guard.communicate(b"\n")
        errors.seek(0)
        message = errors.read().decode(errors="replace").strip()
    failed = lost or process.returncode != 0
    diverged = lost or process.returncode == 128 + signal.SIGFPE or bool(_DIVERGED.search(recent))
    return Outcome(failed, failed and diverged and reached is not None, reached, message)


def _end(process: "subprocess.Popen[bytes]") -> None:
    """End Allrun and all that it started, and wait until the whole group has gone."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
        process.wait()
        for _ in range(60):
            os.killpg(process.pid, 0)
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
