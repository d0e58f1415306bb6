"""The published methods that can be run beside the core. docs/methods.md describes them."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .rows import tables

if TYPE_CHECKING:
    from ..recording import Recording
    from ..result import Result

__all__ = ["NAMES", "check", "run", "tables"]

NAMES = ("pryor", "christov", "sahinoglu", "cosrt")


def check(names: Iterable[str]) -> None:
    for name in names:
        if name not in NAMES:
            raise InputError(f"there is no method {name!r}; choose from {', '.join(NAMES)}")


def run(name: str, recording: "Recording", result: "Result") -> dict[str, Any]:
    """Run one method on a recording that the core has analysed."""
    check([name])
    found: dict[str, Any] = import_module(f".{name}", __name__).run(recording, result.data)
    return found
