"""The lists that divide the tests into `make test` and `make test-slow` name real tests."""

import re
from pathlib import Path

TESTS = Path(__file__).parent


def test_each_listed_test_exists():
    listed = (TESTS / "slow.txt").read_text(encoding="utf-8")
    listed += (TESTS / "conftest.py").read_text(encoding="utf-8")
    names = re.findall(r"([\w/]+\.py)::(\w+)", listed)
    assert len(names) > 20
    for file, name in names:
        assert f"def {name}(" in (TESTS / file).read_text(encoding="utf-8"), name
