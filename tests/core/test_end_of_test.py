"""Phases, the trend and both verdicts, from epochs that are given outright."""

from array import array
from copy import deepcopy

import numpy as np
import pytest

from ecgcore import codes, kernels
from ecgcore.end_of_test import EndOfTest
from ecgcore.history import History
from ecgcore.layout import LEADS, MISSING, TREND_EPOCHS
from ecgcore.records import Epoch, Listener
from ecgcore.scratch import Scratch
from ecgcore.settings import RECOVERY, STAGE, Settings

BPM = np.r_[np.full(6, 70), np.linspace(78, 160, 54), np.linspace(150, 90, 32)]
V1, V2, V5, AVR, AVL = 2, 3, 6, 9, 10


class Records(Listener):
    def __init__(self):
        self.points, self.stages = [], []

    def on_trend(self, point):
        self.points.append(deepcopy(point))

    def on_stage(self, stage):
        self.stages.append(deepcopy(stage))

    def on_summary(self, summary):
        self.summary = summary


def course_ms(bpm=BPM):
    return np.tile(400 - 1.4 * (bpm[:, None] - 70), LEADS)


def review(qt_ms=None, bpm=BPM, markers=(), st_uv=0, slope_uv_s=1000, edit=None):
    """NaN in `qt_ms` (epochs x leads) or `st_uv` (by epoch, or epochs x leads) is not measured.

    `edit(index, epoch)` may then change each epoch.
    """
    qt_ms = course_ms(bpm) if qt_ms is None else qt_ms
    st_uv = np.broadcast_to(np.transpose(st_uv), qt_ms.T.shape).T
    history = History(kernels, Settings())
    job = EndOfTest(kernels, Scratch(kernels), history)
    for index, kind in markers:
        job.phases.mark(kind, index)
    epoch = Epoch(array("H"))
    for index, (rate, qts, sts) in enumerate(zip(bpm, qt_ms, st_uv, strict=True)):
        epoch.clear(0)
        epoch.conduction, epoch.qrs_changed = codes.QRS_NARROW, 0
        epoch.rr_q4 = round(480_000 / rate) if rate else MISSING
        for lead, qt, st in zip(epoch.leads, qts, sts, strict=True):
            lead.clear(0)
            lead.trusted = int(np.isfinite(qt))
            lead.qt_q4 = round(8 * qt) if lead.trusted else MISSING
            lead.fixed_st_uv = round(st) if np.isfinite(st) else MISSING
            lead.st_j_uv = lead.st_point_uv = lead.fixed_st_uv
            lead.st_point_slope_uv_s = lead.fixed_slope_uv_s = slope_uv_s
        if edit:
            edit(index, epoch)
        history.add(epoch)
    records = Records()
    while job.step(records):
        pass
    return records


def qtd(records):
    return codes.VERDICTS[records.summary.qtd_verdict], codes.REASONS[records.summary.qtd_reason]


def st(records):
    summary = records.summary
    return codes.VERDICTS[summary.st_verdict], codes.REASONS[
        summary.st_reason
    ] or summary.st_findings


def test_phases_from_the_heart_rate_ignore_one_wild_epoch():
    bpm = BPM.copy()
    bpm[30] = 200
    summary = review(bpm=bpm).summary
    assert (summary.exercise, summary.recovery, summary.marked) == (6, 60, 0)


def test_markers_outrank_the_heart_rate():
    records = review(markers=[(3, STAGE), (20, STAGE), (50, RECOVERY)])
    assert (records.summary.exercise, records.summary.recovery, records.summary.marked) == (
        3,
        50,
        1,
    )
    assert [(s.stage, s.index) for s in records.stages] == [
        (0, 2), (1, 19), (2, 49), (-1, 55), (-3, 67), (-5, 79),
    ]  # fmt: skip


@pytest.mark.parametrize("markers", [(), [(6, STAGE)]])
def test_stages_follow_the_bruce_table_unless_they_are_marked(markers):
    assert [s.start for s in review(markers=markers).stages if s.stage > 0] == [6, 24, 42]


