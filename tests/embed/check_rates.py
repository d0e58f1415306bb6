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


@pytest.mark.parametrize("leads", [EIGHT, ["II"]], ids=["eight leads", "one lead"])
@pytest.mark.parametrize("fs_hz", [250, 256, 360, 512, 1000])
def test_qt_is_that_of_the_hosts_resampling(data, fs_hz, leads):
    columns = [EIGHT.index(name) for name in leads]
    signals = (at_rate(uv[:, columns].astype(float), fs_hz) for uv in records_uv(data / "ludb"))
    host, module = np.array([qts_ms(uv, fs_hz, leads) for uv in signals], float).swapaxes(0, 1)
    squares = (host - module) ** 2
    whole_ms, lead_ms = np.sqrt([np.nanmean(squares[:, 0]), np.nanmean(squares[:, 1:])])
    one_sided = np.mean(np.isnan(host) != np.isnan(module))
    print(f"RMS {whole_ms:.2f} ms, by lead {lead_ms:.2f} ms; only one has a QT in {one_sided:.1%}")
    assert max(whole_ms, lead_ms) < LIMIT_MS
    assert one_sided <= 0.02 and np.isnan(module).mean() < 0.25
