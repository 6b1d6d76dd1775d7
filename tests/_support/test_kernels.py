"""The cache of compiled kernels, on a package of two small ones."""

import os
import subprocess
import sys

import pytest

KERNEL = (
    "from scrollmesh._support.kernels import kernel\n{}\n@kernel()\ndef {}(x):\n    return {}\n"
)
CALL = "from kernels.caller import outer; print(outer({}), len(outer.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "kernels"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(
        KERNEL.format("from .callee import inner", "outer", "inner(x)")
    )
    (folder / "callee.py").write_text(KERNEL.format("", "inner", "2 * x"))
    return folder


def start(package, argument=1, **environment):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", CALL.format(argument)]
    options = {"cwd": package.parent, "env": kept | environment, "text": True}
    return subprocess.Popen(command, stdout=subprocess.PIPE, **options)


def result(process):
    """The kernel's value, and whether it came from the cache."""
    value, hits = process.communicate()[0].split()
    return value, hits == "1"


def test_a_kernel_follows_a_change_in_the_file_that_it_calls(package):
    assert result(start(package)) == ("2", False)
    (package / "callee.py").write_text(KERNEL.format("", "inner", "22 * x"))
    assert result(start(package)) == ("22", False)


def test_a_kernel_follows_a_constant_in_another_folder_and_ignores_other_files(package):
    (package / "far").mkdir()
    (package / "far/constants.py").write_text("FACTOR = 3")
    imported = "from kernels.far import constants"
    (package / "callee.py").write_text(KERNEL.format(imported, "inner", "constants.FACTOR * x"))
    assert result(start(package)) == ("3", False)
    (package / "unused.py").write_text("FACTOR = 4")
    assert result(start(package)) == ("3", True)
    (package / "far/constants.py").write_text("FACTOR = 55")
    assert result(start(package)) == ("55", False)


def test_two_runs_share_the_cache_and_a_damaged_one_is_rebuilt(package):
    both = [start(package, 1), start(package, 0.25)]
    assert [result(process)[0] for process in both] == ["2", "0.5"]
    assert result(start(package, 0.25)) == ("0.5", True)
    for number, file in enumerate(sorted(package.glob("__pycache__/*.kernel"))):
        data = bytearray(file.read_bytes())
        data[len(data) // 2] ^= 1
        file.write_bytes(data if number % 2 else data[:100])
    assert [result(start(package)) for _ in range(2)] == [("2", False), ("2", True)]


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache by XDG_CACHE_HOME")
def test_a_package_that_cannot_be_written_to_uses_the_users_cache(package, tmp_path):
    # Root ignores permissions, but cannot make a folder where a file is.
    (package / "__pycache__").touch()
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    assert [result(start(package, **home)) for _ in range(2)] == [("2", False), ("2", True)]
    assert result(start(package, XDG_CACHE_HOME=str(package / "__pycache__"))) == ("2", False)
