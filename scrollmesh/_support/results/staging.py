"""How every result reaches the disk: written under a hidden name, then moved into place.

A run that fails or is stopped leaves the earlier result whole. What a killed run leaves behind is
cleared, or restored, by the next run with the same target.
"""

import errno
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from scrollmesh._support.results.locks import is_locked, taking_turns
from scrollmesh._support.results.record import (
    CASE_FILE,
    RECORD_FILE,
    read_record,
    result_kind,
    write_record,
)
from scrollmesh._support.results.scratch import contents, recover, reserve
from scrollmesh._support.signals import termination_unwinds, uninterrupted
from scrollmesh.errors import InputError, JobError

__all__ = [
    "CASE_FILE",
    "RECORD_FILE",
    "SOLVER_LOCK",
    "check_file",
    "check_folder",
    "read_record",
    "result_kind",
    "staged_file",
    "staged_folder",
]

# The file that a solver keeps locked, and the kinds of folder in which it works.
SOLVER_LOCK = ".running"
_SOLVED_IN = ("foam", "grid-study", "couple")
_DISK_FULL = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_BAD_PATH = {errno.EACCES, errno.EPERM, errno.EROFS, errno.ENAMETOOLONG, errno.ELOOP}


@contextmanager
def staged_folder(
    target: Path,
    *,
    kind: str,
    record: Mapping[str, object],
    case_toml: str,
    force: bool = False,
    size: int = 0,
) -> Iterator[Path]:
    """Yield a hidden folder to fill, which becomes ``target`` when the block ends well.

    The case and the record are added at that point. ``force`` replaces an earlier result, but
    never a folder that scrollmesh did not write. ``size`` is the number of bytes expected.
    """
    with _os_errors_explained(target), termination_unwinds():
        place = _resolve(target)
        _recover_and_check(place, target, kind, force)
        _check_room(place, target, size)
        place.parent.mkdir(parents=True, exist_ok=True)
        with reserve(place, place if _must_stay(place) else place.parent) as scratch:
            scratch.new.mkdir()
            yield scratch.new
            write_record(scratch.new, kind, record, case_toml)
            with taking_turns(place.parent), uninterrupted():
                # The target may have been filled while we worked.
                _check_folder(place, target, kind, force)
                scratch.swap()


@contextmanager
def staged_file(target: Path, *, force: bool = False) -> Iterator[Path]:
    """Yield a hidden path with the same suffix; the file written there becomes ``target``."""
    with _os_errors_explained(target), termination_unwinds():
        place = _resolve(target)
        with taking_turns(place.parent):
            recover(place)
            _check_file(place, target, force)
        place.parent.mkdir(parents=True, exist_ok=True)
        with reserve(place, place.parent) as scratch:
            yield scratch.new
            with taking_turns(place.parent):
                _check_file(place, target, force)
                scratch.new.replace(place)


def check_file(target: Path, *, force: bool) -> None:
    """Check before a long job that `staged_file` can write ``target``, and raise its error now."""
    with _os_errors_explained(target):
        _check_file(_resolve(target), target, force)
        _check_access(target)


def check_folder(target: Path, *, kind: str, force: bool, least_size: int = 0) -> None:
    """Check before a long job that `staged_folder` can write ``target``, and raise its error now.

    ``least_size`` is the least number of bytes that the result will take.
    """
    with _os_errors_explained(target):
        place = _resolve(target)
        _recover_and_check(place, target, kind, force)
        _check_access(target)
        _check_room(place, target, least_size, "over")


def _recover_and_check(place: Path, shown: Path, kind: str, force: bool) -> None:
    """Clear up after killed runs, and then check that the folder may be written.

    `place` is its real path, and `shown` the path that messages give. `kind` is the kind of result
    to write, such as "mesh". `force` allows an earlier result to be replaced.
    """
    with taking_turns(place.parent):
        recover(place)
        _check_folder(place, shown, kind, force)


