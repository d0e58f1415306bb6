"""The page in headless Chromium."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import ecgcart
from ecgcart import synth
from ecgcart.result import Result

PX_PER_MM = 96 / 25.4
MARKUP = '</script><img src=x onerror=alert(1)><b>"}&amp;%{y}'


@pytest.fixture(scope="module")
def page(visit, exercise):
    with visit(exercise) as page:
        yield page


def click(page, chart, panel, across, down=0.5):
    area = page.locator(f"#{chart} .panel").nth(panel)
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    spot = box["x"] + across * box["width"], box["y"] + down * box["height"]
    page.mouse.click(*spot)
    return spot


def points(locator):
    return np.array(re.findall(r"-?[\d.]+", locator.get_attribute("d")), float).reshape(-1, 2)


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def test_the_first_screen_holds_the_verdicts_the_trend_and_the_beats(page):
    page.evaluate("scrollTo(0, 0)")
    for part in ".notice", ".verdicts", ".key-figures", "#quality", "#trend", "#twelve":
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_click_on_the_trend_changes_the_beats(page, exercise):
    page.get_by_role("button", name="Peak").click()
    at_peak = page.locator("#twelve g .wave").first.get_attribute("d")
    x, _ = click(page, "trend", 1, 95 / 360)
    expect(page.locator("#epoch-title")).to_have_text("1:30–1:40, exercise stage 1")
    assert page.locator("#twelve g .wave").first.get_attribute("d") != at_peak
    assert page.locator("#twelve g .wave").count() == page.locator("#twelve .rest").count() == 12
    assert page.locator("#trend .cursor").last.bounding_box()["x"] == pytest.approx(x, abs=1.5)
    qt_ms = exercise.data["epochs"][9]["leads"]["V2"]["qt_ms"]
    expect(page.locator("#twelve")).to_contain_text(f"V2 QT {qt_ms:.0f}")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#epoch-title")).to_contain_text("1:40–1:50")


def test_the_trend_is_drawn_at_its_values_and_names_them(page, exercise):
    trend_ms = exercise.data["summary"]["qtd"]["trend_ms"]
    panel = page.locator("#trend g:has(> .panel)").nth(1)
    zero_px = sum(float(panel.locator(".panel").get_attribute(it)) for it in ("y", "height"))
    fifty_px = float(panel.locator("> .dashed").get_attribute("d").split()[1].partition("H")[0])
    drawn = points(panel.locator(".series").nth(1).locator("path").first)
    assert 50 * (zero_px - drawn[:, 1]) / (zero_px - fifty_px) == pytest.approx(trend_ms, abs=0.1)
    click(page, "trend", 0, 255 / 360)
    expect(page.locator("#trend .tip")).to_contain_text("4:10")
    shown_bpm = float(page.locator("#trend .tip").inner_text().split()[-1])
    assert shown_bpm == pytest.approx(exercise.data["epochs"][25]["hr_bpm"], abs=0.5)


def test_a_click_on_a_loop_chooses_the_nearest_points_epoch(page):
    click(page, "qt-rr", 0, 0.01, 0.99)  # the shortest RR and QT
    expect(page.locator("#epoch-title")).to_contain_text(re.compile("^4:[123]0"))


def test_a_click_on_the_map_shows_that_lead_and_its_reason(page):
    click(page, "coverage", 0, 145 / 360, 8.5 / 12)
    expect(page.locator("#epoch-title")).to_contain_text("2:20–2:30")
    expect(page.locator("#enlarged")).to_have_text("V3 no signal")
    expect(page.locator("#twelve")).to_be_in_viewport(ratio=0.99)


def test_a_click_on_a_leads_qt_chooses_that_lead(page):
    click(page, "qt", 6, 0.5)
    expect(page.locator("#enlarged .name")).to_contain_text("V2")


def test_the_drawn_marks_measure_the_reported_qt(page, exercise):
    page.locator(".stages td[data-slot]").nth(1).click()
    epoch = exercise.data["epochs"][exercise.data["summary"]["st"]["stages"][1]["epoch"]]
    expect(page.locator("#enlarged")).to_contain_text("QJT peakT endII")
    q_mm, _, peak_mm = (points(mark)[0, 0] for mark in page.locator("#enlarged .mark").all())
    touch, end = points(page.locator("#enlarged .tangent"))
    lead = epoch["leads"]["II"]
    assert (end[0] - q_mm) * 20 == pytest.approx(lead["qt_ms"], abs=0.4)
    assert (peak_mm - q_mm) * 20 == pytest.approx(lead["t_peak_ms"] - lead["qrs_onset_ms"], abs=0.4)
    parabola = points(page.locator("#enlarged .parabola"))
    assert np.interp(touch[0], *parabola.T) == pytest.approx(touch[1], abs=0.03)
    wave = points(page.locator("#enlarged .wave"))
    baseline_mm = points(page.locator("#enlarged .level"))[0, 1]
    r_uv = exercise.averages[exercise.data["epochs"].index(epoch)].uv["II"].max()
    assert (baseline_mm - wave[:, 1].min()) * 100 == pytest.approx(r_uv, abs=1.5)


def test_the_strip_is_the_recording_in_every_lead(page, exercise):
    click(page, "trend", 1, 115 / 360)
    expect(page.locator("#strip")).to_contain_text("1:50")
    recording = exercise.origin.held
    signal = recording.read(110 * 500, 120 * 500)
    expect(page.locator("#strip .name")).to_have_text(list(recording.leads))
    for trace, uv in zip(page.locator("#strip .trace").all(), signal.T, strict=True):
        assert np.ptp(points(trace)[:, 1] - uv) <= 12  # III sums two lanes in steps of 5 µV
    page.keyboard.press("ArrowRight")  # V3 is off from here on
    expect(page.locator("#strip .trace").nth(8)).to_have_attribute("d", "")


def test_an_ectopic_beat_is_a_click_away_and_is_not_averaged(visit):
    test = synth.resting_record(20, ectopics_per_min=12, seed=1)
    result = ecgcart.analyze(test.recording)
    last = [beat for beat in result.data["beats"] if beat["label"] == "ectopic"][:3][-1]
    index = int(last["time_s"] // 10)
    with visit(result) as page:
        page.locator("#runs a").last.click()
        expect(page.locator("#strip")).to_be_in_viewport(ratio=0.99)
        expect(page.locator("#strip")).to_have_attribute("data-shown", str(index))
        averaged = page.locator("#strip .beat:not(.left-out)")
        expect(averaged).to_have_count(result.data["epochs"][index]["beats"])
        marks = page.locator("#strip .ectopic.left-out circle").all()
        times_s = [10 * index + (float(it.get_attribute("cx")) - 15) / 25 for it in marks]
        assert pytest.approx(last["time_s"]) in times_s


def test_it_prints_on_a4_with_the_beats_to_scale(page):
    assert printed_pages(page) in (6, 7)  # a long list of reasons pushes the loops over
    page.emulate_media(media="print")
    try:
        cell = page.locator("#twelve .target").first
        assert cell.bounding_box()["width"] / PX_PER_MM == pytest.approx(40, abs=0.1)  # 800 ms
        for part in page.locator("main, aside").all():
            assert part.evaluate("it => it.scrollWidth") <= 190 * PX_PER_MM
        expect(page.locator(".printed-strip h2")).to_contain_text(["Rest strip", "Peak strip"])
        for strip in page.locator(".printed-strip").all():
            trace = strip.locator(".trace").first.evaluate("it => it.getScreenCTM().a")
            assert 500 * trace / PX_PER_MM == pytest.approx(25, abs=0.01)  # a second
    finally:
        page.emulate_media(media="null")


def test_a_resting_report_is_one_page_and_its_strip(visit, resting):
    with visit(resting) as page:
        expect(page.locator("#lead-table tbody tr")).to_have_count(12)
        expect(page.locator(".chart, [data-step]")).to_have_count(0)
        assert printed_pages(page) == 2


def test_a_recording_without_a_heartbeat_still_gets_a_page(visit):
    noise = np.random.default_rng(0).normal(0, 3, (20_000, 2))
    with visit(ecgcart.analyze(noise, fs=500, leads=["II", "V5"], units="uV")) as page:
        expect(page.locator(".warnings")).to_contain_text("no repeating heartbeat")
        expect(page.locator(".tangent:not(i), #qt, #st")).to_have_count(0)


def test_text_from_a_two_lead_recording_stays_text(visit):
    test = synth.exercise_test(rest_s=20, exercise_s=100, recovery_s=40, leads=["V2", "V5"])
    result = ecgcart.analyze(test.recording)
    data = json.loads(json.dumps(result.data).replace('"V5"', json.dumps(MARKUP)))
    data["record"]["name"] = data["settings"]["note"] = MARKUP
    data["warnings"] = [MARKUP]
    with visit(Result(data, result.averages)) as page:
        assert page.title() == f"{MARKUP} · ecgcart"
        for part in "h1", ".warnings", "#provenance", "#qt", "#coverage", "#twelve", ".stages":
            expect(page.locator(part)).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)
        expect(page.locator(".verdict").first).to_contain_text("indeterminate")
