"""Load, heap and stack, at 150 bpm with raw frames sent. The load is that of one whole epoch."""

import pytest

from benches import bench
from ecgcart import analyze, synth
from ecgcart.commands.simulate import result_of
from ecgcart.mpy.pico import CYCLE_NS
from pico.limits import FREE_HEAP_BYTES, LOAD_PCT, STACK_BYTES, TURN_MS


@pytest.mark.parametrize("backend", ["viper", "uf2"])
def test_a_build_keeps_within_its_limits(backend, within):
    recording = synth.resting_record(duration_s=17, seed=3, rest_hr_bpm=150).recording
    with bench(recording, "pico", backend) as it:
        board, it.board.most_steps = it.run.pico, 1
        it.start(it.patient.frames()).until(6.5)
        began_ns, began_cycles = board.now_ns, board.busy_cycles
        it.until(16.5)
        load = (board.busy_cycles - began_cycles) * CYCLE_NS / (board.now_ns - began_ns)
        assert it.session.collector.epochs[0]["qt_ms"]
        status = it.finish().session.status
    assert not it.gaps().any() and result_of(it.session, recording).data == analyze(recording).data
    within(f"{backend}: load, %", round(100 * load, 2), below=LOAD_PCT[backend])
    within(f"{backend}: free heap, bytes", status.free_bytes, at_least=FREE_HEAP_BYTES[backend])
    within(f"{backend}: stack, bytes", board.stack_bytes, below=STACK_BYTES)
    within(f"{backend}: longest turn, ms", status.longest_turn_us // 1000, below=TURN_MS)
