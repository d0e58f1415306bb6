"""The core on MicroPython, with the heap locked, gives the host's records bit for bit."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import signals
from ecgcart import mpy
from ecgcart.mpy.playing import PLAYER
from ecgcart.verify import taps
from ecgcart.verify.identity import first_difference
from ecgcart.verify.probed_runs import record
from ecgcore.layout import (
    EPOCH_FRAMES,
    EPOCH_WRAP,
    LANES,
    LEAD_NAMES,
    MISSING,
    NO_SAMPLE,
    TREND_EPOCHS,
)
from ecgcore.settings import PROFILE_NAMES, Settings

exercise = cache(signals.exercise)
SHORT = {"rest_s": 10, "exercise_s": 40, "recovery_s": 13}

both_backends = pytest.mark.parametrize("backend", ["viper", "native"])


@pytest.fixture(params=PROFILE_NAMES)
def profile(request):
    return PROFILE_NAMES.index(request.param)


@pytest.fixture
def prove(need):
    """Returns the records by kind, once the target is seen to agree with the host."""

    def compare(signal, profile, backend, target="cortex-m", arch=None, **settings):
        need(target, backend)
        steps, masks = signal
        chosen = Settings(profile, **masks, **settings)
        run = record(steps, chosen, target, backend, arch=arch)
        assert first_difference(run, record(steps, chosen), LEAD_NAMES) is None
        assert taps.NAMES[run.order[-1]] == "Summary"
        assert len(run.tables["wave"]) == len(run.tables["Epoch"])
        return lambda kind: list(run.tables[kind])

    return compare


def measured(epochs):
    return sum(epoch["qt_q4"] != MISSING for epoch in epochs)


@pytest.mark.long
@both_backends
def test_a_full_exercise_test(prove, profile, backend):
    records = prove(exercise(), profile, backend)
    assert len(records("Epoch")) == 84
    assert measured(records("Epoch")) > 42
    assert records("TrendPoint")
    assert records("StStage")


@both_backends
@pytest.mark.parametrize("name", ["ludb/1", "ptb/s0010_re", "mitdb/106", "stdb/300"])
def test_real_records(prove, data, name, profile, backend):
    records = prove(signals.real(data / f"{name}.hea", longest_s=40), profile, backend)
    assert len(records("Beat")) > 5


@both_backends
@pytest.mark.parametrize("name", signals.EXTREMES)
def test_extreme_signals(prove, name, profile, backend):
    assert len(prove(signals.extreme(name), profile, backend)("Epoch")) == 3


@both_backends
def test_the_epoch_number_wraps(prove, profile, backend):
    records = prove(exercise(**SHORT), profile, backend, first_epoch=EPOCH_WRAP - 2)
    numbers = [epoch["number"] for epoch in records("Epoch")]
    assert numbers == [EPOCH_WRAP - 2, EPOCH_WRAP - 1, 0, 1, 2, 3, 4]


@pytest.mark.long
def test_the_longest_test_that_the_trend_holds(prove):
    """Its sums are the largest, and the clock comes full circle every 128 epochs."""
    hour = signals.exercise(rest_s=20, exercise_s=TREND_EPOCHS * 10 - 80, recovery_s=60)
    records = prove(hour, 0, "native", first_epoch=EPOCH_WRAP - 200)
    assert len(records("TrendPoint")) > TREND_EPOCHS - 10
    assert not records("Summary")[0]["overflowed"]


@pytest.mark.long
def test_a_test_that_outlasts_the_trend(prove):
    epoch = np.full((EPOCH_FRAMES, LANES), NO_SAMPLE, np.int32)
    records = prove(([epoch] * (TREND_EPOCHS + 3), {}), 0, "native")
    assert records("Summary")[0]["overflowed"]


@pytest.mark.long
@both_backends
@pytest.mark.parametrize("arch", ["armv6m", "armv7emsp"])
def test_the_builds_for_other_cores(prove, arch, profile, backend):
    assert measured(prove(exercise(**SHORT), profile, backend, arch=arch)("Epoch"))


@pytest.mark.parametrize("backend", ["python", "native"])
def test_the_micropython_that_pip_installs(prove, profile, backend):
    assert measured(prove(exercise(**SHORT), profile, backend, "micropython")("Epoch"))


def test_a_native_build_loads_no_viper_kernels(emulate):
    script = "import sys, ecgcore.core, ecgcore.kernels\nprint(list(sys.modules))"
    assert [name for name in emulate(script, "native") if "kernels" in name] == ["ecgcore.kernels"]


def test_a_core_that_allocates_in_its_last_step_is_caught(target):
    script = """
from player import Player
class Leaky:
    def finish(self): pass
    def step(self): self.finish = [0]
Player().play(Leaky())
"""
    with pytest.raises(mpy.TargetError, match="MemoryError"):
        mpy.run(script, target, modules=[PLAYER])


def test_a_difference_is_named():
    run = record(exercise(**SHORT)[0], Settings())

    def against(order=run.order, **tables):
        other = replace(run, tables=run.tables | tables, order=order)
        return first_difference(run, other, LEAD_NAMES).text

    epochs, waves = run.tables["Epoch"].copy(), run.tables["wave"].copy()
    epochs["leads"]["qt_q4"][1, 3] += 1
    assert against(Epoch=epochs).startswith("epoch 1, lead V2: leads.qt_q4 is")
    epochs["now"][0] = 0
    assert against(Epoch=epochs).startswith("epoch 0: now is")
    waves["wave"][2, 7, 1] += 1
    assert against(wave=waves).startswith("epoch 2, frame 7 of the beat, lead II: wave is")
    assert "only the first has this Summary" in against(Summary=run.tables["Summary"][:0])
    assert against(order=run.order[::-1]) == "row 0: Beat against Summary"
