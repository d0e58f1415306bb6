"""Tables with lost rows, counters and rough clocks, and the layouts that devices export."""

import numpy as np
import pytest

from ecgcart import InputError, analyze, synth
from ecgcart.readers import open_recording
from ecgcart.readers.leads import identify

ROWS = np.arange(3000)
LOSSES = {
    "none": np.zeros(3000, bool),
    "every tenth": ROWS % 10 == 5,
    "blocks": (ROWS % 600 >= 300) & (ROWS % 600 < 360),
    "at random": (np.random.default_rng(1).random(3000) < 0.1) & (ROWS % 2990 > 9),
}


@pytest.fixture
def lead(ecg):
    return ecg[:, 1]


@pytest.fixture
def opened(tmp_path):
    def save_and_open(top, *columns, gap=",", lost=LOSSES["none"], **options):
        rows = zip(*(np.asarray(column)[~lost].tolist() for column in columns), strict=True)
        text = top + "\n" + "".join(gap.join(map(str, row)) + "\n" for row in rows)
        (tmp_path / "a.txt").write_text(text, encoding="utf-8")
        return open_recording(tmp_path / "a.txt", **options)

    return save_and_open


def written(values, form):
    return [format(value, form) for value in values]


def holds(recording, fs_hz, *leads_uv, lost=LOSSES["none"]):
    expected = np.where(lost[:, None], np.nan, np.transpose(leads_uv))
    assert (recording.fs_hz, recording.samples) == (fs_hz, 3000), recording.warnings
    assert np.allclose(recording.read(0, 3000), expected, equal_nan=True)
    assert any("count as a gap" in warning for warning in recording.warnings) == lost.any()


@pytest.mark.parametrize("start_s", [0, 1, 12])
@pytest.mark.parametrize(("gap", "mark"), [(",", "."), (";", ",")])
def test_times_to_three_decimals_beside_whole_numbers(opened, lead, start_s, gap, mark):
    times = [time.replace(".", mark) for time in written(start_s + ROWS / 250, ".3f")]
    recording = opened(f"time{gap}II (uV)", times, written(lead, ".0f"), gap=gap)
    holds(recording, 250, lead)
    assert recording.warnings == []


def test_each_column_has_its_own_notation(opened, lead):
    grouped = [cell.replace(",", ".") for cell in written(2 * lead, ",.0f")]
    columns = written(ROWS / 250, ".3f"), grouped, written(5 + lead / 1000, ".3f")
    holds(opened("t;II (uV);V5 (mV)", *columns, gap=";"), 250, 2 * lead, 5000 + lead)
    holds(opened("ms;II (uV)", written(2000 + 4 * ROWS, ","), lead, gap=";"), 250, lead)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize(
    ("fs_hz", "form"), [(130, ".6f"), (250, ".3f"), (360, ".3f"), (500, ".3f")]
)
def test_lost_rows_are_a_gap_and_leave_the_rate_alone(opened, lead, loss, fs_hz, form):
    recording = opened("time (s),II (uV)", written(ROWS / fs_hz, form), lead, lost=LOSSES[loss])
    holds(recording, fs_hz, lead, lost=LOSSES[loss])


def test_whole_milliseconds_may_be_rounded_or_may_skip(opened, lead):
    holds(opened("ms,II (uV)", np.rint(ROWS / 0.9), lead), 900, lead)
    lost = LOSSES["at random"]
    holds(opened("ms,II (uV)", ROWS, lead, lost=lost), 1000, lead, lost=lost)
    lost = LOSSES["every tenth"]
    holds(opened("ms,II (uV)", ROWS, lead, lost=lost, fs=1000), 1000, lead, lost=lost)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("counter", [ROWS % 256, 2 * ROWS % 256, 1 + ROWS % 200, 7 + ROWS], ids=max)
def test_a_counter_may_wrap(opened, lead, loss, counter):
    recording = opened("Sample rate: 250\nIndex,II (uV)", counter, lead, lost=LOSSES[loss])
    holds(recording, 250, lead, lost=LOSSES[loss])