def _check_access(target: Path) -> None:
    """Raise PermissionError if the folder that ``target`` would be written in is not writable."""
    place = _resolve(target)
    if not os.access(_nearest_existing(place if place.is_dir() else place.parent), os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _resolve(target: Path) -> Path:
    """The target's real path, with links followed, so that a link to the result stays a link.

    Raises InputError if a file stands where one of its folders should be.
    """
    place = Path(os.path.realpath(target))
    above = _nearest_existing(place.parent)
    if not above.is_dir():
        raise InputError(f"Cannot write {target}: {above} is not a folder. Choose another path.")
    return place


def _nearest_existing(path: Path) -> Path:
    """The path itself if it exists, or else its nearest parent that does."""
    return next((p for p in (path, *path.parents) if os.path.lexists(p)), path)


def _must_stay(place: Path) -> bool:
    """Whether a folder must be filled in place, and not replaced by a rename.

    That is so if it cannot be renamed, or if the user's shell would be left in a deleted folder.
    """
    return place.is_dir() and (
        place.samefile(".") or os.path.ismount(place) or not os.access(place.parent, os.W_OK)
    )


def _check_folder(place: Path, shown: Path, kind: str, force: bool) -> None:
    """Raise InputError unless the folder is new, is empty, or has a result that may be replaced.

    ``place`` is its real path, and ``shown`` the path that messages give.
    """
    if not os.path.lexists(place):
        return
    if not place.is_dir():
        raise InputError(f"{shown} is a file, not a folder. Choose another name.")
    if not contents(place):
        return
    if result_kind(place) is None:
        raise InputError(
            f"{shown} is not empty and has no valid {RECORD_FILE}, so even --force will not "
            "replace it. Choose a new folder, or empty this one yourself."
        )
    if result_kind(place) in _SOLVED_IN and result_kind(place) != kind:
        raise InputError(
            f"{shown} is a folder for CFD runs, which even --force will not replace with another "
            "kind of result. Choose another folder."
        )
    if any(map(is_locked, (*place.glob(SOLVER_LOCK), *place.glob(f"*/{SOLVER_LOCK}")))):
        raise InputError(f"The solver is running in {shown}. Stop it, or choose another folder.")
    if not force:
        raise InputError(
            f"{shown} already holds a result. Choose another folder, "
            "or pass --force to replace it and everything in it."
        )


def _check_file(place: Path, shown: Path, force: bool) -> None:
    """Raise InputError if ``place`` exists, unless it is a plain file and ``force`` is set."""
    if not os.path.lexists(place):
        return
    if not place.is_file():
        raise InputError(f"{shown} is a folder or a special file. Choose another name.")
    if not force:
        raise InputError(f"{shown} exists. Choose another name, or pass --force to replace it.")


def _check_room(place: Path, shown: Path, size: int, word: str = "about") -> None:
    """Raise InputError if the disk that holds `place` has under `size` bytes free.

    The message names the path as `shown`, and puts `word`, "about" or "over", before the size.
    """
    # An earlier result frees nothing: it stays until the new one is complete.
    free = shutil.disk_usage(_nearest_existing(place)).free
    if size > free:
        raise InputError(
            f"{shown} would take {word} {size / 1e6:,.0f} MB, but its disk has "
            f"{free / 1e6:,.0f} MB free. Make room, choose another disk, or ask for fewer "
            "steps or cells."
        )


@contextmanager
def _os_errors_explained(target: Path) -> Iterator[None]:
    """Turn an OSError in the block into an InputError or a JobError that names ``target``."""
    try:
        yield
    except OSError as error:
        problem = f"Cannot write {target}: {error.strerror or ' '.join(str(error).split())}."
        if error.errno in _BAD_PATH:
            raise InputError(f"{problem} Choose another path.") from error
        if error.errno in _DISK_FULL:
            raise JobError(f"{problem} Make room, or choose another disk.") from error
        raise JobError(problem) from error
