"""However an editor saved a file, and in whatever letter case, it means the same."""

import json
from pathlib import Path

import pytest

from scrollmesh import load_expressor

FORMS = [("utf-8-sig", "\u03bc"), ("utf-16", "\u03bc"), ("utf-8", "\u00b5"), ("cp1252", "\u00b5")]
SHOUTED = {f'"{word}"': f'"{word.swapcase()}"' for word in ("Air", "expander", "perfect")}


def resave(name, encoding, micro):
    text = Path(name).read_text(encoding="utf-8")
    for old, new in {" um": f" {micro}m", " deg": " °", "\n": "\r\n", **SHOUTED}.items():
        text = text.replace(old, new)
    assert f" {micro}m" in text
    Path("mon cas é.toml").write_bytes(text.encode(encoding))
    return "mon cas é.toml"


@pytest.mark.parametrize(("encoding", "micro"), FORMS)
def test_a_case(command, encoding, micro):
    options = ("--model", "semi-empirical", "--vary", "speed=2000 rpm", "--json")
    plain, other = (
        json.loads(command("map", name, *options)[1])
        for name in ("case.toml", resave("case.toml", encoding, micro))
    )
    assert plain[0]["mass_flow"] > 0
    assert other == plain


@pytest.mark.parametrize(("encoding", "micro"), FORMS)
def test_an_expressor(command, encoding, micro):
    command("init", "thesis-chiller", "unit.toml")
    assert load_expressor(resave("unit.toml", encoding, micro)) == load_expressor("unit.toml")
