"""The core is broken on purpose, and `verify` must name the stage."""

import re
import shutil
import subprocess
from pathlib import Path

import cffi
import pytest

from ecgcart.analysis import backends
from ecgcore.layout import LANES, RING_FRAMES

CSRC = Path(__file__).parents[3] / "csrc"

# The stage, the module, and the text before and after.
TRUNCATIONS = [
    ("condition", "kernels/stream.py", "((level + 32) >> 6)", "(level >> 6)"),
    ("envelope", "kernels/stream.py", "(height + 128) >> 8", "height >> 8"),
    ("average", "kernels/average.py", "* gain + 8192) >> 14", "* gain) >> 14"),
    ("st", "st.py", "(at_60 - level + 8) >> 4", "(at_60 - level) >> 4"),
    ("st", "st.py", "(at_60 - level + 8) >> 4", "(at_60 - level + 11) >> 4"),
]
THREE_BITS_FEWER = [
    (
        "envelope",
        "kernels/stream.py",
        "(floor + slack)) + 1) >> 1",
        "(floor + slack)) + 8) >> 4 << 3",
    ),
    ("average", "kernels/average.py", "* gain + 8192) >> 14)", "* gain + 65536) >> 17 << 3)"),
]
ONE_SAMPLE_OFF = [
    ("detect", "envelope.py", "+ offset * TICK_FRAMES", "+ offset * TICK_FRAMES + 1"),
    ("align", "matcher.py", "detected - WINDOW_FRAMES // 2", "detected - WINDOW_FRAMES // 2 + 1"),
    ("average", "averager.py", "origin + frame - self.onset", "origin + frame + 1 - self.onset"),
    ("st", "st.py", "(ST80_FRAMES << 4)", "(ST80_FRAMES - 1 << 4)"),
]
# These are small beside the scatter of a single epoch, and need a whole test.
IN_A_TEST = [
    ("qrs", "qrs.py", "= j_q4 + p.J_DELAY_Q4", "= j_q4 + p.J_DELAY_Q4 & ~7"),
    ("t_end", "t_network.py", "self.end_q4 = found[0]", "self.end_q4 = found[0] & ~7"),
    ("t_end", "thesis.py", "((peak - p.FIT_BEFORE) << 4)", "((peak + 1 - p.FIT_BEFORE) << 4)"),
    ("trend", "trend.py", "divide(total, count)", "divide(total, count) & ~7"),
]


# These once passed.
UNCOMPARED = [
    ("align", "rhythm.py", "divide(self._sum_q10,", "divide(self._sum_q10 + self._sum_q10 // 20,"),
    ("angle", "angle.py", "return clamp(cosine_q10, -1024, 1024)", "return MISSING"),
    ("t_end", "measurer.py", "if count > 1:", "if count > 12:"),
    ("average", "core.py", "take(peak) and not self._learning", "take(peak)"),
]
# These move no record beyond its budget, except at a near tie. Waypoints show them.
SLIGHT = [
    ("t_end", "t_network.py", "self._terms_q10[0] = 1024", "self._terms_q10[0] = 1025"),
    ("t_end", "p_wave.py", "means[p.P_POINTS - 1] = 0", "means[p.P_POINTS - 1] = 4"),
    ("t_end", "t_cells.py", "(p.ST_AFTER << 4)", "(p.ST_AFTER << 4) + 2"),
]


def against_float(verify, record, path):
    """An edit to a kernel shows only where the Python kernels run."""
    backend = "python" if path.startswith("kernels/") else "c"
    profile = "thesis" if path == "thesis.py" else "default"
    return verify(record, "--json", "--backends", backend, "--profile", profile)


@pytest.mark.parametrize(
    ("stage", "path", "old", "new"),
    TRUNCATIONS + THREE_BITS_FEWER + ONE_SAMPLE_OFF + UNCOMPARED + SLIGHT,
)
def test_a_slip_fails_its_own_stage_and_no_other(verify, resting, edit_core, stage, path, old, new):
    edit_core(path, old, new)
    run = against_float(verify, resting, path)
    assert run.status == 1
    assert run.report["first_failed_stage"] == stage
    assert {check["stage"] for check in run.failed("stages")} == {stage}


def test_a_fault_is_no_near_tie_end_to_end(verify, resting, edit_core):
    edit_core(*UNCOMPARED[0][1:])
    (check,) = against_float(verify, resting, "rhythm.py").failed("end to end")
    assert (check["name"], check["figures"]["misses"], check["near_ties"]) == ("mean RR", 1, [])


