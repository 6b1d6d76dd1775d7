"""The folder in which `couple` works. It keeps each finished solve, so that a job can resume.

A job that resumes goes through all its passes again, and finds the slow solves already there.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from scrollmesh._support.results.locks import lock
from scrollmesh._support.results.remembered import Arrays, remembered
from scrollmesh._support.results.staging import (
    CASE_FILE,
    SOLVER_LOCK,
    check_folder,
    read_record,
    result_kind,
    staged_file,
    staged_folder,
)
from scrollmesh._version import __version__
from scrollmesh.case import Case, case_to_toml
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.errors import InputError
from scrollmesh.stress.elements.tetrahedra import Tetrahedra

KIND, RUNNING_FILE = "couple", "running.toml"


@dataclass(frozen=True)
class WorkFolder:
    """The folder of one job: a `case`, with elements of `size` in m and so many crank `angles`."""

    path: Path
    case: Case
    size: float
    angles: int

    @property
    def calculix(self) -> Path:
        """The folder of CalculiX's inputs and results."""
        return self.path / "calculix"

    def cfd(self, number: int) -> Path:
        """The folder of a CFD run, counted from 1."""
        return self.path / f"cfd-{number}"

    def resumes(self, *, force: bool) -> bool:
        """Tell whether the folder holds this job. If not, check that it may be written."""
        if not force and result_kind(self.path) == KIND:
            record, stored = read_record(self.path), ""
            with suppress(OSError, UnicodeError):
                stored = (self.path / CASE_FILE).read_text(encoding="utf-8")
            differences = {
                "case": stored != case_to_toml(self.case),
                "--size": record.get("size") != self.size,
                "--angles": record.get("angles") != self.angles,
                "version of scrollmesh": record["version"] != __version__,
            }
            for name, differs in differences.items():
                if differs:
                    raise InputError(
                        f"{self.path} holds the work of another {name}, so it cannot be resumed. "
                        "Choose another folder, or pass --force to replace it and everything in it."
                    )
            return True
        check_folder(self.path, kind=KIND, force=force)
        return False

    def begin(self, *, force: bool) -> None:
        """Make the folder. `force` replaces an earlier result."""
        record = {"size": self.size, "angles": self.angles}
        with staged_folder(
            self.path, kind=KIND, record=record, case_toml=case_to_toml(self.case), force=force
        ):
            pass

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep any other job out of the folder, for the block."""
        try:
            file = (self.path / SOLVER_LOCK).open("w")
        except OSError as error:
            raise InputError(f"Cannot write in {self.path}: {error.strerror}.") from None
        with file:
            with suppress(OSError):  # Some file systems have no locks.
                try:
                    lock(file.fileno())
                except BlockingIOError:
                    raise InputError(f"`couple` is already running in {self.path}.") from None
            yield

    def mesh(self, number: int, make: Callable[[], Tetrahedra]) -> Tetrahedra:
        """Return the kept mesh of scroll `number`, or else `make` one and keep it."""

        def arrays() -> Arrays:
            mesh = make()
            return {"nodes": mesh.nodes, "cells": mesh.cells}

        path = self.calculix / "results" / f"{NAMES[number]}_mesh.npz"
        return Tetrahedra(**remembered(path, arrays))

    def save_running(self, case: Case, remark: str) -> Path:
        """Write the running case, with a `remark` as its first comment. Return the file's path."""
        with staged_file(self.path / RUNNING_FILE, force=True) as draft:
            draft.write_text(f"# {remark}\n{case_to_toml(case)}", encoding="utf-8")
        return self.path / RUNNING_FILE
