"""The manual's commands, examples and links work as they are written."""

import inspect
import io
import json
import re
import shlex
import subprocess
from contextlib import chdir, redirect_stdout
from pathlib import Path

import pytest
from typer.main import get_command

import scrollmesh
from scrollmesh.cli import app, main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
COMMANDS = get_command(app).commands
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ROW_LABEL = re.compile(r"^(\S.*?)  ", re.MULTILINE)

# The two changes to the tutorial's commands: the solver stops after a tenth of a revolution, and
# the fit, which refuses so short a run, is left out.
FULL_RUN = "scrollmesh run cfd\n"
SHORT_RUN = "scrollmesh run cfd --revolutions 0.1\n"
FIT = " --fit fitted.toml"

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return [code for name, code in FENCE.findall(read(page)) if name == language]


def prose(page):
    return FENCE.sub("", read(page))


def code_spans(page):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def shell_commands(page):
    """The arguments of each call of scrollmesh in the page's shell blocks."""
    for code in blocks(page, "sh") + blocks(page, ""):
        for line in code.replace("\\\n", " ").splitlines():
            for command in line.split("&&"):
                if command.strip().startswith("scrollmesh "):
                    yield shlex.split(command, comments=True)[1:]


def unknown_options(name, text):
    known = {option for parameter in COMMANDS[name].params for option in parameter.opts}
    return set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)) - known - {"--help"}


def links(page):
    """The file and the anchor of each relative link."""
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_commands_parse(page):
    for name, *arguments in shell_commands(page):
        assert name in COMMANDS
        COMMANDS[name].make_context(name, arguments)
    # A command within a sentence may leave out arguments and values.
    for span in code_spans(page):
        if span.startswith("scrollmesh ") and span != "scrollmesh --help":
            name = span.split()[1]
            assert name in COMMANDS, span
            assert not unknown_options(name, span), span


def test_the_pages_yield_commands_to_parse():
    """Or the test above would pass with nothing to do."""
    assert ["run", "cfd"] in shell_commands(DOCS / "tutorial.md")
    assert any(span.startswith("scrollmesh ") for page in PAGES for span in code_spans(page))


def test_the_table_of_commands_is_whole_and_true():
    rows = re.findall(r"^\| `([a-z-]+)( [^`]+)` \|", read(DOCS / "commands.md"), re.MULTILINE)
    assert {name for name, _ in rows} == set(COMMANDS)
    for name, usage in rows:
        assert not unknown_options(name, usage), name


