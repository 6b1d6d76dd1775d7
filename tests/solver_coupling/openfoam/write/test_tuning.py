"""Each hand-set number of the writer names its guard, and the guards exist."""

import re
from pathlib import Path

from scrollmesh.solver_coupling.openfoam.write import tuning

TEXT = Path(tuning.__file__).read_text(encoding="utf-8")
ROOT = Path(__file__).parents[4]


def test_each_number_has_a_line_on_its_guard():
    settings = re.findall(r"^(.*)\n[A-Z_, ]+ = ", TEXT, re.MULTILINE)
    assert len(settings) > 20
    assert [line for line in settings if not line.startswith("# Guard: ")] == []


def test_the_named_guards_exist():
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    assert [name for name in re.findall(r"\btest_\w+", TEXT) if f"def {name}(" not in tests] == []
    assert all((ROOT / name).is_file() for name in re.findall(r"benchmarks/\w+\.py", TEXT))