def test_counters_of_packets_of_beats_and_of_joined_files(opened, lead):
    lost = LOSSES["blocks"]
    holds(opened("packet,II (uV)", ROWS // 20 % 16, lead, lost=lost, fs=250), 250, lead, lost=lost)
    beats = np.cumsum(np.random.default_rng(2).random(3000) < 0.01)
    holds(opened("count,II (uV)", beats, lead, fs=250), 250, lead)
    holds(opened("n,II (uV)", np.r_[:1300, :1700], lead, fs=250), 250, lead)


@pytest.mark.parametrize("cell", ["inf", "NaN", ""])
def test_one_time_may_be_missing(opened, lead, cell):
    times = written(ROWS / 250, ".3f")
    holds(opened("time,II (uV)", [*times[:9], cell, *times[10:]], lead), 250, lead)


def test_a_timer_may_overflow(opened, lead):
    holds(opened("time (ms),II (uV)", (60_000 + 4 * ROWS) % 65_536, lead), 250, lead)


def arrivals_s(packet, jitter_s):
    delays_s = np.random.default_rng(3).uniform(0, jitter_s, 3000)[ROWS // packet]
    return written(
        1.7e9 + (ROWS // packet + 1) * packet / 250 + delays_s + ROWS % packet / 1e5, "f"
    )


@pytest.mark.parametrize("loss", ["none", "blocks"])
@pytest.mark.parametrize(("packet", "jitter_s"), [(60, 0), (60, 0.03), (10, 0.01), (1, 0.003)])
@pytest.mark.parametrize("options", [{}, {"fs": 250}], ids=str)
def test_times_of_arrival(opened, lead, loss, packet, jitter_s, options):
    times, lost = arrivals_s(packet, jitter_s), LOSSES[loss]
    holds(opened("timestamp (s),II (uV)", times, lead, lost=lost, **options), 250, lead, lost=lost)


@pytest.mark.parametrize("fs_hz", [100, 250, 1000])
def test_the_clock_of_windows_and_jitter_show_no_loss(opened, lead, fs_hz):
    holds(opened("time,II (uV)", written(ROWS * 64 // fs_hz / 64, ".4f"), lead), fs_hz, lead)
    jittered = ROWS + np.random.default_rng(4).uniform(0, 0.4, 3000)
    holds(opened("ms,II (uV)", np.rint(jittered * 1000 / fs_hz), lead), fs_hz, lead)


def test_a_stall_that_is_made_up_for_is_no_gap(opened, lead):
    times_s = np.maximum(ROWS / 250, np.where(ROWS < 1000, 0, 4.4 + (ROWS - 1000) / 1e5))
    holds(opened("time (s),II (uV)", written(times_s, "f"), lead), 250, lead)


def test_arrival_times_show_the_whole_turns_that_a_counter_misses(opened, lead):
    lost = (ROWS >= 1200) & (ROWS < 1500)
    top = "Sample rate: 250\nindex,II (uV),timestamp"
    holds(opened(top, ROWS % 256, lead, arrivals_s(60, 0.03), lost=lost), 250, lead, lost=lost)


@pytest.mark.parametrize(
    "top",
    [
        "'sample interval','II'\n'0.00277778 sec','uV'",
        "Sampling interval: 2.778 ms\nn,II (uV)",
        "Sample period (s) = 0,002778\nn,II (uV)",
        "360 samples/sec\nn,II (uV)",
    ],
)
def test_an_interval_gives_the_rate(opened, lead, top):
    holds(opened(top, ROWS, lead), 360, lead)


def test_a_lost_sample_each_second_costs_no_qt_at_130_hz():
    uv = synth.resting_record(fs_hz=260, leads=["II"]).signal_uv()[::2]
    holed = uv.copy()
    holed[17::130] = np.nan
    whole, bridged = (
        analyze(it, fs=130, leads="II", units="uV").to_dict()["epochs"][0] for it in (uv, holed)
    )
    assert bridged["qt_ms"] == pytest.approx(whole["qt_ms"], abs=8)


OPENBCI = "%OpenBCI Raw EXG Data\n%Number of channels = 4\n%Sample Rate = 250 Hz\n"


@pytest.mark.parametrize("named", [True, False])
def test_openbci(opened, ecg, named):
    names = [f"EXG Channel {k}" for k in range(8)] + ["Accel Channel 0", "Other", "Timestamp"]
    top = OPENBCI.replace("4", "8") + (f"Sample Index, {', '.join(names)}" if named else "%")
    railed, lost = np.full(3000, -187500.02), LOSSES["every tenth"]
    columns = [ROWS % 256, ecg[:, 0], ecg[:, 1], *[railed] * 6, ecg[:, 5], ROWS % 7]
    columns.append(arrivals_s(120, 0.02))
    holds(opened(top, *columns, gap=", ", lost=lost), 250, ecg[:, 0], ecg[:, 1], lost=lost)
    for leads in ("I,II", "I,II,-,-,-,-,-,-"):
        assert opened(top, *columns, gap=", ", leads=leads).leads == ["I", "II"]


def test_the_spare_inputs_of_an_eeg_amplifier_are_no_leads(opened, lead):
    assert opened("ECG,EXG1", lead, lead, fs=500, units="uV").leads == ["ECG"]


def test_the_index_of_a_ganglion_shows_no_loss(opened, lead):
    index = np.resize([0, *np.repeat(range(101, 201), 2)], 3000)
    holds(opened(OPENBCI + "%", index, lead, *[0 * ROWS] * 3, gap=", "), 250, lead)


def test_polar_sensor_logger(opened, lead):
    phone_s = ROWS / 130 - 0.02 * (ROWS // 73 % 2)  # set anew with each packet
    phone = [f"2024-05-01T10:00:{30 + time_s:06.3f}" for time_s in phone_s]
    sensor_ns = 599_616_050_941_733_632 + ROWS * 7_692_308
    top = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    lost = LOSSES["blocks"]
    recording = opened(top, phone, sensor_ns, ROWS / 0.13, lead, gap=";", lost=lost)
    holds(recording, 130, lead, lost=lost)


def test_rows_that_only_sometimes_reach_their_last_columns(opened, lead):
    cells = [f"{uv / 1000}" + (",60,1000" if k % 130 == 2 else "") for k, uv in enumerate(lead)]
    top = "time,ecg,hr,rr,marker"
    holds(opened(top, 1_700_000_000 * 10**9 + ROWS * 7_692_308, cells, units="mV"), 130, lead)


def test_shimmer(opened, ecg):
    kinds = ["Timestamp_Unix", "ECG_EMG_Status1", "ECG_LA-RA_24BIT", "ECG_LL-RA_24BIT"]
    kinds += ["ECG_RESP_24BIT", "ECGtoHR_LL_RA", "Accel_LN_X", "Gyro_X"]
    names = [f"Shimmer_B64E_{kind}_CAL" for kind in kinds] + ["Shimmer_ECG_LA-RA_24BIT_UNCAL"]
    units = "ms no_units mV mV mV BPM m/(s^2) deg/s no_units".replace(" ", "\t")
    other = ecg[:, 7]
    columns = [1.7e12 + ROWS / 0.512, other, ecg[:, 0] / 1000, ecg[:, 1] / 1000, *[other] * 5]
    recording = opened('"sep=\t"\n' + "\t".join(names) + f"\n{units}", *columns, gap="\t")
    assert recording.leads == ["I", "II"]
    holds(recording, 512, ecg[:, 0], ecg[:, 1])


@pytest.mark.parametrize("gap", ["\t", ","])
@pytest.mark.parametrize("timed", [True, False])
def test_biopac(opened, ecg, gap, timed):
    top = "a.acq\n2 msec/sample\n3 channels\nRSP100C\nVolts\nLead II - ECG100C\nmV\nECG Rate\nBPM\n"
    top += ("min,CH1,CH2,CH40,\n,3000,3000,3000," if timed else "CH1,CH2,CH40,").replace(",", gap)
    columns = [written(ROWS / 30_000, "g")] * timed + [ecg[:, 7], ecg[:, 1] / 1000, ROWS % 9]
    recording = opened(top, *columns, [""] * 3000, gap=gap)
    assert recording.leads == ["II"]
    holds(recording, 500, ecg[:, 1])


def labchart_top(start_s):
    return (
        f"Interval=\t0.002 s\nExcelDateTime=\t{45_000 + start_s / 86_400:.16e}\t15/03/2023\n"
        "TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tPulse\tECG\n"
        "Range=\t10.000 V\t2.000 mV\nUnitName=\tmmHg\t*"
    )


@pytest.mark.parametrize("timed", [True, False])
def test_labchart_with_a_comment_and_a_second_block(opened, lead, timed):
    cells, lost = written(lead / 1000, ".4f"), (ROWS >= 1000) & (ROWS < 1500)
    cells[7] += "\t#* 50 W"
    cells[999] += f"\n{labchart_top(3)}"
    columns = [ROWS % 1500 / 500] * timed + [ROWS / 100, cells]
    recording = opened(labchart_top(0), *columns, gap="\t", lost=lost)
    assert "gaps between its parts come to 1 s" in recording.warnings
    assert np.allclose(recording.read(0, 3000)[:, 0], np.where(lost, np.nan, lead), equal_nan=True)


def test_an_export_that_ends_in_its_heading(opened):
    with pytest.raises(InputError, match="names of its 3 channels"):
        opened("a.acq\n2 msec/sample\n3 channels\nECG", ROWS, lost=ROWS >= 0)


@pytest.mark.parametrize(
    ("labels", "chest"),
    [("ECG C3 C4", False), ("II C3 C4", False), ("EKG C4", False), ("C1 C3 C4", True)],
)
def test_c3_and_c4_are_chest_leads_only_among_others(ecg, labels, chest):
    assert ("V4" in [lead.name for lead in identify(labels.split())]) == chest
    assert open_recording(ecg[:, :2], fs=500, leads="C3,C4", units="uV").leads == ["V3", "V4"]
