"""The gas that a run was solved with, from the run's own dictionary."""

import math
import re
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.errors import JobError
from scrollmesh.fluids.duty import MOLAR_GAS_CONSTANT

_ENTRY = re.compile(r"(\w+)\s+([^;{}]*);")
_COMMENT = re.compile(r"//.*|(?s:/\*.*?\*/)")
# The numbers that each model needs, by its equation of state, heat capacity and transport.
_MODELS = {
    ("perfectGas", "hConst", "const"): ("molWeight", "Cp", "mu"),
    ("PengRobinsonGas", "janaf", "sutherland"): ("molWeight", "Tc", "Pc", "omega", "As", "Ts"),
}


class SolvedGas:
    """Reads a run's gas. The fit is not repeated, as another release may fit differently."""

    def __init__(self, case: Path) -> None:
        path = case / "constant/thermophysicalProperties"
        try:
            text = _COMMENT.sub("", path.read_text(encoding="utf-8-sig", errors="replace"))
            entries = {key: value.strip() for key, value in _ENTRY.findall(text)}
            model = entries["equationOfState"], entries["thermo"], entries["transport"]
            self._numbers = {key: float(entries[key]) for key in _MODELS[model]}
            self._is_ideal = model[0] == "perfectGas"
            terms = "" if self._is_ideal else entries["lowCpCoeffs"].strip("()")
            self._heat_terms = [float(term) for term in terms.split()[:5]]
        except (OSError, KeyError, ValueError):
            raise JobError(
                f"{path} is missing, or holds no gas that scrollmesh writes. Restore it."
            ) from None

    def viscosity(self, temperature: Floats) -> Floats:
        """Return the dynamic viscosity in Pa s, which is constant or follows Sutherland's law."""
        if self._is_ideal:
            return np.full_like(temperature, self._numbers["mu"])
        return self._numbers["As"] * np.sqrt(temperature) / (1 + self._numbers["Ts"] / temperature)

    def sound_speed(self, density: Floats, temperature: Floats) -> Floats:
        """Return the speed of sound in m/s, from c² = v²·(T·(∂p/∂T)²/cv − ∂p/∂v).

        For Peng and Robinson's (1976) gas, p = R·T/(v − b) − a(T)/(v² + 2·b·v − b²).
        """
        numbers, t = self._numbers, temperature
        r = 1e3 * MOLAR_GAS_CONSTANT / numbers["molWeight"]
        if self._is_ideal:
            return np.asarray(np.sqrt(r * t / (1 - r / numbers["Cp"])))
        critical, omega, v = numbers["Tc"], numbers["omega"], 1 / density
        b, scale = 0.07780 * r * critical / numbers["Pc"], 0.45724 * (r * critical) ** 2
        kappa, warmth = 0.37464 + 1.54226 * omega - 0.26992 * omega**2, np.sqrt(t / critical)
        root = 1 + kappa * (1 - warmth)
        # a, and its first two derivatives by T.
        a, slope, bend = (
            scale / numbers["Pc"] * each
            for each in (
                root**2,
                -root * kappa * warmth / t,
                kappa * (1 + kappa) * warmth / 2 / t**2,
            )
        )
        spread = np.log((v + (1 + math.sqrt(2)) * b) / (v + (1 - math.sqrt(2)) * b))
        cv = r * (np.polyval(self._heat_terms[::-1], t) - 1) + t * bend * spread / math.sqrt(8) / b
        square = v**2 + 2 * b * v - b**2
        by_temperature = r / (v - b) - slope / square
        by_volume = 2 * a * (v + b) / square**2 - r * t / (v - b) ** 2
        return np.asarray(v * np.sqrt(t * by_temperature**2 / cv - by_volume))
