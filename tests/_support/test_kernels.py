"""The compiling and the cache of kernels, on a package of two small ones."""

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


def start(package, argument=1, before="", after="", **environment):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", "\n".join([before, CALL.format(argument), after])]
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


@pytest.mark.parametrize(
    "change",
    [
        "import sys; sys.modules['scrollmesh._support.kernel_cache'] = None",
        "from numba.core import caching; del caching.Cache.cache_path",
        "from numba.core import compiler; del compiler.CompileResult._rebuild",
    ],
)
def test_a_numba_with_other_private_parts_gives_no_cache_and_no_error(package, change):
    assert [result(start(package, before=change)) for _ in range(2)] == [("2", False)] * 2


def make_lean(package):
    for file in package.glob("calle?.py"):
        text = file.read_text().replace("@kernel()", "@lean_kernel")
        file.write_text(text.replace("import kernel", "import lean_kernel"))


def test_a_lean_kernel_is_linked_into_its_caller_and_can_still_be_called_itself(package):
    make_lean(package)
    after = "from kernels.callee import inner; print(len(inner.signatures), inner(4))"
    outputs = [start(package, after=after).communicate()[0].split() for _ in range(2)]
    assert outputs == [["2", "0", "0", "8"], ["2", "1", "0", "8"]]
    (package / "callee.py").write_text((package / "callee.py").read_text().replace("2 *", "33 *"))
    assert result(start(package)) == ("33", False)


@pytest.mark.parametrize(
    "change",
    [
        "import sys; sys.modules['scrollmesh._support.kernel_linking'] = None",
        "from scrollmesh._support import kernel_linking as k; k._InnerLibrary.__init__ = None",
    ],
)
def test_lean_kernels_compile_in_the_usual_way_where_linking_fails(package, change):
    make_lean(package)
    after = "from kernels.callee import inner; print(len(inner.signatures))"
    assert start(package, before=change, after=after).communicate()[0].split() == ["2", "0", "1"]


def test_a_listener_hears_once_of_compiling_and_not_of_loading(package):
    before = (
        "import gc, sys; from scrollmesh._support.compiling import when_compiling\n"
        "assert 'numba' not in sys.modules\n"
        "block = when_compiling(lambda: print('compiling')); block.__enter__()"
    )
    outputs = [start(package, 1, before, "print(gc.isenabled())").communicate()[0] for _ in "12"]
    assert [text.split() for text in outputs] == [
        ["compiling", "2", "0", "True"],
        ["2", "1", "True"],
    ]
