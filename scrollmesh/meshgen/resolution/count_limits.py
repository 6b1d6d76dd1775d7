"""The most cells that a mesh may have."""

import math
from collections.abc import Mapping

from scrollmesh.errors import InputError

# On products of counts. The pipe's plane grows as the square of `across`.
_LIMITS = {
    ("along", "across", "axial"): 100_000_000,
    ("along", "across"): 4_000_000,
    ("across",): 300,
    ("axial",): 5_000,
    ("along", "tip_across", "tip_layers"): 100_000_000,
    ("along", "tip_across"): 4_000_000,
    ("tip_across",): 2_000,
    ("tip_layers",): 200,
}


def check_counts(counts: Mapping[str, int | None], *, has_tip_gap: bool) -> None:
    """Refuse counts of cells that make too large a mesh. One still to be chosen is None."""
    for keys, most in _LIMITS.items():
        sides = [count for key in keys if (count := counts[key])]
        if math.prod(sides) > most and (has_tip_gap or "tip" not in keys[-1]):
            raise InputError(
                f"[mesh]: {' × '.join(f'{count:,}' for count in sides)} cells is more than the "
                f"limit of {most:,}. Lower {' or '.join(f'mesh.{key}' for key in keys)}."
            )
