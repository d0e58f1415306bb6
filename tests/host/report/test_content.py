"""What the page holds before any script runs."""

import base64
import json
import re
import subprocess
import sys
from copy import deepcopy

import numpy as np
import pytest

import ecgcart
from ecgcart import report, synth
from ecgcart.outputs import formatting
from ecgcart.report import view
from ecgcart.report.chart import ticks
from ecgcart.result import Result

TIME_CHARTS = {"trend", "qt", "coverage", "st"}


def payload(html):
    return json.loads(re.search(r'id="payload">(.*?)</script>', html)[1])


def prose(html):
    body = html[html.index("<body") : html.index("<script")]
    return " ".join(re.sub(r"<[^>]*>", " ", body).split())


def traces(chart, name):
    """By lead."""
    panels = chart["panels"]
    return {panel["lead"]: it for panel in panels for it in panel["series"] if it["name"] == name}


def states(charts, lead):
    cells = charts["coverage"]["panels"][0]["cells"]
    return [cells["words"][code] for code in cells["codes"][lead]]


def test_the_page_states_verdicts_figures_and_provenance(exercise):
    text = prose(report.render(exercise))
    qtd, st = exercise.data["summary"]["qtd"], exercise.data["summary"]["st"]
    assert f"QT dispersion {qtd['verdict']} {qtd['late_ms']:.1f} ms over the last third" in text
    assert "ST segment positive New horizontal or downsloping depression in " in text
    assert f"rule positive {st['findings']} findings" in text
    assert "Exercise time 4:00" in text
    assert "For research use only" in text
    assert f"ecgcart {ecgcart.__version__} · result format 1 · profile: default" in text


def test_the_charts_hold_the_results_values(exercise):
    charts = payload(report.render(exercise))["charts"]
    assert set(charts) == TIME_CHARTS | {"qt-rr", "st-hr", "cosine-rr"}
    epochs, qtd = exercise.data["epochs"], exercise.data["summary"]["qtd"]
    v5 = exercise.data["record"]["leads"].index("V5")
    for chart, name, lead, values in [
        ("trend", "Trend of the widest pairs", None, qtd["trend_ms"]),
        ("trend", "Longest − shortest QT", None, [e["qtd_ms"] for e in epochs]),
        ("trend", "Heart rate", None, [e["hr_bpm"] for e in epochs]),
        ("qt", "Fitted parabolas", v5, qtd["leads"]["V5"]["fit_ms"]),
        ("st", "ST60: at J + 60 ms", v5, [e["leads"]["V5"]["st60_uv"] for e in epochs]),
    ]:
        assert traces(charts[chart], name)[lead]["y"] == values, name
    for chart, key in ("qt-rr", "qt_rr"), ("st-hr", "st_hr"):
        loop = traces(charts[chart], "Recovery").popitem()[1]
        points = [[x, y] for x, y in zip(loop["x"], loop["y"], strict=True) if y is not None]
        assert points == exercise.data["figures"][key]["recovery"][: len(points)]


@pytest.mark.parametrize(
    ("low", "high", "most", "labels"),
    [
        (0, 14, 16, "0 1 2 3 4 5 6 7 8 9 10 11 12 13 14"),
        (-230, 130, 4.5, "−200 −100 0 100"),
        (0.7, 1.0, 4, "0.7 0.8 0.9 1.0"),
        (58, 162, 3, "100 150"),
    ],
)
def test_an_axis_has_round_ticks_at_their_values(low, high, most, labels):
    expected = [(float(label.replace("−", "-")), label) for label in labels.split()]
    assert ticks(low, high, most) == expected


def test_the_beats_are_the_results_averages(exercise):
    beats = payload(report.render(exercise))["beats"]
    average = exercise.averages[20]
    for name, lead in zip(beats["leads"], beats["epochs"][20]["leads"], strict=True):
        uv = np.frombuffer(base64.b64decode(lead["uv"]), "<i2")
        first = int(beats["first_sample_ms"] - average.start_ms) // 2
        assert len(uv) > 250
        assert np.abs(uv - average.uv[name][first : first + len(uv)]).max() <= 0.5


def test_the_map_says_why_a_lead_was_not_measured(exercise):
    html = report.render(exercise)
    v3 = states(payload(html)["charts"], exercise.data["record"]["leads"].index("V3"))
    assert (v3[5], v3[14], v3[25]) == ("measured", "no signal", "measured")
    assert formatting.why("no_signal") in prose(html)


