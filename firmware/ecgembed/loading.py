"""Keeps a board's heap in one piece while code and buffers go into it."""

import gc

from ecgcore.port import const

_EVERY_BYTES = const(2048)


class Tidily:
    """Collects often, or the garbage of each import would be left as holes between what stays."""

    def __enter__(self) -> None:
        if hasattr(gc, "threshold"):  # CPython has none, and needs none
            gc.collect()
            self._users = gc.threshold()
            gc.threshold(_EVERY_BYTES)

    def __exit__(self, *_: object) -> None:
        if hasattr(gc, "threshold"):
            gc.threshold(self._users)
