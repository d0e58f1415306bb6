"""`make examples`: the module's rate converter against the host's, by the QTs of LUDB."""

from functools import cache

import numpy as np
import pytest
import wfdb

import ecgcart
from ecgcart.frames.resampling import Resampler
from ecgcore.layout import FS_HZ, LANES, LEAD_NAMES
from ecgembed import Analyzer, Epoch

EIGHT = list(LEAD_NAMES[:LANES])
LIMIT_MS = 2


@cache
def records_uv(folder):
    """LUDB's integers are µV."""
    names = [name.lower() for name in EIGHT]
    stems = (str(header.with_suffix("")) for header in sorted(folder.glob("*.hea")))
    return [wfdb.rdrecord(it, physical=False, channel_names=names).d_signal for it in stems]


def at_rate(uv, fs_hz):
    it = Resampler(FS_HZ, fs_hz)
    made = it.read(lambda start, stop: uv[start:stop], len(uv), 0, it.length(len(uv)))
    return np.rint(made).astype(int)


def qts_ms(uv, fs_hz, leads):
    """The whole beat's and each lead's: by the host, and by the module."""
    host = ecgcart.analyze(uv, fs=fs_hz, leads=leads, units="uV").data["epochs"][0]
    ecg, rows = Analyzer(leads, fs_hz, backlog_ms=10_000), uv.tolist()
    for conclude in ecg.start, ecg.finish:
        for row in rows:
            ecg.put(row)
        conclude()
    epoch = next(it for it in iter(ecg.poll, None) if isinstance(it, Epoch))
    return (
        [host["qt_ms"], *(host["leads"][name]["qt_ms"] for name in leads)],
        [epoch.qt_ms, *(epoch.leads[name].qt_ms for name in leads)],
    )


def differences_ms(folder, fs_hz, leads):
    columns = [EIGHT.index(name) for name in leads]
    signals = (at_rate(uv[:, columns].astype(float), fs_hz) for uv in records_uv(folder))
    host, module = np.array([qts_ms(uv, fs_hz, leads) for uv in signals], float).swapaxes(0, 1)
    assert np.mean(np.isnan(host) != np.isnan(module)) <= 0.02
    assert np.isnan(module).mean() < 0.25
    return module - host


@pytest.mark.parametrize("fs_hz", [250, 256, 360, 512, 1000])
def test_qt_is_that_of_the_hosts_resampling(data, fs_hz):
    squares = differences_ms(data / "ludb", fs_hz, EIGHT) ** 2
    whole_ms, lead_ms = np.sqrt([np.nanmean(squares[:, 0]), np.nanmean(squares[:, 1:])])
    print(f"{fs_hz} Hz: {whole_ms:.2f} ms RMS, and by lead {lead_ms:.2f} ms")
    assert max(whole_ms, lead_ms) < LIMIT_MS


@pytest.mark.parametrize("fs_hz", [250, 1000])
def test_in_one_lead_it_is_so_for_nearly_every_record(data, fs_hz):
    """A few records lie between two readings, so that 1 µV of noise moves the host's QT as far."""
    apart_ms = np.abs(differences_ms(data / "ludb", fs_hz, ["II"])[:, 0])
    print(f"{fs_hz} Hz, lead II: {np.sqrt(np.nanmean(apart_ms**2)):.2f} ms RMS")
    assert np.nanpercentile(apart_ms, 95) < LIMIT_MS
