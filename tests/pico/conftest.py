"""`make pico-check`: the firmware on the emulated Pico. Its figures are printed at the end."""

import pytest

from ecgcart.mpy import toolchain


@pytest.fixture(autouse=True)
def patient_host(monkeypatch):
    """The emulator is as slow as this computer makes it, so no time-out of the host's may end."""
    if reason := toolchain.pico_missing():
        pytest.fail(reason)
    monkeypatch.setenv("ECGCART_PATIENCE", "100")


@pytest.fixture
def within(request):
    """Notes a figure for the table, and holds it to its limit."""
    missed = []

    def note(label, value, *, below=None, at_least=None):
        limit = f"under {below:,}" if at_least is None else f"{at_least:,} or more"
        request.node.user_properties.append((label, f"{value:>9,}   {limit}"))
        if not (value < below if at_least is None else value >= at_least):
            missed.append(f"{label} is {value:,}, and must be {limit}")

    yield note
    assert not missed


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    if figures := [figure for report in reports for figure in report.user_properties]:
        terminalreporter.section("on an emulated Pico at 125 MHz, with no model of its flash cache")
        for label, text in sorted(figures):
            terminalreporter.line(f"{label:<40}{text}")
