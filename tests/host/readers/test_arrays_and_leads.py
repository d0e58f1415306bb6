import numpy as np
import pandas
import pytest

from ecgcart import InputError
from ecgcart.readers import open_recording
from ecgcart.readers.leads import Kind, identify
from ecgcart.recording import Marker
from ecgcart.schema import DISPLAY_ORDER

STATED = {"fs": 500, "leads": "standard", "units": "uV"}
DIALECTS = {
    "I": ["i", "DI", "D1", "Lead 1", "MLI", "MDC_ECG_LEAD_I", "ECG I"],
    "II": ["D2", "MLII", "Lead II (mV)", "lead_ii", " II ", "ECG (II)", "Ableitung II", "Ⅱ"],
    "aVF": ["AVF", "avf", "ECG aVF", "a.V.F."],
    "V1": ["C1", "v1", "V 1", "ECG_V1"],
    "V5": ["ECG V5", "c5", "EKG V5 [uV]"],
}


@pytest.mark.parametrize(("name", "labels"), DIALECTS.items())
def test_dialects(name, labels):
    assert [identify([label])[0].name for label in labels] == [name] * len(labels)


@pytest.mark.parametrize(
    "labels",
    [["ECG1", "ECG 2"], ["Lead 1", "Lead 2", "Lead 4"], ["C3", "Cz"], ["c0", "c1"], ["1", "V7"]],
)
def test_numbers_and_scalp_leads_are_not_taken_for_standard_leads(labels):
    assert Kind.STANDARD not in {lead.kind for lead in identify(labels)}


def test_cabrera_lead_is_turned_over(ecg):
    recording = open_recording(-ecg[:, 3], fs=500, leads=["-aVR"], units="uV")
    assert recording.leads == ["aVR"]
    assert np.array_equal(recording.read(0, 3000)[:, 0], ecg[:, 3])


@pytest.mark.parametrize(
    ("divisor", "options"),
    [(1e3, {"units": "mV"}), (1e6, {"units": "V"}), (1, {"units": "µV"}), (2.5, {"gain": 2.5})],
)
def test_units_and_gain(ecg, divisor, options):
    recording = open_recording(ecg / divisor, fs=500, leads=DISPLAY_ORDER, **options)
    assert np.allclose(recording.read(0, 3000), ecg)
    assert recording.warnings == []


def test_everything_missing_is_named_at_once(ecg):
    with pytest.raises(InputError, match=r"12 leads \(--leads.*--fs.*--units.*--gain"):
        open_recording(ecg)


def test_two_unnamed_leads_are_measured_and_three_are_refused(ecg):
    assert open_recording(ecg[:, :2], fs=500, units="uV").leads == ["ECG 1", "ECG 2"]
    with pytest.raises(InputError, match="--leads"):
        open_recording(ecg[:, :3], fs=500, units="uV")


def test_other_channels_are_left_out(ecg):
    recording = open_recording(ecg[:, :4], fs=500, leads="II,skip,RESP,V1", units="uV")
    assert recording.leads == ["II", "V1"]
    assert recording.warnings == ["channels left out: RESP"]
    assert np.array_equal(recording.read(0, 9), ecg[:9, [0, 3]])


def test_a_data_frame_names_its_own_leads(ecg):
    frame = pandas.DataFrame({"time": np.arange(3000), "v2": ecg[:, 7]})
    recording = open_recording(frame, fs=500, units="uV")
    assert recording.leads == ["V2"]
    assert np.array_equal(recording.read(0, 3000)[:, 0], ecg[:, 7])


def test_a_masked_sample_is_missing(ecg):
    masked = np.ma.masked_greater(ecg, 500)
    assert np.array_equal(np.isnan(open_recording(masked, **STATED).read(0, 3000)), ecg > 500)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (np.transpose, {}, "transpose"),
        (lambda uv: uv[:1499], {}, "too short"),
        (lambda uv: uv[:0], {}, "no samples"),
        (lambda uv: uv[None], {}, "3 dimensions"),
        (lambda uv: uv + 0j, {}, "real numbers"),
        (lambda uv: [[1, 2], [3]], {}, "array of numbers"),
        (lambda uv: np.broadcast_to(uv[0], (73 * 3600 * 500, 12)), {}, "limit of 72 hours"),
        (np.asarray, {"fs": 99}, "--fs must be from 100"),
        (np.asarray, {"fs": float("nan")}, "--fs must be a number"),
        (np.asarray, {"gain": 0}, "--gain"),
        (np.asarray, {"units": "mmHg"}, "--units"),
        (np.asarray, {"leads": "I,II"}, "12 channels, but --leads names 2"),
        (np.asarray, {"leads": ["I", "D1", *"-" * 10]}, "two channels named I"),
        (np.asarray, {"stages": "3,2"}, "rising order"),
        (np.asarray, {"stages": "2,4", "recovery": 3}, "before the last"),
        (np.asarray, {"recovery": "soon"}, "not a time"),
    ],
)
def test_refusals(ecg, change, options, cause):
    with pytest.raises(InputError, match=cause):
        open_recording(change(ecg), **STATED | options)


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda uv: uv / 1000, "implausibly small"),
        (lambda uv: uv * 1000, "implausibly large"),
        (lambda uv: uv * 0, "flat or missing"),
        (lambda uv: uv[:, [1, 0, *range(2, 12)]], "II = I + III"),
    ],
)
def test_doubts(ecg, change, doubt):
    (warning,) = open_recording(change(ecg), **STATED).warnings
    assert doubt in warning


def test_offsets_and_a_dead_lead_raise_no_doubt(ecg):
    uv = ecg + np.linspace(-400_000, 400_000, 12)
    uv[:, 0] = 0
    assert open_recording(uv, **STATED).warnings == []


def test_given_times_replace_markers_of_their_kind(ecg):
    markers = [(1, "stage"), ("0:05", "Recovery")]
    recording = open_recording(ecg, **STATED, markers=markers, stages="2,0:03.5")
    assert recording.markers == [Marker(2, "stage"), Marker(3.5, "stage"), Marker(5, "recovery")]


def test_a_marker_past_the_end_is_left_out_with_a_warning(ecg):
    recording = open_recording(ecg, **STATED, stages=[1], recovery=600)
    assert recording.markers == [Marker(1, "stage")]
    assert "past the end" in recording.warnings[0]


def test_joining_matches_leads_by_name_and_starts_exercise_at_the_join(ecg):
    rest = open_recording(ecg[:2000, [7, 1]], fs=500, leads="V2,II", units="uV")
    joined = open_recording(ecg[:, [1, 7, 8]], fs=500, leads="II,V2,V3", units="uV", rest=rest)
    expected = np.vstack([ecg[:2000], ecg])[:, [1, 7, 8]]
    expected[1990:2000] = expected[:2000, 2] = np.nan
    pieces = [joined.read(start, start + 665) for start in range(0, joined.samples, 665)]
    assert np.array_equal(np.vstack(pieces), expected, equal_nan=True)
    assert joined.markers == [Marker(4, "stage")]
    assert joined.warnings == ["the resting file lacks V3"]
    with pytest.raises(InputError, match="resting file at 500 Hz"):
        open_recording(ecg[:, 1], fs=250, leads="II", units="uV", rest=rest)
