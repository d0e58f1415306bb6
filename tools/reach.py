"""Measures which branches of the core's decisions the built-in set of `verify` takes."""

import argparse
import io
import json
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from time import process_time
from types import CodeType, ModuleType

from coverage import Coverage

import ecgcore
from ecgcart.verify import builtin, meter
from ecgcart.verify.evidence import Plan
from ecgcart.verify.taps import Taps
from ecgcart.verify.trial import Trial
from ecgcore.settings import PROFILE_NAMES

ROOT = Path(ecgcore.__file__).parent
PLAN = Plan(["c"], PROFILE_NAMES, built_in=True)

# The reference reads these too, or they hold no decision.
SHARED = ("__init__", "buffers", "codes", "layout", "port", "records", "scratch", "settings")
# `verify` does not run a reader's corrections, nor `ecgembed`. They have tests of their own.
NOT_RUN = ("if TYPE_CHECKING", "def sum_up_again", "if self.reviser")


SOURCES = meter.sources()


def decisions() -> dict[str, str]:
    """The source of each module that holds decisions."""
    left_out = {f"{name}.py" for name in SHARED}
    sources = SOURCES.items()
    return {path: text for path, text in sources if "/" not in path and path not in left_out}


class _Traced(meter.Copy):
    def _compile(self, path: str, module: ModuleType) -> CodeType:
        return compile(self._texts[path], ROOT / path, "exec")


@dataclass(frozen=True)
class Run:
    """The unchanged core on one trial, in one profile."""

    trial: Trial
    profile: str
    taps: Taps
    seconds: float

    @property
    def name(self) -> str:
        return f"{self.trial.name} {self.profile}"


def trace(trials: Iterable[Trial], *, branch: bool = False) -> tuple[list[Run], Coverage]:
    """Each run is a context of the coverage."""
    files = [str(ROOT / path) for path in decisions()]
    coverage = Coverage(data_file=None, config_file=False, branch=branch, include=files)
    for line in NOT_RUN:
        coverage.exclude(line)
    runs = []
    trials = list(trials)
    copy = _Traced(SOURCES)
    with coverage.collect():
        for trial in trials:
            for profile in trial.profiles(PLAN):
                coverage.switch_context(f"{trial.name} {profile}")
                start = process_time()
                taps = trial.capture("c", copy, profile)
                runs.append(Run(trial, profile, taps, process_time() - start))
    return runs, coverage


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--least", type=float, default=0, metavar="PCT", help="fail below this")
    least = parser.parse_args().least
    _, coverage = trace((make() for make in builtin.TRIALS), branch=True)
    coverage.report(show_missing=True, skip_covered=True)
    with redirect_stdout(io.StringIO()) as text:
        coverage.json_report(outfile="-")
    totals = json.loads(text.getvalue())["totals"]
    taken, branches = totals["covered_branches"], totals["num_branches"]
    print(f"{taken} of {branches} branches are taken: {taken / branches:.1%}.")
    return int(100 * taken < least * branches)


if __name__ == "__main__":
    sys.exit(main())
