from datetime import datetime, timedelta

import numpy as np
import pytest

from ecgcart import InputError
from ecgcart.readers import open_recording
from ecgcart.recording import Marker

LEADS = ["I", "II", "V2"]
HEAD = "Time (s),I (mV),II (mV),V2 (mV)"
BARE = {"fs": 500, "leads": LEADS, "units": "uV"}


@pytest.fixture
def uv(ecg):
    return ecg[:1600, [0, 1, 7]]


@pytest.fixture
def opened(tmp_path):
    def save_and_open(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_recording(path, **options)

    return save_and_open


def body(uv, time=lambda k: f"{k / 500:.3f}", cell=lambda value: f"{value / 1000:.3f}", gap=","):
    rows = ([*([time(k)] if time else []), *map(cell, row)] for k, row in enumerate(uv))
    return "".join(f"{gap.join(row)}\n" for row in rows)


def whole(value):
    return f"{value:.0f}"


def same(recording, uv):
    got = recording.read(0, recording.samples)
    return got.shape == uv.shape and np.allclose(got, uv, equal_nan=True)


def each_line(change):
    return lambda text: "".join(f"{change(line)}\n" for line in text.splitlines())


def continental(text):
    return text.replace(",", ";").replace(".", ",")


SAVED_AS = {
    "clean": str,
    "semicolons": continental,
    "sep line": lambda text: f"sep=;\n{continental(text)}",
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "spaces": lambda text: text.replace(",", "   "),
    "spaces and decimal commas": lambda text: text.replace(",", " ").replace(".", ","),
    "comma and space": lambda text: text.replace(",", ", "),
    "quoted decimal commas": each_line(lambda line: f'"{continental(line)}"'.replace(";", '","')),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Ruhe-EKG, Jürgen Groß\n{text}".encode("cp1252"),
    "titles": lambda text: f"Lead report,,,\nAge,45,,\n2024,,,\n\n,,,\n{text}",
    "unit row": lambda text: text.replace(HEAD, "time,Lead I,ECG II,C2\ns,mV,mV,mV"),
    "units in the names": lambda text: text.replace(HEAD, "t,I_mV,II [mV],V2/mV"),
    "commented heading": lambda text: f"# made by a script\n# {text}",
    "empty rows": lambda text: text.replace("\n1.000,", "\n\n,,,\n1.000,") + ",,,\n\n",
    "many empty rows": lambda text: text.replace("\n1.000,", "\n" + ",,,\n" * 9 + "1.000,"),
    "heading repeated": lambda text: text.replace("\n1.000,", f"\n{HEAD}\n1.000,"),
    "footer": lambda text: f"{text}Total,1,2,3\nEnd of export\n",
    "empty columns": each_line(lambda line: f",{line.replace(',', ',,', 1)},"),
    "text column": each_line(lambda line: f"{line},{'note' if line == HEAD else 'ok'}"),
    "minus sign": lambda text: text.replace("-", "−"),
    "full-width digits": lambda text: text.replace("7", "７"),
}


@pytest.mark.parametrize("saved_as", SAVED_AS.values(), ids=SAVED_AS)
def test_each_way_of_saving_gives_the_clean_file(opened, uv, saved_as):
    recording = opened(saved_as(f"{HEAD}\n{body(uv)}"))
    assert (recording.fs_hz, recording.leads, recording.warnings) == (500, LEADS, [])
    assert same(recording, uv)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850", "mac-roman", "utf-16"])
def test_microvolts_in_any_encoding(opened, uv, encoding):
    text = f"Sample rate: 500 Hz\nI (µV),II (µV),V2 (µV)\n{body(uv, None, whole)}"
    assert same(opened(text.encode(encoding)), uv)


@pytest.mark.parametrize(
    "cell",
    [
        "{:,.0f}".format,
        "{:,.1f}".format,
        lambda value: f"{value:,.0f}".replace(",", "."),
        lambda value: f"{value:,.0f}".replace(",", "\u00a0"),
        lambda value: f"({-value:.0f})" if value < 0 else whole(value),
        lambda value: f"{-value:.0f}-" if value < 0 else whole(value),
        "{:E}".format,
    ],
)
def test_spellings_of_a_number(opened, uv, cell):
    assert same(opened(body(uv * 2, None, cell, ";"), **BARE), uv * 2)


@pytest.mark.parametrize(
    ("top", "time"),
    [("", None), ("0,1,2\n", None), (",0,1,2\n", str), ("I,II,V2\n", str), ("", "{}.0".format)],
)
def test_no_heading_and_those_of_pandas_and_r(opened, uv, top, time):
    assert same(opened(top + body(uv, time, whole), **BARE), uv)


def test_one_column_of_decimal_commas_is_not_two_of_counts(opened, uv):
    text = continental(body(uv[:, 1:2], None))
    assert same(opened(text, fs=500, units="mV"), uv[:, 1:2])
    assert same(opened(body(uv[:, :2] + 1024, None, whole), fs=500, gain=1), uv[:, :2] + 1024)


@pytest.mark.parametrize("leads", ["I,II,V2", "I,V6,II,V2", "-,I,-,II,V2", "time,I,-,II,V2,-"])
def test_leads_may_count_time_and_empty_columns_or_not(opened, uv, leads):
    text = each_line(lambda line: "{},{},,{},{},".format(*line.split(",")))(body(uv))
    recording = opened(text, leads=leads, units="mV")
    assert (recording.leads, recording.fs_hz) == (LEADS, 500)
    assert same(recording, uv)


def stamp(k):
    return (datetime(2020, 1, 1, 23, 59, 59) + timedelta(seconds=k / 250)).isoformat(
        " ", "milliseconds"
    )


@pytest.mark.parametrize(
    ("label", "time", "fs"),
    [
        ("time_ms", str, 1000),
        ("time", lambda k: str(4 * k), 250),
        ("Zeit", lambda k: f"{k / 360:.3f}", 360),
        ("t", lambda k: f"{k / 800:.3f}", 800),
        ("time", lambda k: f"{k / 500:.2f}", 500),
        ("time", lambda k: f"{k / 256.41:.7f}", 256.41),
        ("timestamp", lambda k: str(1_700_000_000 + k // 200), 200),
        ("Time", lambda k: f"{k / 500:g} sec", 500),
        ("'Elapsed time'", lambda k: f"'0:{k / 500:06.3f}'", 500),
        ("Time", lambda k: f"{2 * k} ms", 500),
        ("recorded", stamp, 250),
    ],
)
def test_the_time_column_gives_the_rate(opened, ecg, label, time, fs):
    recording = opened(f"{label},II\n{body(ecg[:, 1:2], time)}", units="mV")
    assert recording.fs_hz == pytest.approx(fs, rel=1e-6 if fs % 1 == 0 else 1e-5)
    assert same(recording, ecg[:, 1:2])


@pytest.mark.parametrize("label", ["sample", "time", ""])
def test_a_count_gives_no_rate(opened, uv, label):
    with pytest.raises(InputError, match="--fs"):
        opened(f"{label},I,II,V2\n{body(uv, str)}", units="mV")


def test_rows_that_the_time_column_skips_are_a_gap(opened, uv):
    lines = body(uv).splitlines(keepends=True)
    recording = opened(f"{HEAD}\n{''.join(lines[:700] + lines[800:])}")
    uv[700:800] = np.nan
    assert recording.fs_hz == 500
    assert same(recording, uv)
    assert "skips 100 samples" in recording.warnings[0]


def test_time_that_runs_backwards_is_refused_unless_the_rate_is_given(opened, uv):
    text = f"{HEAD}\n{body(uv, lambda k: f'{k % 1000 / 500}')}"
    with pytest.raises(InputError, match="backwards at row 1001"):
        opened(text)
    assert same(opened(text, fs=500), uv)


@pytest.mark.parametrize("blank", ["", "NaN", "#N/A", "#DIV/0!"])
def test_missing_cells_keep_their_place(opened, uv, blank):
    uv[0, 0] = uv[100:200, 1] = uv[500:600] = np.nan
    recording = opened(body(uv, None, whole).replace("nan", blank), **BARE)
    assert same(recording, uv)
    assert recording.warnings == []


@pytest.mark.parametrize("gap", [",", ";", "\t"])
def test_empty_cells_in_a_long_table(opened, ecg, gap):
    uv = ecg.copy()
    uv[:, 1:][np.random.default_rng(1).random((3000, 11)) < 0.3] = np.nan
    uv[np.isfinite(uv[:, 1]), 0] = np.nan
    text = body(uv, None, whole, gap).replace("nan", "")
    assert same(opened(text, fs=500, leads="standard", units="uV"), uv)


def test_a_cell_of_text_is_missing_and_its_line_is_named(opened, uv):
    uv[49, 1] = np.nan
    recording = opened(body(uv, None, whole).replace("nan", "lead off"), **BARE)
    assert same(recording, uv)
    assert recording.warnings[0].endswith("1, the first in line 50")


def test_a_short_row_among_spaces_shifts_no_lead(opened, uv):
    uv[49, 0] = np.nan
    recording = opened(body(uv, None, whole, " ").replace("nan ", ""), **BARE)
    uv[49] = np.nan
    assert same(recording, uv)


def test_a_table_that_breaks_off(opened, uv):
    recording = opened(f"{HEAD}\n{body(uv)}3.200,0.0")
    assert same(recording, uv)
    assert "truncated" in recording.warnings[0]


@pytest.mark.parametrize("title", ["Jane Doe", "ECG of Jane Doe", "Doe 1961-02-03"])
def test_a_title_is_never_taken_for_a_lead(opened, uv, title):
    recording = opened(f"{title}\n{body(uv[:, :1], None)}", fs=500, units="mV")
    assert recording.leads == ["ECG"]
    assert "Doe" not in str(recording.warnings)


def test_markers_beside_the_file_are_found(opened, uv, tmp_path):
    table = "time_s;kind\r\n0,5;stage\r\n1;cough\r\n0:02;Stage 2\r\n3;RECOVERY\r\n"
    (tmp_path / "table.markers.csv").write_bytes(table.encode("utf-16"))
    markers = opened(f"{HEAD}\n{body(uv)}").markers
    assert markers == [Marker(0.5, "stage"), Marker(2, "stage"), Marker(3, "recovery")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("\n\n", "no rows of numbers"),
        (HEAD, "no rows of numbers"),
        ("Dear colleague,\nhere are 2 files.\n", "no table of samples"),
        (f"{HEAD}\n0,1,2,3\n0.002,1,2,3\n0.004,1,2,3\n", "too short"),
        ("1," * 20_000, "a row to each sample"),
        (("1," * 600 + "\n") * 9, "limit of 512"),
        (bytes(range(256)) * 9, "no format"),
        ("record,qt\na,400\nb,410\nc,390\n", "no table of samples"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(opened, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv: .*{cause}"):
        opened(content)
