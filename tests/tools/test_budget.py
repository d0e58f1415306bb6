import pytest

import budget
import budget_app
import signals
from ecgcart import mpy
from ecgcore.layout import BEAT_FRAMES, LANES, RING_FRAMES
from ecgcore.settings import Settings
from footprint import Memory, Timing, time_core, weigh_core

emulated = pytest.mark.skipif(
    bool(mpy.missing("cortex-m", "native")), reason=str(mpy.missing("cortex-m", "native"))
)


def run_with(per_frame=4000, ending=3_000_000, state=73_728, heap_kb=140):
    timing = Timing(1000, [per_frame * 1000 - 3_000_000, ending], 1, {}, 0)
    return budget.Run("native", "default", timing, Memory(0, state, heap_kb, 0))


@pytest.mark.parametrize(
    ("over", "label"),
    [
        ({"per_frame": 4001}, "instructions a frame is 4,001"),
        ({"per_frame": 3999, "ending": 3_000_001}, "longest step after finish"),
        ({"state": 73_729}, "state"),
    ],
)
def test_a_target_is_met_at_its_limit_and_missed_above(over, label):
    assert budget.misses("core", budget.figures(run_with())) == []
    (miss,) = budget.misses("core", budget.figures(run_with(**over)))
    assert label in miss


def test_only_the_whole_application_has_a_limit_on_its_heap():
    assert budget.misses("core", budget.figures(run_with(heap_kb=1000))) == []
    assert 25 * 1024 <= 246_144 - budget_app.HEAP_KB * 1024 < 26 * 1024


def test_a_miss_of_the_application_fails_the_budget(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["budget", "--application"])
    monkeypatch.setattr(budget_app, "measure", lambda it: [("heap", 200 + (it == "viper"), 200)])
    assert budget.main() == 1
    assert capsys.readouterr().out.endswith(
        "\n\nmissed: viper application: heap is 201, over 200\n"
    )


@emulated
@pytest.mark.parametrize("backend", ["viper", "native"])
def test_the_meters_leave_the_count_as_it_is_and_account_for_it(backend):
    steps, _ = signals.exercise(rest_s=10, exercise_s=10, recovery_s=0)
    metered = time_core(steps, Settings(), backend, "armv7m")
    plain = time_core(steps, Settings(), backend, "armv7m", metered=False)
    assert sum(metered.steps) == pytest.approx(sum(plain.steps), rel=1e-5)
    assert sum(metered.by_stage().values()) == pytest.approx(sum(plain.steps), rel=0.01)
    assert metered.functions["kernels.condition"].calls >= metered.frames / 50


@emulated
def test_memory_holds_at_least_the_buffers():
    memory = weigh_core(Settings(), "native", "armv7m")
    assert memory.state_bytes > (RING_FRAMES + BEAT_FRAMES) * LANES * 2
    assert memory.least_heap_kb * 1024 > memory.state_bytes + memory.code_bytes
