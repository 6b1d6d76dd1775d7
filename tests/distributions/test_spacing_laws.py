"""Each law against its textbook form, and against the slopes that it was asked for."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scrollmesh.distributions import (
    exponential,
    sinh,
    sinh_interior,
    tanh,
    uniform,
    with_first_cell,
)
from scrollmesh.errors import InputError

CELLS = 12
X = np.arange(CELLS + 1) / CELLS
FINE = 20_000
BRANCHES = [(np.tanh, np.sinh, 4.0), (np.tan, np.sin, 1.3)]


def end_slopes(nodes):
    return np.gradient(nodes, edge_order=2)[[0, -1]]


def test_uniform():
    assert uniform(4).tolist() == [0, 0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize("rate", [-3.0, 0.2, 5.0])
def test_exponential_matches_its_formula(rate):
    nodes = exponential(CELLS, start=rate / math.expm1(rate) / CELLS)
    assert_allclose(nodes, np.expm1(rate * X) / math.expm1(rate), atol=1e-13)


@pytest.mark.parametrize(("tan", "sin", "delta"), BRANCHES)
def test_tanh_matches_its_formulas(tan, sin, delta):
    spacing = delta / sin(delta) / CELLS
    half = tan(delta / 2)
    u = (1 + tan(delta * (X - 0.5)) / half) / 2
    assert_allclose(tanh(CELLS, start=spacing), 1 + tan(delta * (X - 1) / 2) / half, atol=1e-13)
    assert_allclose(tanh(CELLS, end=spacing), tan(delta * X / 2) / half, atol=1e-13)
    assert_allclose(tanh(CELLS, start=spacing / 3, end=spacing * 3), u / (3 - 2 * u), atol=1e-13)


@pytest.mark.parametrize(("sin", "delta"), [branch[1:] for branch in BRANCHES])
def test_sinh_matches_its_formulas(sin, delta):
    spacing = delta / sin(delta) / CELLS
    assert_allclose(sinh(CELLS, start=spacing), sin(delta * X) / sin(delta), atol=1e-13)
    assert_allclose(sinh(CELLS, end=spacing), 1 - sin(delta * (1 - X)) / sin(delta), atol=1e-13)


def test_sinh_interior_matches_its_formula():
    delta, position = 5.0, 0.3
    chi = math.atanh(math.sinh(delta) / (1 / position + math.cosh(delta) - 1)) / delta
    spacing = position * delta / math.sinh(delta * chi) / CELLS
    expected = position * (1 + np.sinh(delta * (X - chi)) / math.sinh(delta * chi))
    assert_allclose(sinh_interior(CELLS, position=position, spacing=spacing), expected, atol=1e-13)


@pytest.mark.parametrize("law", [exponential, tanh, sinh])
@pytest.mark.parametrize("ratio", [1e-3, 0.3, 1.0, 1.5])
def test_one_end_has_the_slope_asked_for(law, ratio):
    spacing = ratio / FINE
    assert end_slopes(law(FINE, start=spacing))[0] == pytest.approx(spacing, rel=1e-4)
    assert end_slopes(law(FINE, end=spacing))[1] == pytest.approx(spacing, rel=1e-4)


@pytest.mark.parametrize(
    ("law", "ratios"),
    [(tanh, (0.01, 0.4)), (tanh, (0.25, 4.0)), (tanh, (6.0, 2.0)), (sinh, (0.05, 0.05))],
)
def test_both_ends_have_the_slopes_asked_for(law, ratios):
    start, end = np.array(ratios) / FINE
    assert_allclose(end_slopes(law(FINE, start=start, end=end)), [start, end], rtol=1e-4)


@pytest.mark.parametrize("position", [0.1, 0.5, 0.8])
@pytest.mark.parametrize("ratio", [0.02, 0.7, 1.2])
def test_interior_point_has_the_slope_asked_for(position, ratio):
    nodes = sinh_interior(FINE, position=position, spacing=ratio / FINE)
    assert np.interp(position, nodes, np.gradient(nodes)) * FINE == pytest.approx(ratio, rel=1e-4)


@pytest.mark.parametrize("law", [tanh, sinh])
@pytest.mark.parametrize("cells", [7, 8])
def test_equal_ends_give_mirrored_halves(law, cells):
    nodes = law(cells, start=0.02, end=0.02)
    assert_allclose(nodes, 1 - nodes[::-1], atol=1e-15)


@pytest.mark.parametrize("offset", [0, 1e-15, -1e-15, 1e-10, -1e-10, 1e-5, -1e-5])
def test_every_law_passes_smoothly_through_uniform(offset):
    spacing = (1 + offset) / CELLS
    for nodes in (
        exponential(CELLS, start=spacing),
        tanh(CELLS, start=spacing),
        tanh(CELLS, start=spacing, end=spacing),
        sinh(CELLS, end=spacing),
        sinh_interior(CELLS, position=0.3, spacing=spacing),
        with_first_cell(CELLS, spacing),
    ):
        assert_allclose(nodes, X, rtol=0, atol=abs(offset) + 2e-15)


@pytest.mark.parametrize("ratio", [1e-8, 0.2, 3.0, 500.0])
def test_first_cell_belongs_to_the_tanh_law(ratio):
    expected = tanh(CELLS, start=ratio / CELLS)
    assert_allclose(with_first_cell(CELLS, expected[1]), expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: uniform(0), "cells"),
        (lambda: uniform(2.5), "whole number"),
        (lambda: exponential(4), "one spacing"),
        (lambda: exponential(4, start=0.1, end=0.1), "use tanh"),
        (lambda: exponential(50, start=10), "no size"),
        (lambda: tanh(4), "needs a spacing"),
        (lambda: tanh(4, start=0), "start must be"),
        (lambda: tanh(4, start=0.1, end=math.nan), "end must be"),
        (lambda: tanh(50, end=1e-40), "no size"),
        (lambda: sinh(4), "needs a spacing"),
        (lambda: sinh(4, start=0.1, end=0.2), "equal spacings"),
        (lambda: sinh(10, start=0.2), "only 0.1571"),
        (lambda: sinh_interior(4, position=1.1, spacing=0.1), "position"),
        (lambda: sinh_interior(4, position=0.5, spacing=math.inf), "spacing must be"),
        (lambda: with_first_cell(1, 0.5), "2 or more"),
        (lambda: with_first_cell(4, 1.0), "between 0 and 1"),
    ],
)
def test_impossible_requests_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
