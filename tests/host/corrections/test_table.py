"""The corrections file."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecgcart import InputError, corrections
from ecgcart.corrections import identity, rows, table
from ecgcart.recording import Recording

HEADING = "start_s,end_s,lead,field,value\n"
LEADS = ["II", "V5", '=odd, "name"']
SIGNAL = np.arange(3 * 47_500).reshape(-1, 3) % 997 - 400.25
RECORDING = Recording("test", 500, LEADS, len(SIGNAL), lambda start, stop: SIGNAL[start:stop])
ROWS = [
    {"start_s": 30, "end_s": 40, "lead": "V5", "field": "qt_ms", "value": 333.5},
    {"start_s": 0, "end_s": 95, "lead": "all", "field": "exclude", "value": None},
]
TYPED = HEADING + "30,40,V5,qt_ms,333.5\n0,95,all,exclude,\n"


@pytest.fixture
def load(tmp_path):
    def load(text, recording=RECORDING, encoding="utf-8"):
        (tmp_path / "c.csv").write_bytes(text.encode(encoding))
        return corrections.load(tmp_path / "c.csv", recording, LEADS)

    return load


@pytest.mark.parametrize(
    "text",
    [
        TYPED,
        "30,40,V5,qt_ms,333.5\n0,95,all,exclude",
        "\ufeff" + TYPED.replace("\n", "\r\n"),
        "# my notes\n\n" + HEADING + " 0:30, 0:40, v5, QT_ms, 333.5\n\n,,,,\n0,1:35,ALL,exclude\n",
        "# version: 1;;;;\n" + TYPED.replace(",", ";").replace(".", ","),
        TYPED.replace(",", "\t"),
        "lead,note,field,value,start_s,end_s\nV5,U wave,qt_ms,333.5,30,40\nall,,exclude,,0,95\n",
    ],
)
def test_a_file_is_read_as_people_and_spreadsheets_write_it(load, text):
    assert load(text) == ROWS


def test_rows_may_come_from_python():
    for given in ROWS, [tuple(row.values()) for row in ROWS], pd.DataFrame(ROWS):
        assert corrections.load(given, RECORDING, LEADS) == ROWS
    with pytest.raises(InputError, match="row 2: has 1 cells"):
        corrections.load([ROWS[0], 7], RECORDING, LEADS)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("30,40,V9,qt_ms,333", "no lead 'V9'"),
        ("30,40,V5,st_uv,333", "no field 'st_uv'"),
        ("30,40,V5,qt_ms,0.333", "from 100 to 1000"),
        ("30,40,V5,qt_ms,nan", "from 100 to 1000"),
        ("30,40,V5,qt_ms,", "from 100 to 1000"),
        ("30,40,V5,qt_ms,333,5", "has 6 cells"),
        ("30,40,V5,exclude,333", "takes no value"),
        ("40,30,V5,exclude,", "no whole epoch"),
        ("31,39,V5,exclude,", "no whole epoch"),
        ("95,1e300,V5,exclude,", "ends at 95 s"),
        ("-10,40,V5,exclude,", "not a time"),
        ("soon,40,V5,exclude,", "not a time"),
        ("30,40", "no field"),
    ],
)
def test_a_bad_row_is_refused_by_its_line(load, row, cause):
    with pytest.raises(InputError, match=rf"c\.csv: line 5: .*{cause}"):
        load(f"# version: 1\n{TYPED}{row}\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("time_s,kind\n60,stage\n", "line 1: the heading needs"),
        ("# version: 2\n" + TYPED, "version 2"),
        ("# recording: another\n" + TYPED, "for the recording 'another', not 'test'"),
    ],
)
def test_another_kind_of_file_is_refused(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


@pytest.mark.parametrize("name", ["test", '=1+1, "x"; @y', "çağ #2"])
def test_a_saved_file_suits_its_own_recording_alone(load, name):
    own = replace(RECORDING, name=name)
    text = (
        table.heading(name, identity.fingerprint(own)) + f"0,10,{rows.as_cell(LEADS[2])},exclude,"
    )
    assert load(text, own)[0]["lead"] == LEADS[2]
    assert load(text, replace(own, name=""))  # the same signal, as an array
    late = SIGNAL + (np.arange(len(SIGNAL)) > 40_000)[:, None]
    with pytest.raises(InputError, match="another recording"):
        load(text, replace(own, read=lambda start, stop: late[start:stop]))


def test_a_file_of_version_1_stays_valid(load):
    stated = "# ecgcart corrections\n# version: 1\n# recording: test\n# fingerprint: d516fc505956\n"
    assert load(stated + TYPED) == ROWS