@pytest.mark.parametrize(("apart_ms", "verdict"), [(49, "negative"), (51, "positive")])
def test_the_verdict_turns_at_50_ms(apart_ms, verdict):
    qt_ms = course_ms()
    qt_ms[:, V5] += apart_ms
    records = review(qt_ms)
    assert qtd(records) == (verdict, None)
    assert records.summary.qtd_late_q4 == 8 * apart_ms
    assert all(V5 in divmod(pair, LEADS) for pair in records.summary.pairs)


def test_the_trend_is_the_mean_of_the_five_widest_pairs_late_in_exercise():
    qt_ms = course_ms() + np.arange(LEADS) ** 2 / 4
    qt_ms[:6, V2] -= 90  # at rest, which does not choose the pairs
    records = review(qt_ms)
    assert [divmod(pair, LEADS) for pair in records.summary.pairs] == [(k, 11) for k in range(5)]
    assert records.points[50].qtd_q4 / 8 == pytest.approx((121 - 6) / 4, abs=0.2)


@pytest.mark.parametrize(("off", "rejected"), [(1.06, 0), (1.12, 1), (0.88, 1)])
def test_a_value_over_8_percent_off_the_parabola_is_replaced(off, rejected):
    qt_ms = course_ms()
    true_ms = qt_ms[40, V2]
    qt_ms[40, V2] *= off
    point = review(qt_ms).points[40]
    assert point.rejected == point.filled == rejected << V2
    assert point.qt_q4[V2] / 8 == pytest.approx(true_ms if rejected else off * true_ms, abs=0.2)
    assert point.fit_q4[V2] / 8 == pytest.approx(true_ms, abs=4)


@pytest.mark.parametrize(
    ("gap", "filled"), [((20, 27), True), ((20, 28), False), ((58, 62), False)]
)
def test_gaps_under_eight_are_filled_but_not_across_the_peak(gap, filled):
    qt_ms = course_ms()
    qt_ms[slice(*gap), V2] = np.nan
    points = review(qt_ms).points[slice(*gap)]
    assert {point.qt_q4[V2] != MISSING for point in points} == {filled}


def test_a_phase_with_eight_values_is_thrown_out():
    qt_ms = course_ms()
    qt_ms[68:, V2] = qt_ms[69:, V5] = np.nan
    assert review(qt_ms).points[62].rejected == 1 << V2


def test_what_cannot_be_judged_says_why():
    assert qtd(review(bpm=np.full(30, 70))) == ("indeterminate", "no_exercise")
    assert qtd(review(bpm=np.zeros(30))) == ("indeterminate", "no_exercise")
    assert qtd(review(markers=[(6, STAGE), (12, RECOVERY)])) == ("indeterminate", "too_little_data")
    limbs_and_v1 = course_ms()
    limbs_and_v1[45:, 3:8] = np.nan
    assert qtd(review(limbs_and_v1)) == ("indeterminate", "too_few_leads")


def test_a_test_longer_than_the_trend_is_judged_only_if_its_peak_is_held():
    quiet = np.full(TREND_EPOCHS, 70)
    early = review(bpm=np.r_[BPM, quiet])
    assert qtd(early) == ("negative", None)
    assert (early.summary.overflowed, len(early.points)) == (1, TREND_EPOCHS)
    late = review(bpm=np.r_[quiet[:330], BPM])
    assert qtd(late) == st(late) == ("indeterminate", "test_too_long")


@pytest.mark.parametrize(
    ("epochs", "st_uv", "slope_uv_s", "expected"),
    [
        ((50, 60), -75, 199, ("positive", 3)),
        ((50, 60), -74, 199, ("negative", 0)),
        ((50, 60), -199, 200, ("negative", 0)),
        ((50, 60), -200, 200, ("positive", 3)),
        ((50, 70), -200, 0, ("positive", 12)),
        ((6, 24), -100, 0, ("negative", 0)),  # flat depression counts from stage 2
        ((25, 38), -300, 0, ("negative", 0)),  # only the end of a stage is read
    ],
)
def test_pryors_findings(epochs, st_uv, slope_uv_s, expected):
    levels = np.zeros(len(BPM))
    levels[slice(*epochs)] = st_uv
    assert st(review(st_uv=levels, slope_uv_s=slope_uv_s)) == expected


