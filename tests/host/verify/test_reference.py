"""The reference measures known signals correctly, and imports only parameters from the core."""

import ast
from pathlib import Path

import numpy as np
import pytest

from ecgcart import synth
from ecgcart.readers import open_recording
from ecgcart.verify import reference
from ecgcart.verify.evidence import prepare
from ecgcart.verify.reference import pipeline
from ecgcart.verify.reference.measurer import Measurer
from ecgcart.verify.reference.numbers import FRAME_MS
from ecgcore import codes
from ecgcore.layout import FS_HZ, LEAD_NAMES
from hearts import LEADS, Beat, regular, render

SHARED = ("ecgcore.codes", "ecgcore.layout", "ecgcore.params", "ecgcore.settings")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (it.name for it in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module or ''}.{it.name}" for it in node.names)


def test_it_takes_only_constants_from_the_core():
    paths = Path(reference.__file__).parent.glob("*.py")
    from_core = {name for path in paths for name in imports(path) if name.startswith("ecgcore")}
    assert from_core
    assert [name for name in from_core if not name.startswith(SHARED)] == []


@pytest.mark.parametrize("profile", ["default", "thesis"])
def test_it_finds_what_was_synthesised(profile):
    test = synth.resting_record(20, seed=4, mains_uv=80)
    found = reference.analyse(*prepare(test.recording, profile))
    times_s = [beat.frame / FS_HZ for beat in found.beats]
    assert times_s == pytest.approx(test.truth.beat_s, abs=0.02)
    assert found.review.qtd.reason == codes.NO_EXERCISE
    for name in "II", "V5":
        lead = found.epochs[1].leads[LEAD_NAMES.index(name)]
        assert lead.qt * FRAME_MS == pytest.approx(np.mean(test.truth.qt_ms[name]), abs=20)
        assert lead.st60_uv == pytest.approx(np.mean(test.truth.st60_uv[name]), abs=20)


@pytest.mark.parametrize(
    "changes",
    [{"spike_uv": 1500}, {"abrupt_uv": 1200}, {"abrupt_uv": 2000}, {"s_floor_ms": 40}],
    ids=["pacing spike", "abrupt upstroke", "plateau", "flat S wave"],
)
def test_it_bounds_a_broad_qrs(changes):
    uv = render(regular(Beat(qrs_ms=160, qt_ms=470, t_uv=-400, **changes)))
    given, settings = prepare(open_recording(uv, fs=FS_HZ, leads=LEADS, units="uV"), "default")
    (average,) = pipeline.average(given, settings).averages
    bounds = Measurer(settings).find_qrs(average).bounds
    assert (bounds.j - bounds.onset) * FRAME_MS == pytest.approx(160, abs=12)
