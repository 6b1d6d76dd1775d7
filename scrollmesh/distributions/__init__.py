"""Spacing laws: where the nodes of a grid line lie along it.

A count of cells and a spacing come in. Read `_tanh.py` first.

Each law returns ``cells + 1`` values s(ξ), for ξ = 0, 1, …, cells, that rise strictly from
exactly 0 to exactly 1. A spacing is the slope ds/dξ, so ``1 / cells`` is uniform; the cell next
to it has nearly that size. `with_first_cell` fixes a cell's actual size instead.

The tanh and sinh laws are those of M. Vinokur (1983), as set out in section 4.4.3.1 of
G. Karagiorgis, *Flow modelling of scroll compressors and expanders* (1998).
"""

from scrollmesh.distributions._simple import exponential, uniform
from scrollmesh.distributions._sinh import sinh, sinh_interior
from scrollmesh.distributions._tanh import tanh, with_first_cell

__all__ = ["exponential", "sinh", "sinh_interior", "tanh", "uniform", "with_first_cell"]
