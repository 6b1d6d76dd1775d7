"""The keys that fix a wrap's pitch and wall between them, and how they follow from each other.

With b the base radius, t the thickness and g the flank gap (Kutlu et al., eq. 4),

    pitch = 2π·b,    orbit_radius = π·b − t − g,    outer_initial_angle = inner_initial_angle − t/b.

Each key is one linear equation in b and t, so any two will do, except the pitch together with b.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any

from scrollmesh.case.model.dimensions import Machine
from scrollmesh.case.schema.tables import RuleError
from scrollmesh.case.text.wording import listing

_INNER, _OUTER = "inner_initial_angle", "outer_initial_angle"
_SCALES = ("base_radius", "pitch")
# Those that are kept by preference come first.
_SIZES = (*_SCALES, "thickness", "orbit_radius", _OUTER)
_FIELDS = ("base_radius", "thickness", _INNER)
# In half pitches: what rounding to four digits may leave.
_AGREEMENT = 3e-4


class WrapSize:
    """Turns whichever of these keys a file gives into a `Machine`'s fields, and back."""

    names = ("pitch", "orbit_radius", _OUTER)

    def to_fields(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Turn the values of [machine]'s keys, in SI, into the arguments of a `Machine`.

        The base radius, thickness and inner initial angle are worked out from whichever sizes were
        given, such as the pitch and the orbit radius. Other keys pass unchanged.
        """
        stated = {key: values[key] for key in (*_SIZES, _INNER) if values.get(key) is not None}
        fields = {key: value for key, value in values.items() if key not in self.names}
        fields |= _solve(stated, values["flank_gap"])
        if stated.keys() & self.names:
            fields["stated"] = tuple(stated.items())
        return fields

    def to_keys(self, holder: Machine) -> dict[str, float | None]:
        """Return the wrap's sizes to write to a file, by key, in SI. None leaves a key out.

        They are those that the file gave, such as the pitch. If the machine has changed since, they
        are its base radius, thickness and inner initial angle.
        """
        own = {key: getattr(holder, key) for key in _FIELDS}
        try:
            is_current = _solve(dict(holder.stated), holder.flank_gap) == own
        except RuleError:
            is_current = False
        return dict.fromkeys((*_SIZES, _INNER)) | (dict(holder.stated) if is_current else own)


def displaced_sizes(changed: Collection[str], present: Collection[str]) -> list[str]:
    """Return those of the file's keys, `present`, that must give way to the `changed` ones.

    Both name keys of [machine]. Any two sizes, such as the pitch and the thickness, fix a wrap. So
    a size from --set may make one of the file's a size too many.
    """
    if not {*_SIZES, _INNER, "flank_gap"} & set(changed):
        return []
    fixing = [key for key in _SIZES if key in changed]
    others = [key for key in _SIZES if key in present and key not in changed]
    lengths = [key for key in _SIZES if key in present and key != _OUTER]
    # There the outer angle only turns the wrap, as the inner one would.
    if _INNER not in {*present, *changed} and _OUTER in present and _count(lengths) > 1:
        fixing, others = ([key for key in keys if key != _OUTER] for keys in (fixing, others))
    dropped = []
    if _OUTER in fixing and _count(fixing) > 2:
        dropped.append(_INNER)
    for key in others:
        if _count(fixing) < _count([*fixing, key]) <= 2:
            fixing.append(key)
        else:
            dropped.append(key)
    return dropped


def _count(keys: Collection[str]) -> int:
    """Count the independent sizes among these keys. The pitch and the base radius count as one."""
    return len({_SCALES[0] if key in _SCALES else key for key in keys})


def _solve(stated: Mapping[str, float], gap: float) -> dict[str, float]:
    """Find a wrap's base_radius, thickness and inner_initial_angle, by those keys, in m and rad.

    `stated` has the sizes that the file gave, and `gap` is the flank gap in m. Two sizes fix the
    wrap. Too few, or a further one that disagrees, raises a RuleError.
    """
    given = [key for key in _SIZES if key in stated]
    if _count(given) < 2:
        key = "thickness" if set(given) & set(_SCALES) else "base_radius"
        others = [other for other in _SIZES if other != key and _count([*given, other]) == 2]
        instead = f", or {listing(others)} in its place" if given else ", with thickness"
        raise RuleError(key, f"missing. Add it to [machine]{instead}.")
    pair = given[0], next(key for key in given if _count([given[0], key]) == 2)
    inner = stated.get(_INNER, 0.0)
    base, thickness = _base_and_thickness({key: stated[key] for key in pair}, inner, gap)
    if _OUTER in stated and _OUTER not in pair and _INNER not in stated:
        inner = stated[_OUTER] + thickness / base
    # Each key's value, and the length that one of it stands for.
    implied = {
        "pitch": (math.tau * base, 0.5),
        "orbit_radius": (math.pi * base - thickness - gap, 1.0),
        _OUTER: (inner - thickness / base, base),
    }
    for key, (value, length) in implied.items():
        if key in stated and abs(stated[key] - value) * length > _AGREEMENT * math.pi * base:
            sources = {
                "pitch": pair[:1],
                "orbit_radius": (*pair, "flank_gap"),
                _OUTER: (*pair, _INNER),
            }[key]
            raise RuleError(
                key,
                f"{_shown(key, stated[key])} does not agree with {listing(sources, 'and')}, by "
                f"which it is {_shown(key, value)}. Correct one of them, or leave it out.",
            )
    return {"base_radius": base, "thickness": thickness, _INNER: inner}


def _base_and_thickness(pair: Mapping[str, float], inner: float, gap: float) -> tuple[float, float]:
    """Find the base radius and the wall's thickness, in m, from two of a wrap's sizes.

    `pair` has them by key, such as "pitch" and "orbit_radius". `inner` is the inner initial angle
    in rad, and `gap` the flank gap in m.
    """
    base = pair["pitch"] / math.tau if "pitch" in pair else pair.get("base_radius")
    thickness = pair.get("thickness")
    if _OUTER in pair:
        angle = inner - pair[_OUTER]
        if not 1e-9 < angle < math.pi:
            raise RuleError(
                _OUTER,
                f"{_shown(_OUTER, pair[_OUTER])} must lie below {_INNER}, "
                f"{_shown(_INNER, inner)}, by less than 180 deg. The difference is the wall's "
                "thickness over the base radius.",
            )
        if thickness is not None:
            return thickness / angle, thickness
        base = base or (pair["orbit_radius"] + gap) / (math.pi - angle)
        return base, base * angle
    if base is None:
        return (pair["orbit_radius"] + gap + pair["thickness"]) / math.pi, pair["thickness"]
    if thickness is None:
        thickness = math.pi * base - gap - pair["orbit_radius"]
        if thickness <= 0:
            raise RuleError(
                "orbit_radius",
                f"it leaves no wall. Make it less than {_shown('', math.pi * base - gap)}, which "
                "is half the pitch less flank_gap, or give thickness in place of the pitch.",
            )
    return base, thickness


def _shown(key: str, value: float) -> str:
    """Write an SI value for a message: in deg if the key ends in "angle", and otherwise in mm."""
    return f"{math.degrees(value):.6g} deg" if key.endswith("angle") else f"{value / 1e-3:.6g} mm"
