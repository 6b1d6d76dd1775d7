"""The note on compiling reaches a terminal once, and no file."""

import sys

import pytest

from scrollmesh import cli
from scrollmesh._support.compiling import announce_compiling


@pytest.mark.parametrize(("is_terminal", "notes"), [(True, 1), (False, 0)])
def test_a_command_says_once_that_it_compiles(is_terminal, notes, monkeypatch, capsys):
    monkeypatch.setattr(cli, "app", lambda *_, **__: [announce_compiling() for _ in range(2)])
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    cli.main(["chamber"])
    assert capsys.readouterr().err.count("Compiling") == notes
