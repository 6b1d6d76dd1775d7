"""What holds for every law, whatever it is asked."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh.distributions import exponential, sinh, sinh_interior, tanh, with_first_cell
from scrollmesh.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, max_examples=100, deadline=None)

LAWS = [
    lambda cells, a, _: exponential(cells, start=a),
    lambda cells, a, _: exponential(cells, end=a),
    lambda cells, a, _: tanh(cells, start=a),
    lambda cells, a, _: tanh(cells, end=a),
    lambda cells, a, b: tanh(cells, start=a, end=b),
    lambda cells, a, _: sinh(cells, start=a),
    lambda cells, a, _: sinh(cells, end=a),
    lambda cells, a, _: sinh(cells, start=a, end=a),
    lambda cells, a, b: sinh_interior(cells, position=b, spacing=a),
]


def assert_rises_from_0_to_1(nodes, cells):
    assert nodes.shape == (cells + 1,)
    assert (nodes[0], nodes[-1]) == (0, 1)
    assert np.all(np.diff(nodes) > 0)


@seeded
@given(st.integers(1, 500), st.floats(1e-6, 1.2), st.floats(1e-6, 1))
def test_practical_spacings_are_always_met(cells, a, b):
    for law in LAWS:
        assert_rises_from_0_to_1(law(cells, a / cells, b / cells), cells)


@seeded
@given(st.integers(-1, 50), st.floats(), st.floats())
def test_any_numbers_give_nodes_or_an_input_error(cells, a, b):
    for law in [*LAWS, lambda cells, a, _: with_first_cell(cells, a)]:
        with suppress(InputError):
            assert_rises_from_0_to_1(law(cells, a, b), cells)


@seeded
@given(st.integers(2, 500), st.floats(1e-300, 1 - 1e-9))
def test_first_cell_is_exact_and_the_others_follow_in_order(cells, size):
    nodes = with_first_cell(cells, size)
    assert_rises_from_0_to_1(nodes, cells)
    assert nodes[1] == size
    assert np.all(np.diff(nodes, 2) * np.sign(1 / cells - size) > -1e-14)
