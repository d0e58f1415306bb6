"""Marks the waypoints: values inside a stage that `verify` compares, though no record holds them.

`waypoint` does nothing in a plain run. In a stage, it sets the value against the core's, and if
they agree the reference goes on from the core's. So rounding does not add up along the stage, or
from one epoch to the next, and a small fault cannot hide in it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .numbers import Floats
from .rounding import Value

Guide = Callable[[str, int, Any, float | Floats], Any]

_guide: ContextVar[Guide | None] = ContextVar("guide", default=None)


def waypoint(name: str, index: int, value: Value, most: float | Floats) -> Value:
    """`index` is usually the lead. `most` is how far the core's rounding can move the value."""
    guide = _guide.get()
    return value if guide is None else guide(name, index, value, most)


@contextmanager
def guided(guide: Guide) -> Iterator[None]:
    token = _guide.set(guide)
    try:
        yield
    finally:
        _guide.reset(token)
