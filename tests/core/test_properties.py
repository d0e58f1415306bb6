"""What must hold of any recording, with no reference: a change moves only what it should."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecgcart.verify import budgets
from ecgcart.verify.builtin.hearts import Heart
from ecgcart.verify.probed_runs import record
from ecgcart.verify.restate import real
from ecgcart.verify.taps import BOOKKEEPING, RECORD_NAMES, columns
from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, LANES, NO_SAMPLE
from ecgcore.settings import PROFILE_NAMES, THESIS, Settings

FRAMES = 2 * EPOCH_FRAMES


class Patient:
    """Twenty seconds with plain T waves. The second epoch is read, once the core has settled."""

    def __init__(self, seed, profile):
        self.dice = dice = np.random.default_rng(seed)
        self.profile = profile
        self._rr_ms = dice.uniform(850, 1100)
        heart = Heart.drawn(dice, self._rr_ms)
        self.heart = replace(heart, t_uv=np.sign(heart.t_uv) * dice.uniform(300, 600, LANES))
        self._noise = dice.normal(0, 8, (FRAMES, LANES))
        self.uv = self.render(self.heart)
        self.run = self.play(self.uv)

    def render(self, heart):
        ms = (2.0 * np.arange(FRAMES) - 100) % self._rr_ms - 250
        return np.round(heart.uv(ms) + self._noise).astype(np.int32)

    def play(self, *blocks):
        return record([block.astype(np.int32) for block in blocks], Settings(self.profile))


@pytest.fixture(
    scope="module",
    params=[(seed, profile) for seed in range(4) for profile in range(len(PROFILE_NAMES))],
    ids=lambda it: f"{PROFILE_NAMES[it[1]]}-{it[0]}",
)
def patient(request):
    return Patient(*request.param)


def lanes(run, field):
    """In ms, if it is a time."""
    values = run.tables["Epoch"][-1]["leads"][field][:LANES]
    return real(values, 8 if field.endswith("_q4") else 1)


def results(run, tap):
    return {name: it for name, it in columns(run.tables[tap]).items() if name not in BOOKKEEPING}


def assert_near(values, expected, within):
    assert np.isfinite(values).all()
    assert_allclose(values, expected, rtol=0, atol=within)


def test_an_offset_changes_no_bit(patient):
    moved = patient.play(patient.uv + patient.dice.integers(-400_000, 400_000, LANES))
    for tap in RECORD_NAMES:
        assert_array_equal(moved.tables[tap], patient.run.tables[tap])


def test_a_change_of_sign_turns_the_levels_and_keeps_the_times(patient):
    run, turned = patient.run, patient.play(-patient.uv)
    assert_near(turned.tables["Beat"]["frame"], run.tables["Beat"]["frame"], budgets.BEATS.within)
    for field in "onset_q4", "j_q4", "t_peak_q4", "qt_q4":
        assert_near(lanes(turned, field), lanes(run, field), budgets.QT.within)
    for field in "st60_uv", "st80_uv", "fixed_st_uv", "t_uv":
        assert_near(lanes(turned, field), -lanes(run, field), budgets.ST.within)
    assert_array_equal(lanes(turned, "shape"), codes.UPRIGHT + codes.INVERTED - lanes(run, "shape"))


def test_a_shift_by_whole_epochs_changes_only_their_numbers(patient):
    shift = int(patient.dice.integers(1, 6))
    early, late = (
        patient.play(np.full((epochs * EPOCH_FRAMES, LANES), NO_SAMPLE), patient.uv)
        for epochs in (1, 1 + shift)
    )
    assert np.isfinite(lanes(early, "qt_q4")).all()
    for tap, numbering, skipped in ("Beat", "epoch", 0), ("Epoch", "number", shift):
        after = results(late, tap)
        for name, before in results(early, tap).items():
            assert_array_equal(after[name][skipped:], before + shift * (name == numbering), name)


def test_noise_in_one_lead_leaves_the_others_alone(patient):
    lane = patient.dice.integers(LANES)
    uv = patient.uv.copy()
    uv[:, lane] += patient.dice.normal(0, 150, FRAMES).astype(np.int32)
    run, noisy = patient.run, patient.play(uv)
    others = np.arange(LANES) != lane
    assert_array_equal(noisy.tables["Beat"]["label"], run.tables["Beat"]["label"])
    # The lead no longer helps to align the beats or to bound the QRS: two frames.
    assert_near(lanes(noisy, "qt_q4")[others], lanes(run, "qt_q4")[others], 4)
    assert_near(lanes(noisy, "st80_uv")[others], lanes(run, "st80_uv")[others], 10)
    if patient.profile != THESIS:
        assert not lanes(noisy, "error_q4")[lane] <= lanes(run, "error_q4")[lane]


def test_a_longer_st_segment_adds_its_length_to_qt(patient):
    """Each lead has its own, so the dispersion is tested too."""
    added_ms = patient.dice.uniform(20, 40) + patient.dice.uniform(-15, 15, LANES)
    later = patient.play(
        patient.render(replace(patient.heart, qt_ms=patient.heart.qt_ms + added_ms))
    )
    assert_near(lanes(later, "qt_q4") - lanes(patient.run, "qt_q4"), added_ms, 6)
    assert_near(lanes(later, "j_q4"), lanes(patient.run, "j_q4"), 2)


def test_a_stretched_wave_has_a_qt_stretched_as_much(patient):
    heart, factor = patient.heart, patient.dice.uniform(1.05, 1.15)
    stretched = replace(heart, qt_ms=heart.qt_ms * factor, t_width_ms=heart.t_width_ms * factor)
    moved_ms = lanes(patient.play(patient.render(stretched)), "qt_q4") - lanes(patient.run, "qt_q4")
    assert_near(moved_ms, heart.qt_ms * (factor - 1), 6)
