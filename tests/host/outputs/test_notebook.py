import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import ecgcart
from ecgcart import synth


@pytest.fixture(scope="module")
def result():
    test = synth.exercise_test(rest_s=20, exercise_s=100, recovery_s=10, leads=["V2", "V5"])
    recording = replace(test.recording, name="<b>$x")
    return ecgcart.analyze(recording, corrections=[(0, 10, "V5", "qt_ms", 430)])


def test_the_frames_are_tidy(result):
    epochs = result.data["epochs"]
    leads = result.to_frame()
    assert leads[["epoch", "lead"]].values.tolist() == [
        [index, lead] for index in range(13) for lead in ("V2", "V5")
    ]
    assert leads.query("lead == 'V2'").qt_ms.tolist() == [e["leads"]["V2"]["qt_ms"] for e in epochs]
    assert leads.query("corrected")[["start_s", "qt_ms"]].values.tolist() == [[0, 430]]

    whole = result.to_frame("epochs")
    assert whole.hr_bpm.tolist() == [epoch["hr_bpm"] for epoch in epochs]
    assert whole.qrs_t_cosine.dtype == float and whole.qrs_t_cosine.isna().all()

    beats = result.to_frame("beats")
    assert beats.averaged.sum() == whole.beats.sum()
    assert (beats.epoch == beats.time_s // 10).all()
    assert beats.query("phase == 'rest'").rr_ms.mean() == pytest.approx(60_000 / 70, rel=0.03)


def test_the_figures_show_the_results_values(result):
    def lines(axes):
        return {line.get_label(): line for line in axes.lines}

    drawn = lines(result.plot_trend().axes[-1])["Trend of the widest pairs"].get_ydata()
    trend_ms = np.array(result.data["summary"]["qtd"]["trend_ms"], float)
    np.testing.assert_array_equal(drawn, trend_ms)

    figure = result.plot_beat(0, "V5")
    marks_ms = {label: line.get_xdata()[0] for label, line in lines(figure.axes[0]).items()}
    automatic_ms = result.data["epochs"][0]["leads"]["V5"]["automatic_qt_ms"]
    assert marks_ms["T end"] - marks_ms["Q"] == pytest.approx(430)
    assert marks_ms["Automatic T end"] - marks_ms["Q"] == pytest.approx(automatic_ms, abs=0.2)


def test_what_is_not_there_is_named(result):
    for call, cause in [
        (lambda: result.plot_beat(13), "no epoch 13"),
        (lambda: result.plot_beat(0, "V1"), "it has V2, V5"),
        (lambda: result.to_frame("waves"), "no table 'waves'"),
    ]:
        with pytest.raises(ecgcart.InputError, match=cause):
            call()


def test_a_result_without_a_beat_still_has_frames():
    result = ecgcart.analyze(np.zeros((5000, 1)), fs=500, leads=["II"], units="uV")
    assert [len(result.to_frame(it)) for it in ("leads", "epochs", "beats")] == [1, 1, 0]


def test_the_summary_is_short_and_keeps_text_as_text(result):
    html = result._repr_html_()
    assert "&lt;b&gt;$x" in html and "<b>$x" not in html
    assert "QT dispersion" in html and "1 QT set" in html
    assert len(html) < 3000 and len(repr(result)) < 80


def test_a_result_can_be_pickled(result):
    assert pickle.loads(pickle.dumps(result)).data == result.data


def test_no_notebook_library_is_imported_until_it_is_used():
    script = (
        "import sys, ecgcart; ecgcart.analyze, ecgcart.Result, ecgcart.write;"
        "print(*{'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"
