"""Changes one operator or constant of the core at a time, and lists what `verify` lets through.

A mutant is judged as `ecgcart verify --backends c` would judge it, less the check of headroom. To
save time it plays only the trials that reach its line, is compared with float only where it
differs from the sound core, and stops at its first failure. Whether it changes a result at all is
also tried on trials with other seeds, and on any recordings that are given.
"""

import argparse
import math
import random
import signal
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ecgcart.readers import open_recording
from ecgcart.verify import budgets, builtin, checks, fields, meter, taps
from ecgcart.verify.evidence import Evidence
from ecgcart.verify.probed_runs import CrashError
from ecgcart.verify.reference.numbers import FRAME_MS
from ecgcart.verify.trial import RecordingTrial, Trial
from mutations import Mutant, mutants
from reach import PLAN, ROOT, SOURCES, Run, decisions, trace

TARGET = 0.98


class Change(IntEnum):
    """In the records that the core reports."""

    NONE = 0
    ROUNDING = 1  # every value stays within its budget against float
    RESULT = 2
    CRASH = 3  # or a loop without end


@dataclass
class Outcome:
    change: Change = Change.NONE
    where: str = ""  # the run with that change
    caught: bool = False
    evidence: dict[str, Evidence] = field(default_factory=dict)  # of the trials that differed


class Corpus:
    def __init__(self, trials: Sequence[Trial]) -> None:
        self.trials = {trial.name: trial for trial in trials}
        runs, coverage = trace(trials)
        self._runs = sorted(runs, key=lambda run: run.seconds)
        data = coverage.get_data()
        self._reached = {it: data.contexts_by_lineno(str(ROOT / it)) for it in decisions()}

    def runs(self, mutant: Mutant) -> list[Run]:
        """The quickest first. One profile serves for the stages that both share."""
        names = {it for line in mutant.lines for it in self._reached[mutant.path].get(line, ())}
        shared = meter.STAGES.get(mutant.path) in budgets.SHARED_STAGES
        return [
            run
            for run in self._runs
            if (run.name in names or not mutant.lines)
            and not (shared and run.profile != run.trial.profiles(PLAN)[0])
        ]


def change_between(sound: taps.Taps, other: taps.Taps) -> Change:
    """A drill of the detector has no records, so there its detections stand for beats."""
    found = (it.tables["detection"]["frame"].tolist() for it in (sound, other))
    if not len(sound.tables["Epoch"]) and next(found) != next(found):
        return Change.RESULT
    change = Change.NONE
    for record, listed in fields.TABLE.items():
        if len(sound.tables[record]) != len(other.tables[record]):
            return Change.RESULT
        before, after = (taps.columns(it.tables[record]) for it in (sound, other))
        for it in listed:
            moved = np.abs(before[it.name] / 1 - after[it.name]).max(initial=0) / it.per_unit
            if moved * (FRAME_MS if it.budget.unit == "ms" else 1) > it.budget.within:
                return Change.RESULT
            change = Change.ROUNDING if moved else change
    return change


def _differing(mutant: Mutant, copy: meter.Copy, corpus: Corpus, outcome: Outcome) -> Iterator[Run]:
    for run in corpus.runs(mutant):
        signal.setitimer(signal.ITIMER_VIRTUAL, 1 + 5 * run.seconds)  # which ends the process
        try:
            found = run.trial.capture("c", copy, run.profile)
            change = change_between(run.taps, found)
        except CrashError:
            found, change = None, Change.CRASH
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if change > outcome.change:
            outcome.change, outcome.where = change, run.name
        if not found or any(
            not np.array_equal(table, found.tables[tap]) for tap, table in run.taps.tables.items()
        ):
            yield run


def _fails_alone(evidence: Evidence) -> bool:
    """No other trial can make up for these."""
    tallies = evidence.tallies.items()
    strict = (it.misses for (budget, _), it in tallies if budget.stage != budgets.END_TO_END)
    return any(evidence.faults.values()) or any(strict)


