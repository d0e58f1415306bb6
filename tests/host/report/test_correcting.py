"""A reader corrects the report in headless Chromium."""

import json
import shlex

import numpy as np
import pytest
from playwright.sync_api import expect

import ecgcart
from ecgcart import cli, synth
from report_picture import READY

TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, lead):
    page.locator("#lead-table").get_by_role("cell", name=lead, exact=True).click()


def qt_ms(page):
    return int(page.locator("#qt-input").input_value())


def grip(page):
    """The middle of T end's handle, and the pixels to a millisecond."""
    page.locator("#t-end").scroll_into_view_if_needed()
    box = page.locator("#t-end").bounding_box()
    px_per_mm = page.locator("#enlarged svg").evaluate("it => it.getScreenCTM().a")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, px_per_mm / 20


def drag(page, by_ms):
    x, y, px_per_ms = grip(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + by_ms * px_per_ms, y, steps=3)
    page.mouse.up()


def save(page, folder):
    with page.expect_download() as caught:
        press(page, "Save corrections")
    path = folder / caught.value.suggested_filename
    caught.value.save_as(path)
    return path


def rows(path):
    return path.read_text().partition("value\n")[2].split()


def reload(page):
    page.reload()
    page.wait_for_selector(READY)


def test_drag_save_apply_and_the_verdict_changes(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = synth.exercise_test(rest_s=20, exercise_s=120, recovery_s=15, peak_hr_bpm=110)
    np.save("my test.npy", test.signal_uv())
    flags = shlex.split("--fs 500 --leads standard --units uV --stages 20 --recovery 140 --out out")
    assert cli.main(["analyze", "my test.npy", *flags]) == 0

    def apply(page):
        path = save(page, tmp_path)
        assert cli.main(shlex.split(page.locator("#command").inner_text())[1:]) == 0
        return path, json.loads((tmp_path / "out" / "result.json").read_text())

    with visit(tmp_path / "out" / "report.html") as page:
        verdict = page.locator(".verdict", has_text="QT dispersion")
        expect(page.locator("#pending")).to_be_hidden()
        choose(page, "V5")
        page.select_option("#scope", "all")
        drag(page, 70)
        expect(page.locator("#pending")).to_contain_text("are still the automatic ones")
        expect(verdict.locator("b")).to_have_text("negative")

        _, data = apply(page)
        for epoch in data["epochs"]:
            lead = epoch["leads"]["V5"]
            assert lead["qt_ms"] - lead["automatic_qt_ms"] == pytest.approx(70, abs=1.5)
        reload(page)
        expect(verdict.locator("b")).to_have_text("positive")
        expect(verdict).to_contain_text("Automatic verdict: negative")
        expect(page.locator("#corrected")).to_contain_text("16 QTs set")
        expect(page.locator("#lead-table")).to_contain_text("corrected, was")
        expect(page.locator("#pending")).to_be_hidden()

        choose(page, "V5")
        press(page, "Restore")
        choose(page, "V2")
        page.select_option("#scope", "all")
        press(page, "lead")
        expect(page.locator("#pending")).to_contain_text("17 edited values")
        path, data = apply(page)
        assert "0,155,V2,exclude," in rows(path)
        assert (data["corrections"]["moved"], data["corrections"]["excluded"]) == (15, 16)

    np.save("my test.npy", -test.signal_uv())
    assert cli.main(["analyze", "my test.npy", *flags, "--corrections", path.name]) == 2


@pytest.fixture(scope="module")
def short():
    """Two epochs, so that the page has no charts to wait for."""
    return ecgcart.analyze(synth.resting_record(20).recording)


def test_keys_undo_and_a_reload(visit, short, tmp_path):
    with visit(short) as page:
        page.keyboard.press("n")
        expect(page.locator("#doubt")).to_contain_text("1 of 24: ")
        page.keyboard.press("n")
        page.keyboard.press("Shift+N")
        expect(page.locator("#doubt")).to_contain_text("1 of 24: ")

        page.keyboard.press("ArrowLeft")
        choose(page, "V4")
        was_ms = qt_ms(page)
        page.locator("#t-end").click()
        expect(page.locator("#pending")).to_be_hidden()  # a click is no drag
        for key in "ArrowRight", "Shift+ArrowRight", "Escape", "Shift+ArrowLeft", "Control+z":
            page.keyboard.press(key)
        assert qt_ms(page) == was_ms + 12
        page.keyboard.press("ArrowRight")
        press(page, "epoch")
        reload(page)
        assert rows(save(page, tmp_path)) == [f"0,10,V4,qt_ms,{was_ms + 12}", "10,20,all,exclude,"]

        press(page, "Undo")
        page.keyboard.press("ArrowLeft")
        choose(page, "II")
        page.select_option("#scope", "span")
        page.select_option("#span-to", label="0:20")
        press(page, "QT")
        choose(page, "V4")
        page.select_option("#scope", "epoch")
        for typed in "5", "432":
            page.fill("#qt-input", typed)
            page.keyboard.press("Enter")
        assert rows(save(page, tmp_path)) == ["0,20,II,exclude_qt,", "0,10,V4,qt_ms,432"]
        page.get_by_role("link", name="Discard").click()
        expect(page.locator("#pending")).to_be_hidden()


def test_a_finger_drags_t_end_on_a_tablet(visit, short):
    with visit(short, **TABLET) as page:
        was_ms = qt_ms(page)
        x, y, px_per_ms = grip(page)
        screen = page.context.new_cdp_session(page)
        for kind, by_ms in ("touchStart", 0), ("touchMove", -20), ("touchMove", -40):
            points = [{"x": x + by_ms * px_per_ms, "y": y}]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(page.locator("#pending")).to_be_visible()
        assert qt_ms(page) == pytest.approx(was_ms - 40, abs=1)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