def test_two_st_leads_can_make_a_test_positive_but_cannot_clear_it():
    levels = np.zeros((len(BPM), LEADS))
    levels[:, V5] = np.nan
    assert st(review(st_uv=levels)) == ("indeterminate", "too_few_leads")
    levels[6:] -= 250
    assert st(review(st_uv=levels))[0] == "positive"


def guideline(records):
    summary = records.summary
    return codes.REASONS[summary.guideline_reason] or codes.VERDICTS[summary.guideline_verdict]


def shifted(uv, lead=V5, epochs=(40, 70), rest_uv=0):
    levels = np.zeros((len(BPM), LEADS))
    levels[:, lead] = rest_uv
    levels[slice(*epochs), lead] += uv
    return levels


def during(first, stop, change):
    return lambda index, epoch: first <= index < stop and change(epoch)


def with_qrs(conduction, changed=0):
    return lambda epoch: vars(epoch).update(conduction=conduction, qrs_changed=changed)


def spoil(epoch):
    for lead in epoch.leads:
        lead.withhold_st(codes.ARTEFACT)


@pytest.mark.parametrize(
    ("levels", "slope_uv_s", "expected"),
    [
        (shifted(-100), 699, "positive"),
        (shifted(-99), -1000, "negative"),
        (shifted(-100), 700, "upsloping_st"),
        (shifted(-300, epochs=(40, 42)), 0, "negative"),
        (shifted(-300, epochs=(70, 73)), 0, "positive"),  # in recovery alone
        (shifted(-300, AVR), 0, "negative"),
        (shifted(-99, rest_uv=-60), 0, "negative"),  # only what is new counts
        (shifted(-100, rest_uv=-60), 0, "positive"),
        (shifted(-240, rest_uv=150), 0, "negative"),  # and only below the isoelectric level
        (shifted(0, rest_uv=-110), 0, "resting_depression"),
        (shifted(-200, rest_uv=-110), 0, "resting_depression"),
        (shifted(100, V2, rest_uv=150), 0, "positive"),
        (shifted(99, V2, rest_uv=150), 0, "negative"),
        *((shifted(300, lead), 0, "negative") for lead in (V1, AVR, AVL)),
        (shifted(np.nan, epochs=(56, 60)), 0, "negative"),  # V4 and V6 stand in for V5
        (shifted(np.nan, slice(5, 7), (56, 60)), 0, "too_few_points"),
        (shifted(np.nan, slice(5, 7), (0, 12)), 0, "no_rest"),
    ],
)
def test_the_guidelines_criteria(levels, slope_uv_s, expected):
    assert guideline(review(st_uv=levels, slope_uv_s=slope_uv_s)) == expected


def test_a_change_has_its_leads_size_onset_and_end():
    levels = shifted(-150) + shifted(-120, 1, (35, 65)) + shifted(250, V2, (80, 92))
    levels[50:52, V5], levels[45, 1], levels[70, V5] = -220, -900, np.nan
    summary = review(st_uv=levels, slope_uv_s=0).summary
    assert summary.change_leads == [1 << V2, 1 << V5 | 1 << 1, 0, 0]
    assert (summary.change_lead[:2], summary.change_uv[:2]) == ([V2, V5], [250, 220])
    assert (summary.change_onset[:2], summary.change_resolved[:2]) == ([80, 35], [MISSING, 71])


@pytest.mark.parametrize("t_uv", [-300, 300])
def test_a_t_wave_that_comes_closer_is_no_st_change(t_uv):
    closer = during(40, 70, lambda epoch: setattr(epoch.leads[V2], "st_point_uv", t_uv))
    assert guideline(review(slope_uv_s=0, edit=closer)) == "negative"


