"""Marks the values that the core rounds before it makes a choice.

`blur` does nothing in a plain run. To tell a near tie from a fault, `verify` repeats a step inside
`blurred`, where each marked value moves at random by no more than the core's rounding can move it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from .numbers import Floats

Value = TypeVar("Value", float, Floats)

Q4 = 1 / 16  # the last bit of most of the core's times and levels

_dice: ContextVar[np.random.Generator | None] = ContextVar("dice", default=None)


def blur(value: Value, most: float) -> Value:
    """`most` is how far from `value` the core's rounding can leave it."""
    dice = _dice.get()
    return value if dice is None else value + dice.uniform(-most, most, np.shape(value) or None)


@contextmanager
def blurred(seed: int) -> Iterator[None]:
    token = _dice.set(np.random.default_rng(seed))
    try:
        yield
    finally:
        _dice.reset(token)
