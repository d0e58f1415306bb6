"""Runs a command's work in several processes, for `--jobs`."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from signal import SIG_DFL, SIGINT, signal
from typing import TypeVar

Item = TypeVar("Item")
Done = TypeVar("Done")


def in_parallel(work: Callable[[Item], Done], items: Sequence[Item], jobs: int) -> Iterator[Done]:
    """The results, in the order of the items. Raises BrokenProcessPool if a worker is killed."""
    # Ctrl-C ends a worker at once, and without a traceback.
    pool = ProcessPoolExecutor(
        min(jobs, len(items)), get_context("spawn"), initializer=signal, initargs=(SIGINT, SIG_DFL)
    )
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