@every_page
def test_links_resolve(page):
    for path, anchor in links(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors(path), f"{path.name}#{anchor}"


def test_the_files_that_contributors_are_sent_to_exist():
    names = [span for span in code_spans(ROOT / "CONTRIBUTING.md") if span.endswith((".py", "/"))]
    assert len(names) > 10
    for name in names:
        assert (ROOT / name).exists() or (ROOT / "scrollmesh" / name).exists(), name


def test_the_citation_names_this_version():
    assert f"\nversion: {scrollmesh.__version__}\n" in read(ROOT / "CITATION.cff")


def test_the_readme_leads_to_every_page():
    assert set(DOCS.glob("*.md")) <= {path for path, _ in links(ROOT / "README.md")}


@every_page
def test_a_page_has_no_equation_that_a_code_host_would_spoil(page):
    """There, Markdown's escapes and emphasis act between $ signs, and a bar ends a table's cell."""
    for latex in re.findall(r"\$([^$\n]+)\$", re.sub(r"`[^`]+`", "", prose(page))):
        assert not re.search(r"\\[^A-Za-z]|[*|]", latex), latex


def test_the_bibliography_has_each_work_that_is_cited_by_year():
    entries = read(DOCS / "bibliography.md").splitlines()
    name = r"[A-Z][a-zæø]+"
    authors = rf"({name})(?:, {name})*(?: and {name}| et al\.)?(?:'s)?"
    citation = re.compile(authors + r"(?: \(|, )(\d{4})\)")
    sources = [*PAGES, *(ROOT / "scrollmesh").rglob("*.py")]
    cited = {found for source in sources for found in citation.findall(read(source))}
    assert {("Vinokur", "1983"), ("Patel", "1969"), ("Winandy", "2002")} <= cited
    for author, year in cited:
        assert any(author in entry and year in entry for entry in entries), (author, year)


def test_the_api_page_has_every_public_name_with_its_parameters():
    rows = re.findall(r"^\| `(\w+)(?:\((.*?)\))?`( †)? \|", read(DOCS / "api.md"), re.MULTILINE)
    assert sorted(name for name, *_ in rows) == sorted(scrollmesh.__all__)
    for name, written, dagger in rows:
        thing = getattr(scrollmesh, name)
        if not (written or inspect.isfunction(thing)):
            continue
        parameters = inspect.signature(thing).parameters
        assert bool(dagger) == ("progress" in parameters), name
        assert written == ", ".join(
            key if parameter.default is parameter.empty else f"{key}="
            for key, parameter in parameters.items()
            if key not in ("force", "progress", "on_size")
        ), name


def test_the_api_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = blocks(DOCS / "api.md", "python")
    assert examples
    names = {}
    for number, code in enumerate(examples, 1):
        assert "assert " in code
        exec(compile(code, f"api.md, example {number}", "exec"), names)


def shell_steps(page):
    """Each shell block, with the output that the page quotes next."""
    steps = []
    for language, code in FENCE.findall(read(page)):
        if language == "sh":
            steps.append([code, ""])
        elif language == "text":
            steps[-1][1] += code
    return steps


def tutorial_steps():
    """The tutorial's steps before the solver, and those from the solver on."""
    steps = shell_steps(DOCS / "tutorial.md")
    solver = [code for code, _ in steps].index(FULL_RUN)
    # Or the tests would have nothing to look for.
    assert any(quoted for _, quoted in steps[:solver])
    assert any(ROW_LABEL.search(quoted) for _, quoted in steps[solver:])
    return steps[:solver], steps[solver:]


def shell(code, folder):
    """What a block prints. scrollmesh runs in this process, which saves its imports each time."""
    if not code.startswith("scrollmesh "):
        return subprocess.check_output(["sh", "-ec", code], cwd=folder, text=True)
    with chdir(folder), redirect_stdout(io.StringIO()) as output, pytest.raises(SystemExit) as stop:
        main(shlex.split(code)[1:])
    assert stop.value.code == 0, code
    return output.getvalue()


def words_and_numbers(line):
    parts = re.split(r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)", line)
    return " ".join(parts[::2]).split(), [float(number) for number in parts[1::2]]


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder of a reader who has come as far as the solver, and what each step printed."""
    folder = tmp_path_factory.mktemp("tutorial")
    return folder, [shell(code, folder) for code, _ in tutorial_steps()[0]]


def assert_prints(quoted, output):
    """Each quoted line is in the output, with its numbers to 1 %."""
    printed = [words_and_numbers(line) for line in output.splitlines()]
    for line in filter(None, quoted.splitlines()):
        words, numbers = words_and_numbers(line)
        assert (words, pytest.approx(numbers, rel=0.01)) in printed, f"{line}\n\n{output}"


def test_the_tutorial_prints_what_it_quotes(tutorial):
    folder, outputs = tutorial
    for (_, quoted), output in zip(tutorial_steps()[0], outputs, strict=True):
        assert_prints(quoted, output)
    for name in ("drawing.png", "model/traces.csv", "quality.html", "cfd/Allrun"):
        assert (folder / name).stat().st_size > 0


def test_the_guides_take_a_drawing_to_an_openfoam_case(tmp_path):
    export = blocks(DOCS / "running.md", "sh")[0]
    for code, quoted in [*shell_steps(DOCS / "drawing.md"), (export, "")]:
        commands = code.splitlines() if code.startswith("scrollmesh ") else [code]
        assert_prints(quoted, "".join(shell(command, tmp_path) for command in commands))
    for name in ("wraps.png", "quality.html", "mesh/mesh_0000.cgns", "cfd/Allrun"):
        assert (tmp_path / name).stat().st_size > 0


@pytest.mark.openfoam
def test_the_tutorial_reaches_the_comparison_report(tutorial):
    folder, _ = tutorial
    for code, quoted in tutorial_steps()[1]:
        output = shell(code.replace(FULL_RUN, SHORT_RUN).replace(FIT, ""), folder)
        # A short run has other figures, but the same rows.
        for label in ROW_LABEL.findall(quoted):
            assert label in output
    found = json.loads(read(folder / "cfd/comparison/comparison.json"))
    assert found["revolutions"] == pytest.approx(0.1, abs=0.03)
    assert not found["periodic"]
    assert found["cfd"]["indicated_power"] == pytest.approx(
        found["chamber"]["indicated_power"], rel=0.1
    )
    assert "data:image/" in read(folder / "cfd/comparison/report.html")