def _try(mutant: Mutant, corpus: Corpus, outcome: Outcome, verify: bool, pipe: Connection) -> None:
    copy = meter.Copy(SOURCES | {mutant.path: mutant.apply(SOURCES[mutant.path])})
    for run in _differing(mutant, copy, corpus, outcome):
        if verify and not outcome.caught and run.trial.name not in outcome.evidence:
            for evidence in run.trial.by_profile(PLAN, copy):
                outcome.evidence[run.trial.name] = evidence
                if _fails_alone(evidence):
                    outcome.caught = True
                    break
        if outcome.change >= Change.RESULT and (outcome.caught or not verify):
            break
    pipe.send(outcome)


def forked(mutant: Mutant, corpus: Corpus, outcome: Outcome, *, verify: bool) -> Outcome:
    """A mutant may hang, or write beyond a buffer, so each has a process of its own."""
    context = get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_try, args=(mutant, corpus, outcome, verify, theirs))
    child.start()
    theirs.close()
    try:
        return ours.recv()  # type: ignore[no-any-return]
    except EOFError:
        return Outcome(Change.CRASH, "", outcome.caught or verify)
    finally:
        child.join()


class Judge:
    def __init__(self, trials: Sequence[Trial], witnesses: Sequence[Trial]) -> None:
        self._built_in = Corpus(trials)
        self._witnesses = Corpus(witnesses) if witnesses else None
        self._sound: dict[str, Evidence] = {}
        self._copy = meter.Copy(SOURCES)

    def __call__(self, mutant: Mutant) -> Outcome:
        outcome = forked(mutant, self._built_in, Outcome(), verify=True)
        if outcome.evidence and outcome.caught:
            self._sound_evidence(list(outcome.evidence)[-1])
        elif outcome.evidence and outcome.change:
            pooled = Evidence()
            for name in self._built_in.trials:
                pooled.merge(outcome.evidence.get(name) or self._sound_evidence(name))
            outcome.caught = not checks.judge(PLAN, pooled).passed
        outcome.evidence = {}
        if self._witnesses and outcome.change < Change.RESULT:
            return forked(mutant, self._witnesses, outcome, verify=False)
        return outcome

    def _sound_evidence(self, name: str) -> Evidence:
        if name not in self._sound:
            self._sound[name] = self._built_in.trials[name].run(PLAN, self._copy)
            if _fails_alone(self._sound[name]):
                sys.exit(f"the unchanged core fails on {name}, so no mutant can be judged")
        return self._sound[name]


def summary(outcomes: Sequence[Outcome]) -> tuple[str, bool]:
    """A sample is allowed its share of survivors, rounded up."""
    counts = Counter(it.change for it in outcomes)
    caught = Counter(it.change for it in outcomes if it.caught)
    titles = ("change no record", "change only within the budgets", "change a result", "crash")
    lines = [f"{counts[it]:5} {titles[it]}; {caught[it]} are caught" for it in Change]
    changed, found = (it[Change.RESULT] + it[Change.CRASH] for it in (counts, caught))
    lines.append(f"Of {changed} that change a result or crash, {found / max(changed, 1):.1%} fail.")
    return "\n".join(lines), bool(changed) and changed - found <= math.ceil(changed * (1 - TARGET))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="recordings on which to seek a change")
    add("--sample", type=int, metavar="N", help="this many at random (default: all, for hours)")
    add("--seed", type=int, default=0)
    add("--only", nargs="+", default=[""], metavar="TEXT", help="those that start so: qrs.py:7")
    add("--batches", type=int, default=2, metavar="N", help="of trials with other seeds")
    args = parser.parse_args()

    chosen = [it for it in mutants(decisions()) if str(it).startswith(tuple(args.only))]
    print(f"There are {len(chosen):,} mutants.", flush=True)
    if args.sample:
        chosen = random.Random(args.seed).sample(chosen, min(args.sample, len(chosen)))
    witnesses = [make() for batch in range(args.batches) for make in builtin.others(batch + 1)]
    witnesses += [RecordingTrial(open_recording(path), str(path)) for path in args.files]
    judge = Judge([make() for make in builtin.TRIALS], witnesses)
    outcomes = []
    for mutant in tqdm(chosen, unit="mutant", disable=None, leave=False):
        outcomes.append(outcome := judge(mutant))
        if outcome.change and not outcome.caught:
            kind = outcome.change.name.lower()
            tqdm.write(f"survives ({kind}, in {outcome.where}) {mutant}")
    text, passed = summary(outcomes)
    print(text)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