@pytest.mark.parametrize(("stage", "path", "old", "new"), IN_A_TEST)
def test_a_slip_in_measuring(verify, exercise, edit_core, stage, path, old, new):
    edit_core(path, old, new)
    run = against_float(verify, exercise, path)
    assert (run.status, run.report["first_failed_stage"]) == (1, stage)


def test_a_wrong_verdict_fails_end_to_end(verify, exercise, edit_core):
    edit_core("trend.py", "qtd_late_q4 > p.POSITIVE_MS", "qtd_late_q4 < p.POSITIVE_MS")
    run = verify(exercise, "--json", "--backends", "c", "--profile", "default")
    (check,) = run.failed("end to end")
    line = f"{exercise}, summary, qtd_verdict: positive against negative"
    assert check["disagreements"] == [line]


@pytest.mark.parametrize(
    ("stage", "path", "old", "new", "limit"),
    [
        (
            "average",
            "kernels/average.py",
            "* gain + 8192) >> 14",
            "* gain * 256 + (1 << 21)) >> 22",
            31,
        ),
        ("t_end", "t_end.py", "**2 + unseen", "**2 * 10**7 // 10**7 + unseen", 30),
    ],
)
def test_an_overflowing_sum(verify, resting, edit_core, stage, path, old, new, limit):
    """CPython's integers do not wrap, so the results stay right: only the headroom shows it."""
    edit_core(path, old, new)
    run = against_float(verify, resting, path)
    (check,) = run.failed("headroom")
    assert (run.status, run.report["first_failed_stage"], check["stage"]) == (1, stage, stage)
    assert check["figures"]["largest"] > check["figures"]["limit"] == 2**limit - 1
    assert re.search(rf"{path}:\d+: .* reached", check["disagreements"][0])
    assert not run.failed("stages")


def test_an_exception_in_the_core(verify, resting, edit_core):
    edit_core("st.py", "lead.level_uv = (level + 8) >> 4", "lead.level_uv = level // 0")
    run = verify(resting, "--json", "--backends", "c")
    assert (run.status, run.report["first_failed_stage"]) == (1, "st")
    assert "ZeroDivisionError in measure_st" in run.failed("backends")[0]["disagreements"][0]


def test_a_record_of_the_wrong_size(verify, resting, edit_core):
    edit_core("averager.py", "self.noise_q4 = [0] * LANES", "self.noise_q4 = [0] * (LANES + 1)")
    run = verify(resting, "--json", "--backends", "c")
    assert run.status == 1 and run.failed("backends")


def test_a_lost_epoch(verify, resting, edit_core):
    edit_core("core.py", "self._listener.on_epoch(self._measurer.epoch)", "pass")
    run = verify(resting, "--json", "--backends", "c")
    assert run.status == 1
    assert "out of step" in run.failed("backends")[0]["disagreements"][0]


def against_python(verify, record):
    run = verify(record, "--json", "--backends", "python,c", "--profile", "default")
    (check,) = run.failed("backends")
    assert (run.status, check["name"]) == (1, "python = c")
    assert not run.failed("stages")
    return run.report["first_failed_stage"], check["disagreements"][0]


def test_a_c_kernel_that_differs(verify, resting, monkeypatch, tmp_path):
    source = shutil.copytree(CSRC, tmp_path / "csrc") / "wave.c"
    old, new = "round_div(running, before + after + 1)", "round_div(running, before + after + 2)"
    assert source.read_text().count(old) == 1
    source.write_text(source.read_text().replace(old, new))
    library = tmp_path / "wave.so"
    parts = [source, source.with_name("arithmetic.c")]
    subprocess.run(["cc", "-shared", "-fPIC", *parts, "-o", library], check=True)
    ffi = cffi.FFI()
    ffi.cdef("void box(const int32_t *, int32_t, int32_t, int32_t, int32_t, int32_t *);")
    loaded = ffi.dlopen(str(library))
    monkeypatch.setattr(backends.load("c"), "box", loaded.box)
    stage, line = against_python(verify, resting)
    assert stage == "qrs"
    assert re.search(r"_q4 is \d+ against \d+$", line)


def test_one_wrong_bit_is_traced_to_its_sample_and_lead(verify, resting, monkeypatch):
    kernels = backends.load("c")
    condition = kernels.condition

    def faulty(block, first, frames, ring, at, *rest):
        lost = condition(block, first, frames, ring, at, *rest)
        if at <= 1234 < at + frames:
            ring[1234 % RING_FRAMES * LANES + 4] ^= 1
        return lost

    monkeypatch.setattr(kernels, "condition", faulty)
    stage, line = against_python(verify, resting)
    assert stage == "condition"
    assert "sample 1234 (2.468 s), lead V3: uv is" in line
