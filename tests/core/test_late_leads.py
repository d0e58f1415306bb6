"""Leads that join after the QRS template was learnt."""

import numpy as np
import pytest

from hearts import LEADS, Beat, analyze, assert_found, regular, render, values

LIMB, CHEST = LEADS[:2], LEADS[2:]
BEAT = Beat(later_ms={"V3": 30})
INVERTED = Beat(qrs_ms=150, qrs_uv=-1500, p_uv=0)  # ectopic in every lead


def labels(result):
    return "".join(beat["label"][0] for beat in result["beats"])


def reasons(epoch, leads):
    return {epoch["leads"][lead]["reason"] for lead in leads}


def assert_as_if_always_there(epoch, plain, leads):
    assert values(epoch, "qt_ms", leads) == pytest.approx(values(plain, "qt_ms", leads), abs=4)
    true_ms = [430 if lead == "V3" else 400 for lead in leads]
    assert values(epoch, "qt_ms", leads) == pytest.approx(true_ms, abs=10)


@pytest.mark.parametrize("off", [np.nan, 0])
@pytest.mark.parametrize("late", [["V3"], CHEST])
def test_electrodes_attached_after_a_minute_are_measured_in_that_epoch(late, off):
    beats = regular(BEAT, seconds=70)
    uv = render(beats, 70)
    plain = analyze(uv)["epochs"][6]
    uv[:31000, [LEADS.index(lead) for lead in late]] = off
    result = analyze(uv)
    assert labels(result) == "d" * 70
    assert reasons(result["epochs"][5], late) == {"no_signal"}
    assert_as_if_always_there(result["epochs"][6], plain, LEADS)


def test_a_lead_that_joins_for_two_beats_has_too_few():
    uv = render(regular(seconds=20), 20)
    uv[:9000, 0] = np.nan
    epoch = analyze(uv)["epochs"][1]
    assert reasons(epoch, ["I", "III", "aVF"]) == {"too_few_beats"}
    assert reasons(epoch, LEADS[1:]) == {None}


@pytest.mark.parametrize("switch_s", [15.2, 21.2])
def test_groups_that_never_overlap_share_no_average(switch_s):
    beats = regular(BEAT, seconds=30)
    beats[18] = (18.5, INVERTED)
    uv = render(beats, 30)
    plain = analyze(uv)["epochs"]
    switch = round(switch_s * 500)
    uv[:switch, 2:] = uv[switch:, :2] = np.nan
    result = analyze(uv)
    assert_found(result, beats)
    assert labels(result) == "d" * 18 + "e" + "d" * 11
    _, second, third = result["epochs"]
    assert_as_if_always_there(second, plain[1], LIMB)
    assert reasons(second, CHEST) == {"too_few_beats" if switch_s < 20 else "no_signal"}
    assert_as_if_always_there(third, plain[2], CHEST)
    assert reasons(third, LIMB) == {"no_signal"}
