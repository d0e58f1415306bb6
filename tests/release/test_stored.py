"""What users stored with a release opens whole. What is measured from it may have moved."""

import json
import re

import numpy as np
import pytest

import ecgcart
from pin_release import ecgcart as run

LANES = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"]
INVALID = -(2**23)


def test_a_recorded_signal_is_read_with_its_gaps_and_markers(release, recorded):
    data = ecgcart.analyze(recorded).to_dict()
    then = release.json("recorded/result.json")
    for key in ("name", "fs_hz", "duration_s"):
        assert data["record"][key] == then["record"][key]
    for key in ("phases_from", "exercise_s", "peak_s", "stages_s"):
        assert data["summary"][key] == then["summary"][key]
    times_s = [[beat["time_s"] for beat in it["beats"]] for it in (data, then)]
    assert times_s[0][1:-1] == pytest.approx(times_s[1][1:-1], abs=0.05)

    octets = np.frombuffer(release.read("recorded/signal.dat"), np.uint8).reshape(-1, 8, 3)
    counts = np.pad(octets, ((0, 0), (0, 0), (1, 0))).view("<i4")[..., 0] >> 8
    samples_uv = np.where(counts == INVALID, np.nan, counts)
    markers = recorded.with_name("signal.markers.csv")
    direct = ecgcart.analyze(samples_uv, fs=500, leads=LANES, units="uV", markers=markers).to_dict()
    assert data["epochs"][0]["leads"]["V5"]["qt_ms"] is not None
    assert [data[key] for key in ("beats", "epochs")] == [direct["beats"], direct["epochs"]]


def against(baseline, recorded):
    path = recorded.with_name("baseline.json")
    path.write_bytes(baseline)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(recorded.parent)
        report = json.loads(
            run(f"verify {recorded.name} --backends c --json --baseline {path.name}", (0, 1))
        )
    assert report["format"] == 1
    return [check for check in report["checks"] if check["group"] == "baseline"]


def test_every_value_of_a_baseline_is_set_against_the_same_recording(release, recorded):
    """Each stored value becomes a number of its own, which must then be listed as moved."""
    baseline = release.json("recorded/baseline.json")
    planted = {}
    for stored in baseline["runs"].values():
        for field, values in stored["values"].items():
            for place in values:
                values[place] = 77_000_000 + len(planted)
                planted[values[place]] = f"{stored['profile']}, {place}: {field}"
    checks = against(json.dumps(baseline, separators=(",", ":")).encode(), recorded)
    lines = "\n".join(line for check in checks for line in check["disagreements"])
    listed = set(map(int, re.findall(r"\b77\d{6}\b", lines)))
    assert planted and [it for number, it in planted.items() if number not in listed] == []
    assert {"default", "thesis"} <= {check["profile"] for check in checks if not check["passed"]}
