"""Finds unknown columns that look like a measurement which the table lacks, for a fit to ask."""

from scrollmesh.case.operating_points import column_names as names
from scrollmesh.case.operating_points.header_checks import words_and_unit
from scrollmesh.case.spreadsheets.column_units import unit_size
from scrollmesh.case.spreadsheets.layout import IGNORE, Heading, column_option
from scrollmesh.case.text.wording import show
from scrollmesh.case.units import kinds

# For each measurement, the question. The gaps are for the options that use and ignore the column.
_QUESTIONS = {
    "shaft_power": "Is it the shaft's power or the motor's? If it is the shaft's, give {}. If it "
    "is electric, name it electric_power in the same way. If it is neither, give {}.",
    "torque": "Is it the shaft's torque? If so, give {}. If not, give {}.",
    "mass_flow": "Is it the working fluid's flow, by mass? If so, give {}. If not, give {}.",
    "outlet_temperature": "Is it the temperature at the machine's outlet? If so, give {}. If not, "
    "give {}.",
}
# Words that make a column another part's, another quantity, or a statistic.
_OTHER = {
    *("oil", "water", "w", "coolant", "brine", "glycol", "sf", "hf", "pump", "pp", "fan", "heater"),
    *("injection", "inj", "std", "sd", "uncertainty", "error", "err", "factor"),
}
_OTHER_POWER = {
    *("el", "elec", "electric", "electrical", "grid", "indicated", "isentropic", "loss", "losses"),
    *("q", "qe", "qo", "qc", "qdot", "heat", "heating", "cooling", "capacity", "refrigerating"),
}
_OTHER_TEMPERATURE = {"superheat", "sh", "dew", "sat", "saturated", "saturation"}
_EXCHANGERS = {*names.EVAPORATOR, *names.CONDENSER}


def measurement_questions(headings: list[Heading]) -> dict[str, str]:
    """Write a question to the user for each missing measurement that an unknown column may hold.

    The questions are keyed by measurement, such as "mass_flow". A torque counts as "shaft_power".
    That is not missing if the table has a torque or an electric power.
    """
    given = {heading.key for heading in headings}
    given |= {"shaft_power"} if given & {"torque", "electric_power"} else set()
    found: dict[str, str] = {}
    for heading in headings:
        if not heading.meanings and (like := _looks_like(heading)):
            quantity = "shaft_power" if like == "torque" else like
            if quantity not in given:
                options = (column_option(heading.text, key) for key in (like, IGNORE))
                question = _QUESTIONS[like].format(*options)
                text = f"the column {show(heading.text)} is not known. {question}"
                found.setdefault(quantity, text)
    return found


def _looks_like(heading: Heading) -> str | None:
    """Return the measurement that an unknown column looks like, by its words and its unit.

    It is "shaft_power", "torque", "mass_flow", "outlet_temperature", or None for none of these.
    """
    words, unit = words_and_unit(heading)
    is_power = unit_size(unit, kinds.POWER) or "power" in words
    # In a power's header, a W is the work or the watt, and not water.
    if words & (_OTHER - {"w"} if is_power else _OTHER):
        return None
    if is_power:
        return None if words & (_OTHER_POWER | _EXCHANGERS) else "shaft_power"
    if unit_size(unit, kinds.TORQUE) or "torque" in words:
        return "torque"
    if unit_size(unit, kinds.MASS_FLOW) or words & {"flow", "flowrate"}:
        return "mass_flow"
    is_temperature = unit_size(unit, kinds.TEMPERATURE) or words & {"temperature", "temp"}
    if is_temperature and words.intersection(names.OUTLET):
        return None if words & (_OTHER_TEMPERATURE | _EXCHANGERS) else "outlet_temperature"
    return None
