"""What pyproject.toml asks pip for, and what works where gmsh is missing."""

import platform
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from scrollmesh import JobError, load_example, write_solids

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
NEEDS = {need.name: need for need in map(Requirement, PROJECT["project"]["dependencies"])}


def test_no_coolprop_that_lacks_the_manual_s_blends_is_admitted():
    """7.2.0 is the last with no R448A, R452B, R454C and R455A. `.ci/lower-bounds` runs 8.0.0."""
    assert list(NEEDS["CoolProp"].specifier.filter(["6.6.0", "7.2.0", "8.0.0"])) == ["8.0.0"]


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        ("Linux", "x86_64", True),
        ("Linux", "aarch64", False),
        ("Darwin", "arm64", True),
        ("Windows", "AMD64", True),
    ],
)
def test_gmsh_is_asked_of_pip_only_where_it_has_a_wheel(
    system, machine, has_wheel, tmp_path, monkeypatch
):
    computer = {"platform_system": system, "platform_machine": machine}
    assert NEEDS["gmsh"].marker.evaluate(computer) == has_wheel
    case = load_example("air-expander")
    (tmp_path / "gmsh.py").write_text("raise ModuleNotFoundError(\"No module named 'gmsh'\")")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(platform, "system", lambda: system)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    remedy = "pip install gmsh" if has_wheel else "no gmsh for this processor.*linux/amd64"
    with pytest.raises(JobError, match=f"gmsh, which makes the solids, cannot be loaded.*{remedy}"):
        write_solids(case, tmp_path / "out")


def test_the_commands_and_the_public_names_load_with_no_gmsh():
    code = (
        "import sys; sys.modules['gmsh'] = None; import scrollmesh, scrollmesh.cli\n"
        "for name in scrollmesh.__all__: getattr(scrollmesh, name)\n"
        "sys.argv[1:] = ['--help']; scrollmesh.cli.main()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "chamber" in done.stdout
