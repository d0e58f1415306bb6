"""Which strips a report holds, and what leads to them."""

import json
import re
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

import benches
import ecgcart
from ecgcart import cli, report, synth
from ecgcart.outputs import formatting
from ecgcart.report import doubts, review, strips, view
from ecgcart.result import Origin
from ecgcore.layout import LEAD_NAMES
from hearts import Beat, regular, render

FLAGS = {"fs": 250, "leads": ["II", "V5"], "units": "uV"}


def kept(html):
    payload = json.loads(re.search(r'id="payload">(.*?)</script>', html)[1])
    return sorted(payload["beats"]["epochs"][int(k)]["index"] for k in payload["strips"]["by_slot"])


def links(html):
    return {
        words: int(slot) for slot, words in re.findall(r'data-slot="(\d+)"[^>]*>([^<]*)</a>', html)
    }


def edited(result):
    return replace(result, data=deepcopy(result.data))


def test_fourteen_noisy_minutes_are_whole_within_the_size_limit(exercise):
    noise = np.random.default_rng(0).normal(0, 1000, (5000, 8)).astype(np.int32)
    assert 84 * len(strips.pack(noise)) < strips.MOST_CHARS
    shown = view.View(exercise)
    packed = sum(len(it["lanes"]) for it in strips.gather(shown, []).by_slot.values())
    per_epoch = (len(report.render(exercise).encode()) - packed) / len(shown.epochs)
    assert 84 * per_epoch + strips.MOST_CHARS < 12e6


def test_without_room_for_all_the_strips_that_matter_stay(exercise, monkeypatch):
    monkeypatch.setattr(strips, "MOST_CHARS", 400_000)
    monkeypatch.setattr(view, "MOST_EPOCHS", 8)
    result, reads = edited(exercise), []
    recording = exercise.origin.held

    def read(start, stop):
        reads.append(stop - start)
        return recording.read(start, stop)

    result.origin = Origin(held=replace(recording, read=read))
    run = [beat for beat in result.data["beats"] if beat["time_s"] > 72][:4]
    for beat in run:
        beat["label"] = "ectopic"
    result.data["warnings"] = ["something at 5:15", "something else from 95 s"]
    html = report.render(result)
    assert {2, 26, 7, 31, 9} <= set(kept(html))  # rest, peak, the run and the warnings
    assert f"holds the signal of {len(kept(html))} of\n    36 epochs" in html
    assert {"run of 4 at 1:12", "5:15", "1:35"} <= set(links(html))
    assert max(reads) < 2 * 5000


def test_wide_runs_and_the_st_verdict_lead_to_their_strips(exercise):
    result = edited(exercise)
    summary = result.data["summary"]
    summary["wide_runs"] = [{"start_s": 83.4, "duration_s": 2.0, "beats": 7, "hr_bpm": 180}]
    found = links(report.render(result))
    assert found["7 beats from 1:23, 2.0 s at 180 bpm"] == 8
    onset_s = summary["st_guideline"]["changes"][0]["onset_s"]
    assert found[f"onset at {formatting.clock(onset_s)}"] == onset_s // 10


def test_a_warning_about_a_gap_leads_to_the_gap(exercise):
    result = edited(exercise)
    result.data["warnings"] = ["gaps between its records come to 60 s"]
    assert links(report.render(result))["2:00"] == 12


def test_a_warning_about_clipping_leads_to_where_it_began():
    signal = render(regular(seconds=30), 30)
    signal *= 7500 / np.abs(signal).max()
    signal[20 * 500 :] *= 1.3
    result = ecgcart.analyze(signal, fs=500, leads=LEAD_NAMES[:8], units="uV")
    assert any(text.endswith("first at 20 s") for text in result.data["warnings"])
    assert links(report.render(result))["0:20"] == 2


def test_a_file_is_read_again_unless_it_has_changed(tmp_path):
    path = tmp_path / "my test.npy"
    np.save(path, synth.resting_record(15, fs_hz=250, leads=FLAGS["leads"]).signal_uv())
    result = ecgcart.analyze(path, "thesis", qrs_bounds_ms=(-40, None), **FLAGS)
    assert result.origin.held is None
    assert kept(report.render(result)) == [0, 1]
    assert review.command(view.View(result), tmp_path) == (
        f"ecgcart analyze '{path}' --fs 250 --leads II,V5 --units uV --profile thesis "
        f"--qrs-onset -40 --corrections 'my test.corrections.csv' --out {tmp_path}"
    )
    np.save(path, np.zeros((1000, 2)))
    html = report.render(result)
    assert kept(html) == [] and "my test.npy has changed" in html


def test_beats_that_a_new_shape_threw_out_of_the_average_are_shown_as_such():
    block = Beat(qrs_ms=150, qt_ms=460, other_axis=True)
    beats = regular(bpm=100, seconds=11.4) + regular(block, bpm=100, seconds=30, first_s=11.5)
    data = ecgcart.analyze(render(beats, 30), fs=500, leads=LEAD_NAMES[:8], units="uV").data
    last_old = [beat for beat in data["beats"] if beat["time_s"] < 11.4][-1]
    assert (last_old["label"], last_old["averaged"]) == ("dominant", False)
    assert sum(it["averaged"] for it in data["beats"]) == sum(it["beats"] for it in data["epochs"])


def test_live_tests_have_their_strips_and_a_command(tmp_path):
    recorded, simulated = tmp_path / "recorded", tmp_path / "simulated"
    with benches.bench(benches.resting(12)) as it, benches.served(it.board) as port:
        assert cli.main(["record", "--port", port, "--out", str(recorded)]) == 0
    assert cli.main(["simulate", str(recorded / "signal.hea"), "--out", str(simulated)]) == 0
    for folder, out in (recorded, recorded / "corrected"), (simulated, simulated):
        html = (folder / "report.html").read_text("utf-8")
        assert kept(html) == [0, 1]
        assert (
            f"analyze {recorded}/signal.hea --corrections signal.corrections.csv --out {out}<"
            in html
        )


@pytest.mark.parametrize("profile", ["default", "thesis"])
def test_the_caption_tells_how_the_profile_ends_qt(resting, profile):
    result = edited(resting)
    result.data["settings"]["profile"] = profile
    html = report.render(result)
    assert (
        ("integer network" in html) == ("meets the baseline" not in html) == (profile == "default")
    )


def test_the_most_doubtful_value_is_an_uncertain_one_that_the_verdict_rests_on(exercise):
    result = edited(exercise)
    result.data["summary"]["qtd"]["pairs"] = [["V2", "V5"]]
    epochs = result.data["epochs"]
    for lead in (lead for epoch in epochs for lead in epoch["leads"].values()):
        lead.update(qt_ms=lead["qt_ms"] or 300, qt_uncertainty_ms=5, in_dispersion=True)
    for index, name, error_ms in (22, "V2", 190), (23, "V5", 180), (5, "V2", 199), (22, "I", 199):
        epochs[index]["leads"][name]["qt_uncertainty_ms"] = error_ms
    epochs[24]["leads"]["V1"].update(qt_uncertainty_ms=170, in_dispersion=False)
    shown = view.View(result)
    found = [(it.slot, shown.leads[it.lead]) for it in doubts.ranked(shown)]
    assert found[:3] == [(22, "V2"), (23, "V5"), (24, "V1")]
    assert found.index((22, "I")) == 2 * 8 + 1 and (5, "V2") not in found
