import pytest

from scrollmesh.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds case.toml. Returns status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        return stop.value.code, *capsys.readouterr()

    assert run("init", "air-expander", "case.toml")[0] == 0
    return run
