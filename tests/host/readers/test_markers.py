import numpy as np
import pytest

from ecgcart import InputError
from ecgcart.readers import files, open_recording
from ecgcart.readers.events import from_annotation, markers_among
from ecgcart.readers.text.sheet import number, read_named
from ecgcart.recording import Marker, Recording

TEST = Recording("test", 250, ["II"], 250 * 1500, lambda start, stop: np.zeros((stop - start, 1)))
RIGHT = [Marker(60, "stage"), Marker(180, "stage"), Marker(1200, "recovery")]


@pytest.fixture
def marked(tmp_path):
    def save_and_open(text, **options):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8")
        return open_recording(TEST, markers=tmp_path / "m.csv", **options)

    return save_and_open


TABLES = {
    "bare": "60,stage\n180,stage\n1200,recovery",
    "notes": "time_s,kind,note\n60,stage,pressure 120/80\n180,stage,recovery\n1200,recovery,rest",
    "notes, no heading": "60,stage,at rest; ok\n180,stage,signal recovered; ok\n1200,recovery,a;b",
    "notes first": "note,t,event\nstage,60,stage\nrecovery,180,stage\nstage,1200,recovery",
    "note of two lines": 'time_s,kind,note\n60,stage,"a\n90,recovery"\n180,stage\n1200,recovery',
    "open quote": 'time_s,kind,note\n60,stage,"a\n180,stage\n1200,recovery',
    "row numbers": ",time_s,kind\n0,60,stage\n1,180,stage\n2,1200,recovery",
    "row numbers, no heading": "1,60,stage\n2,180,stage\n3,1200,recovery",
    "row names of R": '"time" "kind"\n"1" 60 "stage"\n"2" 180 "stage"\n"3" 1200 "recovery"',
    "kind first": "kind;time\nStage 1;60\nStage 2;180\nRecovery;1200",
    "minutes": "Time (min),Event\n1,stage\n3,stage\n20,recovery",
    "units row": "time,kind\nmin,\n1,stage\n3,stage\n20,recovery",
    "units in cells": "time,kind\n1 min,stage\n180 s,stage\n20min,recovery",
    "milliseconds": 'time_ms,kind\n"60,000",stage\n"180,000",stage\n"1,200,000",recovery',
    "samples": "sample,label\n15000,stage\n45000,stage\n300000,recovery",
    "m:ss": "time (min)\tkind\n1:00\tstage\n3:00\tstage\n0:20:00\trecovery",
    "digit groups": "60;stage\n180;stage\n1.200;recovery",
    "three decimals": "60.000,stage\n180,stage\n1200,recovery",
    "decimal commas among commas": "time_s,kind\n60,0,stage\n180,stage\n1200,0,recovery",
    "exponents": "6E+01,stage\n1.8e2,stage\n1.2E3,recovery",
    "clock": "time,elapsed,kind\n9:01:00,60,stage\n9:03:00,180,stage\n9:20:00,1200,recovery",
    "durations": "duration,onset,type\n120,60,stage\n1020,180,stage\n300,1200,recovery",
    "start and end": "60,180,stage\n180,1200,stage\n1200,1500,recovery",
    "stage numbers": "time,stage\n60,1\n180,2\n1200,recovery",
    "stage numbers and kinds": "time,stage,kind\n60,1,stage\n180,2,stage\n1200,,recovery",
    "spaces": "60 Bruce stage 1\n180  start of stage 2, signal recovered\n1200 end of exercise",
    "mixed separators": "60,stage\n180;stage\n1200 recovery",
    "titles": "A test\nYear,2024\n\n# typed\ntime_s,kind\n60,stage\n180,stage\n1200,recovery",
    "unsorted": "1200,recovery\n60,stage\n180,ＳＴＡＧＥ.",
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_each_way_of_typing_gives_the_same_markers(marked, text):
    recording = marked(text)
    assert (recording.markers, recording.warnings) == (RIGHT, [])


def test_each_row_that_is_not_used_is_named(marked):
    rows = [",stage", "60,stage", "60.5,stage", "70,cough", "soon,stage", "-5,stage", "180,stage"]
    recording = marked("\n".join(["time_s,kind", *rows, "", "1200,recovery", "1300,stage"]))
    assert recording.markers == RIGHT
    assert [warning.split(":")[0] for warning in recording.warnings] == [
        f"markers left out, {lines}"
        for lines in ("line 2, line 6, line 7", "line 5", "line 4", "line 11")
    ]
    assert "line 2: past the end" in marked("60,stage\n9000,recovery").warnings[0]


def test_a_log_that_repeats_its_stage(marked):
    recording = marked("time,stage\n60,1\n120,1\n180,2\n1200,recovery")
    assert recording.markers == RIGHT
    assert "line 3: the stage before has the same number" in recording.warnings[0]


def test_what_may_be_minutes_is_doubted(marked):
    assert "time_min" in marked("1,stage\n3,stage\n20,recovery").warnings[0]


@pytest.mark.parametrize("text", ["", "time_s,kind", "n,time_s,kind\n1,,stage\n2,,recovery"])
def test_a_table_without_a_marker_is_refused(marked, text):
    with pytest.raises(InputError, match="holds no marker"):
        marked(text)


def test_given_markers_excuse_a_bad_file_beside_the_recording(tmp_path, ecg):
    np.savez(tmp_path / "a.npz", signal=ecg[:, 1], fs=500, leads=["II"], units="uV")
    for name in ("a.markers.csv", "a.corrections.csv"):
        (tmp_path / name).write_text("nothing yet")
    assert open_recording(tmp_path / "a.npz", markers=[(1, "stage")]).markers == [
        Marker(1, "stage")
    ]
    assert list(files.in_folder(tmp_path, raw=False)) == [tmp_path / "a.npz"]


WORDS = {
    "stage": "Stage 2, pressure 150/80|Bruce 1|Exercise|Start exercise|Naughton stage 3|stage_2"
    "|Belastung 50 W|2nd stage|Event: Stage 1 (1.7 mph)|Palier 2|ExerciseStart",
    "recovery": "RECOVERY 1 min|Begin recovery|Cool-down|End of exercise|Exercise stopped"
    "|Récupération|Erholungsphase|Peak exercise / start recovery|Stage 4 - Recovery|post-exercise",
    None: "signal recovered|Signal recovery|recovery of signal|leads refixed; signal recovered"
    "|chest pain in stage 2|exercise-induced PVCs|PVC during exercise|asks to stop exercise"
    "|End of stage 2|Stage: rest|Stage N2|heart rate recovery 22|Bruce Smith|Pretest stage",
}


@pytest.mark.parametrize("kind", WORDS)
def test_words_that_announce_and_words_that_mention(kind):
    found = {text: from_annotation(1, text) for text in WORDS[kind].split("|")}
    assert found == dict.fromkeys(found, kind and Marker(1, kind))


def test_a_stage_named_again_goes_on_and_a_remark_is_reported_without_its_text():
    notes = []
    texts = ["Stage 1", "Stage 1 BP 150/80", "Jane's signal recovered", "Stage 2", "cough"]
    markers = markers_among([(10 * k, text) for k, text in enumerate(texts)], notes)
    assert markers == [Marker(0, "stage"), Marker(30, "stage")]
    assert len(notes) == 1 and "at 20 s" in notes[0] and "Jane" not in notes[0]


def test_a_typed_table_by_its_names(tmp_path):
    path = tmp_path / "c.csv"
    path.write_bytes("My edits\n\nLead;Time (s);Why\nV5;1,5\n# no\nII;2;a, b\n".encode("utf-16"))
    rows = read_named(path, "the corrections", ["time_s", "lead"])
    assert [(line, number(row["time_s"]), row["why"]) for line, row in rows] == [
        (4, 1.5, ""),
        (6, 2, "a, b"),
    ]
    with pytest.raises(InputError, match="no heading with the columns qt_ms"):
        read_named(path, "the corrections", ["qt_ms"])
