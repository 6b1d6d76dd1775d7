"""The `scrollmesh` command. Each subcommand only calls public functions, and prints.

Arguments come in. A table or JSON goes to standard output, and warnings and progress to standard
error. A command's docstring is its help. Read `chamber.py` first, then the shared `options.py`.
"""

import atexit
import gc
import sys
from typing import Annotated

import typer

import scrollmesh
from scrollmesh._support.compiling import when_compiling
from scrollmesh.cli import (
    cases,
    chamber,
    couple,
    design,
    exports,
    expressor,
    fits,
    foam,
    maps,
    quality,
    rating,
    runs,
    stress,
    view,
)
from scrollmesh.cli.console import print_compiling
from scrollmesh.errors import InputError, ScrollmeshError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    cases.init,
    cases.geometry,
    exports.mesh,
    exports.solids,
    quality.quality,
    view.view,
    chamber.chamber,
    foam.foam,
    runs.run,
    runs.compare,
    runs.grid_study,
    stress.running,
    couple.couple,
    stress.loads,
    stress.displacements,
    maps.map_points,
    fits.calibrate,
    fits.clearance,
    rating.rating,
    design.optimise,
    design.size,
    design.generator,
    expressor.expressor,
):
    app.command("map" if command is maps.map_points else None)(command)


def _show_version(asked: bool) -> None:
    """Print the version and exit, if --version was given."""
    if asked:
        print(f"scrollmesh {scrollmesh.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Mesh and simulate scroll compressors and expanders.

    Start with: scrollmesh init air-expander
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Exit with 0 when done, 2 on bad input and 1 when the job failed."""
    for stream in (sys.stdout, sys.stderr):
        # A terminal that lacks "°" or "µ" should not lose the result.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        # We have the process to ourselves. Searching the libraries' objects for garbage, as they
        # load and again at the end, would take a fifth of a short command.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        with when_compiling(print_compiling):
            app(arguments, prog_name="scrollmesh")
    except ScrollmeshError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except SystemError as error:
        # This is how a request to stop comes out of compiled code.
        while isinstance(error.__cause__, SystemError):
            error = error.__cause__
        if not isinstance(error.__cause__, KeyboardInterrupt | SystemExit):
            raise
        sys.exit(getattr(error.__cause__, "code", 130))
    except MemoryError:
        print("Error: there is not enough memory. Ask for fewer cells.", file=sys.stderr)
        sys.exit(1)
