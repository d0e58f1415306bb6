"""Times the host path on a synthetic 14-minute, eight-lead exercise test, beside NeuroKit2.

Run it on an idle machine. The exit status is 1 when a target is missed.
"""

import argparse
import platform
import signal
import subprocess
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from types import FrameType

import numpy as np

import ecgcart
from ecgcart import synth
from ecgcart.readers import open_recording
from ecgcart.recording import Signal
from ecgcart.synth import files
from ecgcart.verify import reference
from ecgcart.verify.evidence import prepare
from ecgcore.layout import FS_HZ, LANES, LEAD_NAMES

LEADS = LEAD_NAMES[:LANES]
PLAN = synth.Plan(leads=LEADS, ectopics_per_min=2)
REPEATS = 7
SAMPLE_S = 0.001

# The innermost of these modules on the stack names the stage.
STAGES = {
    "read, check and quantise": ("ecgcart.readers", "ecgcart.frames"),
    "condition": ("ecgcore.stream",),
    "detect": ("ecgcore.detector",),
    "align and accept": ("ecgcore.beats",),
    "average": ("ecgcore.averager",),
    "measure": ("ecgcore.measurer",),
    "trend and verdicts": ("ecgcore.end_of_test", "ecgcore.history"),
    "the core's loop": ("ecgcore.core",),
    "result and figures": ("ecgcart.analysis.collector",),
}

Job = Callable[[], object]


@dataclass(frozen=True)
class Target:
    name: str
    value: float
    limit: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit


def analyse(uv: Signal, profile: str = "default", backend: str = "c") -> None:
    ecgcart.analyze(uv, profile, backend=backend, fs=FS_HZ, leads=LEADS, units="uV")


def float_reference(uv: Signal) -> None:
    recording = open_recording(uv, fs=FS_HZ, leads=LEADS, units="uV")
    reference.analyse(*prepare(recording, "default"))


def neurokit(uv: Signal) -> None:
    import neurokit2 as nk

    with warnings.catch_warnings(action="ignore"):
        for lead in uv.T / 1000:
            clean = nk.ecg_clean(lead, sampling_rate=FS_HZ)
            _, peaks = nk.ecg_peaks(clean, sampling_rate=FS_HZ)
            nk.ecg_delineate(clean, peaks, sampling_rate=FS_HZ, method="dwt")


def command(*words: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "ecgcart", *words], check=True, capture_output=True)


def seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def show(name: str, took_s: float) -> None:
    print(f"  {name:44}{took_s:9.3f} s", flush=True)


def timed(name: str, job: Job, repeats: int = REPEATS) -> float:
    took_s = median(seconds(job) for _ in range(repeats))
    show(name, took_s)
    return took_s


def growth(uv: Signal, times: int) -> float:
    """One long run against as many short ones, in turns: a machine's speed drifts."""
    short, long = partial(analyse, uv), partial(analyse, np.tile(uv, (times, 1)))
    return median(
        seconds(long) / mean(seconds(short) for _ in range(times)) for _ in range(REPEATS)
    )


def race(uv: Signal) -> tuple[float, float]:
    """NeuroKit2's seconds for all the leads, and the mean of ours, taken after each lead."""
    peer_s, ours_s = 0.0, []
    for lead in np.hsplit(uv, LANES):
        peer_s += seconds(partial(neurokit, lead))
        ours_s += [seconds(partial(analyse, uv)) for _ in range(REPEATS)]
    return peer_s, mean(ours_s)


def stage_of(frame: FrameType | None) -> str:
    while frame:
        for stage, modules in STAGES.items():
            if frame.f_globals["__name__"].startswith(modules):
                return stage
        frame = frame.f_back
    return "other"


def profile(job: Job) -> Counter[str]:
    """Seconds by stage. Sampled, since tracing would weigh on the many small calls."""
    spent: Counter[str] = Counter()
    last = time.perf_counter_ns()

    def sample(_: int, frame: FrameType | None) -> None:
        nonlocal last
        spent[stage_of(frame)] += time.perf_counter_ns() - last
        last = time.perf_counter_ns()

    signal.signal(signal.SIGALRM, sample)
    signal.setitimer(signal.ITIMER_REAL, SAMPLE_S, SAMPLE_S)
    for _ in range(REPEATS):
        job()
    signal.setitimer(signal.ITIMER_REAL, 0)
    return spent


def measure(test: synth.SyntheticTest, folder: Path, *, quick: bool) -> Iterator[Target]:
    uv = test.signal_uv()
    for job in (analyse, *([] if quick else [float_reference, neurokit])):
        job(uv[: 30 * FS_HZ])  # imports are not timed

    print(f"Seconds on the clock, the median of {REPEATS} runs; the slow ones run once")
    timed("ecgcart.analyze", partial(analyse, uv))
    yield Target("ten times the length, as a multiple", growth(uv, 10), 11)
    timed("  thesis profile", partial(analyse, uv, profile="thesis"))
    if not quick:
        timed("  python backend", partial(analyse, uv, backend="python"), 1)
        timed("float reference", partial(float_reference, uv), 1)
        peer_s, ours_s = race(uv)
        show("NeuroKit2: clean, peaks, wavelet delineation", peer_s)
        show("  ecgcart.analyze, in turns with it", ours_s)
        yield Target("times as fast as NeuroKit2", peer_s / ours_s, 200, at_least=True)

    header, *_ = files.write(test, folder / "test")
    whole = partial(command, "analyze", header, "--out", folder / "results")
    yield Target("the whole command, s", timed("ecgcart analyze --out, with its report", whole), 3)
    yield Target("--help, s", timed("ecgcart --help", partial(command, "--help")), 0.3)

    print("\nWhere ecgcart.analyze spends its time")
    spent = profile(partial(analyse, uv))
    for stage in (*STAGES, "other"):
        print(f"  {stage:44}{spent[stage] / spent.total():9.0%}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the slow comparisons")
    quick = parser.parse_args().quick
    print(f"Python {platform.python_version()} on {platform.machine()}\n")
    with TemporaryDirectory() as folder:
        targets = list(measure(synth.synthesise(PLAN), Path(folder), quick=quick))
    print("\nTargets")
    for target in targets:
        bound = f"at {'least' if target.at_least else 'most'} {target.limit:g}"
        verdict = "met" if target.met else "MISSED"
        print(f"  {target.name:44}{target.value:9.2f}   {bound}: {verdict}")
    return int(not all(target.met for target in targets))


if __name__ == "__main__":
    sys.exit(main())
