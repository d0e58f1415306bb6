import ast
import os
import signal
from pathlib import Path

import pytest

from ecgcart import mpy
from ecgcart.mpy.toolchain import pico_missing


def pytest_configure():
    """A shell starts background jobs with Ctrl-C ignored, which our children would inherit."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings: ludb, ptb, mitdb, stdb, noise and formats."""
    folder = os.environ.get("ECGCART_DATA")
    if not folder:
        pytest.skip("set ECGCART_DATA to a folder of real recordings")
    if not Path(folder).is_dir():
        pytest.fail(f"ECGCART_DATA names {folder}, which is not a folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def need():
    """Skips, and says why, when a target or its backend is not set up."""

    def check(target, backend=None):
        if reason := pico_missing() if target == "pico" else mpy.missing(target, backend):
            pytest.skip(reason)

    return check


@pytest.fixture(params=["micropython", "cortex-m"])
def target(request, need):
    need(request.param)
    return request.param


@pytest.fixture
def emulate(need):
    """Runs a script on the emulator, and returns what it printed as a Python value."""

    def run(script, backend=None, **options):
        need("cortex-m", backend)
        return ast.literal_eval(mpy.run(script, "cortex-m", backend, **options).console)

    return run


@pytest.fixture
def emulator(need):
    need("cortex-m")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return forbid_skip((yield))


def forbid_skip(report):
    if report.skipped and os.environ.get("ECGCART_NO_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which ECGCART_NO_SKIP forbids: {report.longrepr}"
    return report
