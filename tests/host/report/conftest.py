from contextlib import contextmanager
from pathlib import Path

import pytest

import ecgcart
from ecgcart import report, synth
from report_picture import READY, SCREEN, chromium, find_chromium


@pytest.fixture(scope="session")
def exercise():
    """Six minutes with ST depression, and V3 off for the third one."""
    test = synth.exercise_test(
        rest_s=30, exercise_s=240, recovery_s=90, dispersion_ms=80, st_depression_uv=300
    )
    signal = test.signal_uv()
    signal[120 * 500 : 180 * 500, test.recording.leads.index("V3")] = float("nan")
    test.recording.read = lambda start, stop: signal[start:stop]
    return ecgcart.analyze(test.recording)


@pytest.fixture(scope="session")
def resting():
    return ecgcart.analyze(synth.resting_record().recording)


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Opens a report, or a result's. Leaving it fails on any console message, error or request."""
    with chromium(find_chromium() or pytest.skip("chromium is not on PATH")) as browser:

        @contextmanager
        def visit(path, **device):
            if not isinstance(path, Path):
                result, path = path, tmp_path_factory.mktemp("report") / "report.html"
                report.write(result, path)
            page = browser.new_page(**{"viewport": SCREEN} | device)
            page.set_default_timeout(90_000)
            events = []
            page.on("console", lambda message: events.append(message.text))
            page.on("pageerror", lambda error: events.append(error.stack))
            page.on("request", lambda request: events.append(request.url))
            page.goto(path.as_uri())
            page.wait_for_selector(READY)
            yield page
            page.close()
            assert {it for it in events if not it.startswith(("data:", "blob:"))} == {path.as_uri()}

        yield visit