def test_a_rejected_point_is_drawn_as_rejected(exercise):
    result = Result(deepcopy(exercise.data), exercise.averages)
    result.data["summary"]["qtd"]["leads"]["I"]["rejected"] = [7]
    charts = payload(report.render(result))["charts"]
    rejected = traces(charts["qt"], "Rejected")[0]["y"]
    qt_ms = result.data["epochs"][7]["leads"]["I"]["qt_ms"]
    assert [(slot, ms) for slot, ms in enumerate(rejected) if ms] == [(7, qt_ms)]
    assert traces(charts["qt"], "Measured")[0]["y"][7] is None
    assert states(charts, 0)[7] == "rejected"


def test_the_cosine_loop_is_the_cosrt_methods_when_that_was_run(exercise):
    loop = payload(report.render(exercise))["charts"]["cosine-rr"]
    cosines = [e["qrs_t_cosine"] for e in exercise.data["epochs"] if e["phase"] == "exercise"]
    assert [y for y in traces(loop, "Exercise")[None]["y"] if y is not None] == [
        c for c in cosines if c
    ]

    recording = synth.exercise_test(rest_s=20, exercise_s=60, recovery_s=30).recording
    result = ecgcart.analyze(recording, methods=["pryor", "christov", "sahinoglu", "cosrt"])
    html = report.render(result)
    bins = result.data["methods"]["cosrt"]["kors"]["bins"]["exercise"]
    loop = traces(payload(html)["charts"]["cosine-rr"], "Exercise")[None]
    assert loop["y"] == [row["mean"] for row in bins]
    assert f"Christov: QT in II {result.data['methods']['christov']['qt_ms']:.0f} ms" in prose(html)


def test_a_resting_record_gets_a_small_page_without_charts(resting):
    html = report.render(resting)
    assert payload(html)["charts"] == {}
    assert len(html) < 200_000
    assert f"QT {resting.data['epochs'][0]['qt_ms']:.0f} ms" in prose(html)
    assert f"No verdict on QT dispersion or ST. {formatting.why('no_exercise')}" in prose(html)


def test_a_long_rest_gets_trends_but_nothing_about_exercise():
    html = report.render(ecgcart.analyze(synth.resting_record(60).recording))
    assert set(payload(html)["charts"]) == TIME_CHARTS
    assert "stage" not in prose(html).lower()


def test_a_long_recording_is_thinned_but_keeps_what_the_verdicts_rest_on(exercise, monkeypatch):
    monkeypatch.setattr(view, "MOST_EPOCHS", 16)
    result = Result(deepcopy(exercise.data), exercise.averages)
    last = result.data["epochs"][-1]
    result.data["epochs"] += [
        last | {"start_s": 10 * k, "end_s": 10 * k + 10} for k in range(36, 1000)
    ]
    result.data["record"]["duration_s"] = 10_000
    html = report.render(result)
    assert len(payload(html)["beats"]["epochs"]) <= 16 + 36
    assert "of 1000 ten-second epochs" in prose(html)
    shown = traces(payload(html)["charts"]["trend"], "Trend of the widest pairs")[None]["y"]
    trend_ms = result.data["summary"]["qtd"]["trend_ms"]
    assert list(filter(None, shown)) == list(filter(None, trend_ms))


def test_a_name_that_is_not_unicode_can_be_written(resting, tmp_path):
    result = Result(deepcopy(resting.data), resting.averages)
    result.data["record"]["name"] = b"caf\xe9".decode(errors="surrogateescape")
    report.write(result, tmp_path / "report.html")
    assert "caf?" in (tmp_path / "report.html").read_text("utf-8")


def test_writing_a_report_imports_no_heavy_library():
    script = (
        "import sys, ecgcart.report;print(*{'scipy', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (formatting.number(None), "–"),
        (formatting.number(-0.04, 1, signed=True), "0.0"),
        (formatting.number(-12), "−12"),
        (formatting.clock(3599.6), "1:00:00"),
        (formatting.length(840), "14 min"),
        (formatting.share(1, 1000), "<1%"),
        (formatting.share(999, 1000), ">99%"),
        (formatting.plain("no_qrs_bounds"), "no QRS bounds"),
    ],
)
def test_wording(said, expected):
    assert said == expected