def test_elevation_over_a_q_wave_is_neither_positive_nor_negative():
    infarct = during(0, 92, lambda epoch: setattr(epoch, "q_waves", 1 << V2))
    assert guideline(review(st_uv=shifted(250, V2), edit=infarct)) == "elevation_over_q"


def test_rest_is_what_came_just_before_the_marker():
    bpm = np.r_[np.full(6, 60), np.full(14, 75), BPM[20:]]  # lying, then standing
    levels = shifted(-80, epochs=(6, 92)) + shifted(-40)
    assert guideline(review(None, bpm, [(20, STAGE)], levels, 0)) == "negative"
    assert guideline(review(None, bpm, [(6, STAGE)], levels, 0)) == "positive"
    assert guideline(review(None, bpm, [(0, STAGE)], levels, 0)) == "no_rest"


def test_pryors_rule_needs_a_normal_resting_ecg():
    assert st(review(st_uv=-80, slope_uv_s=0)) == ("indeterminate", "resting_depression")
    assert st(review(st_uv=-110)) == ("indeterminate", "resting_depression")


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (during(0, 92, with_qrs(codes.QRS_LEFT_BLOCK)), "left_block"),
        (during(0, 6, with_qrs(codes.QRS_PACED)), "paced"),
        (during(0, 92, with_qrs(codes.QRS_WIDE)), "wide_qrs"),
        (during(57, 64, with_qrs(codes.QRS_LEFT_BLOCK, 1)), "conduction_changed"),
        (during(48, 60, spoil), "artefact"),
        (during(20, 30, with_qrs(codes.QRS_LEFT_BLOCK, 1)), None),  # over before the last third
        (during(48, 52, spoil), None),
    ],
)
def test_a_verdict_is_given_only_where_its_rule_applies(edit, reason):
    records = review(edit=edit)
    assert (qtd(records)[1], guideline(records)) == (reason, reason or "negative")
    assert st(records) == (("indeterminate", reason) if reason else ("negative", 0))


def test_depression_counts_before_a_block_and_not_during_it():
    block = during(50, 70, with_qrs(codes.QRS_LEFT_BLOCK, 1))
    for first, expected in (47, "positive"), (50, "conduction_changed"):
        records = review(st_uv=shifted(-200, epochs=(first, 70)), slope_uv_s=0, edit=block)
        assert guideline(records) == expected


@pytest.mark.parametrize(("lead", "expected"), [(V2, "negative"), (V5, "positive")])
def test_right_block_rules_out_only_v1_to_v3(lead, expected):
    qt_ms = course_ms()
    qt_ms[:, lead] += 80
    block = during(0, 92, with_qrs(codes.QRS_RIGHT_BLOCK))
    records = review(qt_ms, st_uv=shifted(-200, lead), slope_uv_s=0, edit=block)
    assert guideline(records) == qtd(records)[0] == expected


def test_filled_gaps_do_not_count_as_measured():
    qt_ms = course_ms()
    qt_ms[:, V5] += 80
    gaps = [k for k in range(42, 60) if k not in (45, 52, 59)]
    one_lead = qt_ms.copy()
    qt_ms[gaps] = one_lead[gaps, V5] = np.nan
    assert qtd(review(qt_ms)) == ("indeterminate", "too_few_points")
    assert qtd(review(one_lead)) == ("negative", None)


@pytest.mark.parametrize(
    ("markers", "estimated"),
    [
        ([], codes.START_ESTIMATED | codes.PEAK_ESTIMATED),
        ([(6, STAGE)], codes.PEAK_ESTIMATED),
        ([(60, RECOVERY)], codes.START_ESTIMATED),
        ([(6, STAGE), (60, RECOVERY)], 0),
    ],
)
def test_the_summary_says_which_bounds_were_estimated(markers, estimated):
    assert review(markers=markers).summary.estimated == estimated
