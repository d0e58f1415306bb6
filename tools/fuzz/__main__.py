"""Damaged input must give a result or an InputError, within caps on time and memory."""

import argparse
import resource
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from ecgcart import InputError

from . import files, link
from .damage import damaged

MOST_CPU_S = 3  # for one input
MOST_MEMORY_MB = 1000  # beyond what the imports have mapped
FAULTS = Path("build/fuzz")


@dataclass(frozen=True)
class Target:
    sound: list[bytes]
    parse: Callable[[Path], None]
    inputs: int  # in one round
    suffix: str = ""
    damage: Callable[[bytes, Random], bytes] = damaged


TARGETS = {
    "tables": Target(files.TABLES, files.read, 120),
    "markers": Target(files.MARKERS, files.read_markers, 400),
    "cardiosoft": Target(files.CARDIOSOFT, files.read, 400),
    "ishne": Target(files.ISHNE, files.read, 300),
    "wfdb": Target(files.WFDB, files.read_wfdb, 300, ".hea"),
    "edf": Target(files.EDF, files.read, 300),
    "link": Target(link.STREAMS, link.play, 60, damage=link.damaged_stream),
}


class TooSlow(BaseException):
    """Not an Exception, so that no reader can turn it into a refusal."""


def attempt(parse: Callable[[Path], None], path: Path) -> str:
    """Returns "read", "refused", or what went wrong and where."""

    def interrupt(*_: object) -> None:
        raise TooSlow(f"over {MOST_CPU_S} s")

    previous = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_S)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # NumPy's would reach the user
            parse(path)
    except (Exception, TooSlow) as error:
        if isinstance(error, InputError) and not _ran_out_of_memory(error):
            return "refused"
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} at {place.filename}:{place.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    return "read"


def _ran_out_of_memory(error: BaseException | None) -> bool:
    return error is not None and (
        isinstance(error, MemoryError) or _ran_out_of_memory(error.__cause__)
    )


def fuzz(name: str, seed: int, rounds: int, folder: Path) -> bool:
    """Keeps the first input that shows each fault."""
    target, start_s = TARGETS[name], time.process_time()
    path = folder / name / f"a{target.suffix}"
    path.parent.mkdir(exist_ok=True)
    for sound in target.sound:  # else the damaged ones would never get far
        path.write_bytes(sound)
        target.parse(path)
    counts = {"read": 0, "refused": 0}
    for number in range(rounds * target.inputs):
        random = Random(f"{name} {seed} {number}")
        data = target.damage(random.choice(target.sound), random)
        path.write_bytes(data)
        outcome = attempt(target.parse, path)
        if outcome not in counts:
            FAULTS.mkdir(parents=True, exist_ok=True)
            kept = FAULTS / f"{name}-{seed}-{number}{target.suffix}"
            kept.write_bytes(data)
            print(f"{kept}: {outcome}")
        counts[outcome] = counts.get(outcome, 0) + 1
    print(
        f"{name:11}{counts['read']:6} read,{counts['refused']:6} refused, {len(counts) - 2} faults"
        f" in {time.process_time() - start_s:.1f} s"
    )
    return len(counts) == 2


def _cap_memory() -> None:
    """Only Linux tells what is mapped, and enforces the cap."""
    if (status := Path("/proc/self/statm")).exists():
        mapped = int(status.read_text().split()[0]) * resource.getpagesize()
        _, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (mapped + MOST_MEMORY_MB * 1_000_000, hard))


def main() -> int:
    parser = argparse.ArgumentParser(prog="fuzz", description=__doc__)
    parser.add_argument("--only", choices=TARGETS, action="append")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=1)
    args = parser.parse_args()
    _cap_memory()
    with TemporaryDirectory() as folder:
        passed = [fuzz(it, args.seed, args.rounds, Path(folder)) for it in args.only or TARGETS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
