import ast
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgcore import buffers, kernels

SMALL_INT = 2**30 - 1


def test_every_kernel_has_a_twin_and_a_test(k):
    trees = [ast.parse(path.read_text()) for path in Path(__file__).parent.glob("test_*.py")]
    tests = {node.name for tree in trees for node in tree.body if isinstance(node, ast.FunctionDef)}
    in_python = {name for name, it in vars(kernels).items() if callable(it)} - set(vars(buffers))
    assert in_python == set(k.names)
    assert {f"test_{name}" for name in k.names} <= tests


def test_the_twins_are_watched_for_overflow(k):
    with pytest.raises(AssertionError, match="result"):
        k.total(np.full(3, 2**30), 0, 3)


def test_scale(k, cases):
    halves = [(1, 1, 2), (-1, 1, 2), (3, -1, 2), (5, 5, 0), (SMALL_INT, SMALL_INT, SMALL_INT - 1)]
    drawn = [[draw(-SMALL_INT, SMALL_INT) for _ in "abc"] for draw in cases(1000)]
    for a, b, c in halves + drawn:
        exact = Fraction(a * b, c) if c else 0
        size = min(math.floor(abs(exact) + Fraction(1, 2)), SMALL_INT)
        assert k.scale(a, b, c) == (size if exact > 0 else -size)


def test_isqrt(k, cases):
    for draw in cases(200):
        root = draw(0, 2**15 - 1)
        for value in root**2 - 1, root**2, draw(-SMALL_INT, SMALL_INT):
            assert k.isqrt(value) == math.isqrt(max(value, 0))


def test_fill(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(40, least=0)
        out, value = draw.junk(size + 1), draw.signed(30)
        k.fill(out, first, count, value)
        assert_array_equal(draw.written(out, part), np.full(count, value))


def test_copy(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(40)
        source, at, out = draw.signed(30, size), draw(0, 5), draw.junk(count + 5)
        k.copy(source, first, count, out, at)
        assert_array_equal(draw.written(out, slice(at, at + count)), source[part])


def test_total(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(512)
        values = draw.signed(20, size)
        assert k.total(values, first, count) == values[part].sum()


def test_argmax(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(100)
        values, sign = draw.signed(30, size), draw.sign()
        assert k.argmax(values, first, count, sign) == first + (sign * values[part]).argmax()
        assert k.argmax(values, first, 0, sign) == first


def test_dot_lanes(k, cases):
    for draw in cases():
        values, weights = draw.signed(21, 8), draw(0, 256, 8)
        assert k.dot_lanes(values, weights) == np.floor(values * weights / 256 + 0.5).sum()
