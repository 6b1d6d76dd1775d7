"""The command `rating`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_note, print_table, print_warnings, progress_bar
from scrollmesh.cli.options import (
    AsJson,
    CaseFile,
    Cores,
    Force,
    Report,
    Scheduler,
    SetOptions,
    check_outputs,
    read_case,
)

if TYPE_CHECKING:
    from scrollmesh.studies.rating.rate import Rating

_RANGE = 'as in "-15 degC:10 degC". By default 15 K either side of the case\'s.'


def rating(
    case_file: CaseFile,
    output: Report = None,
    evaporating: Annotated[
        str | None, typer.Option(metavar="LOW:HIGH", help=f"The suction dew points, {_RANGE}")
    ] = None,
    condensing: Annotated[
        str | None, typer.Option(metavar="LOW:HIGH", help="The discharge dew points, likewise.")
    ] = None,
    subcooling: Annotated[
        str, typer.Option(metavar="DIFFERENCE", help="The liquid's subcooling, for the capacity.")
    ] = "0 K",
    return_gas: Annotated[
        str | None,
        typer.Option(metavar="TEMPERATURE", help='A fixed suction temperature, as in "20 degC".'),
    ] = None,
    cores: Cores = None,
    scheduler: Scheduler = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Fit the ten-coefficient polynomials of AHRI 540 and EN 12900 to the model.

    The superheat is the case's operation.superheat, or else 10 K. --return-gas takes its place.
    """
    from scrollmesh.case.units.kinds import TEMPERATURE, TEMPERATURE_DIFFERENCE
    from scrollmesh.case.units.quantities import read_option

    case = read_case(case_file, overrides)
    check_outputs(None, output, "rating", force)
    gas = None if return_gas is None else read_option(return_gas, TEMPERATURE, "--return-gas")
    with progress_bar("Solving") as progress:
        result = scrollmesh.rate_compressor(
            case,
            evaporating=_dew_points(evaporating, "--evaporating"),
            condensing=_dew_points(condensing, "--condensing"),
            subcooling=read_option(subcooling, TEMPERATURE_DIFFERENCE, "--subcooling"),
            cores=cores,
            scheduler=scheduler,
            progress=progress,
            return_gas_temperature=gas,
        )
    if output is not None:
        print_note(f"Wrote {scrollmesh.write_rating_report(result, output, force=force)}")
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
    else:
        _print_rating(result)


def _dew_points(text: str | None, option: str) -> tuple[float, float] | None:
    """Read text such as "-15 degC:10 degC" as two temperatures in K. None stays None.

    `option` names the command's option in an error.
    """
    from scrollmesh.case.units.kinds import TEMPERATURE
    from scrollmesh.case.units.quantities import read_option

    if text is None:
        return None
    if text.count(":") != 1:
        raise scrollmesh.InputError(f"{option} needs two temperatures, {_RANGE}")
    low, high = (read_option(end, TEMPERATURE, option) for end in text.split(":"))
    return low, high


def _print_rating(result: "Rating") -> None:
    """Print the ten coefficients and the errors of each polynomial, and where they are valid."""
    from scrollmesh.studies.rating.rate import ZERO_CELSIUS

    found = list(result.polynomials.values())
    rows = [["", "Mass flow [kg/s]", "Power [W]", "Capacity [W]"]]
    for k, coefficients in enumerate(zip(*(each.si for each in found), strict=True), 1):
        rows.append([f"C{k}", *(f"{value:.6e}" for value in coefficients)])
    rows.append(["Mean error", *(f"{each.mean_error:.2%}" for each in found)])
    rows.append(["Largest error", *(f"{each.largest_error:.2%}" for each in found)])
    print_table(rows, align=">")
    ends = [kelvins - ZERO_CELSIUS for kelvins in (*result.evaporating, *result.condensing)]
    duty, gas = result.case.require_operation(), result.return_gas_temperature
    if gas is None:
        suction = f"Superheat {result.superheat:.4g} K"
    else:
        suction = f"Return gas {gas - ZERO_CELSIUS:.4g} °C"
    print(
        "\nFor dew points in °C: suction {:.4g} to {:.4g}, discharge {:.4g} to {:.4g}. ".format(
            *ends
        )
        + f"{suction}, subcooling {result.subcooling:.4g} K. "
        + f"{duty.fluid} at {30 * duty.speed / math.pi:.5g} rpm."
    )
