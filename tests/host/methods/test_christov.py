import numpy as np
import pytest

from ecgcart.methods.christov import delineate, filters

BEATS_S = np.arange(1.0, 9.0)
QRS = [(-40, 0), (0, 1200), (40, 0)]
SECONDS = np.arange(8000) / 1000


def t_wave(height_uv=300, end_ms=360):
    return [(end_ms - 200, 0), (end_ms - 70, height_uv), (end_ms, 0)]


def gain(apply, hz):
    return np.ptp(apply(np.sin(2 * np.pi * hz * SECONDS))[2000:6000]) / 2


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_moving_average_removes_the_mains_that_it_finds(mains_hz, train):
    assert gain(lambda uv: filters.mains_averaged(uv, mains_hz), mains_hz) < 0.005
    uv = train(QRS, BEATS_S)
    hum_uv = 20 * np.sin(2 * np.pi * mains_hz * np.arange(len(uv)) / 500)
    assert filters.mains_frequency_hz(uv + hum_uv) == mains_hz


def test_the_smoothing_keeps_a_parabola_and_removes_muscle_noise():
    parabola = (np.arange(200.0) - 80) ** 2
    assert filters.smoothed(parabola)[15:-15] == pytest.approx(parabola[15:-15], abs=1e-6)
    assert gain(filters.smoothed, 150) < 0.15


def test_the_drift_filter_halves_its_corner_frequency_and_shifts_nothing():
    assert gain(filters.without_drift, 0.64) == pytest.approx(0.5, abs=0.005)
    wave = np.sin(2 * np.pi * 10 * SECONDS)
    assert filters.without_drift(wave)[2000:6000] == pytest.approx(wave[2000:6000], abs=0.01)


@pytest.mark.parametrize(("onset_ms", "end_ms"), [(-35, 320), (-60, 400)])
@pytest.mark.parametrize("qrs_sign", [1, -1])
@pytest.mark.parametrize("t_uv", [300, -300])
def test_set_corners_are_found(run_method, train, qrs_sign, t_uv, onset_ms, end_ms):
    corners = [(onset_ms, 0), (0, qrs_sign * 1200), (40, 0), *t_wave(t_uv, end_ms)]
    found = run_method("christov", {"II": train(corners, BEATS_S)}, BEATS_S)
    # The filters round a corner over 15 ms each way, and the angle is sharpest on the flat side.
    assert onset_ms - 15 <= 1000 * (found["qrs_onset_s"] - found["beat_s"]) <= onset_ms
    assert end_ms <= 1000 * (found["t_end_s"] - found["beat_s"]) <= end_ms + 15
    assert found["qt_ms"] == pytest.approx(1000 * (found["t_end_s"] - found["qrs_onset_s"]))
    assert found["t_search_lead"] == "II"


def test_the_beat_between_the_most_equal_intervals_is_chosen_unless_it_is_ectopic(
    run_method, train
):
    beats_s = np.cumsum([1, 0.8, 0.9, 1.0, 1.002, 0.9, 0.91, 0.8])
    leads = {"II": train(QRS + t_wave(), beats_s)}
    assert run_method("christov", leads, beats_s)["beat_s"] == beats_s[3]
    assert run_method("christov", leads, beats_s, ectopic=[3])["beat_s"] == beats_s[5]


def test_v2_gives_the_interval_when_lead_ii_has_next_to_no_t_wave(run_method, train):
    leads = {"II": train(QRS + t_wave(20, 345), BEATS_S), "V2": train(QRS + t_wave(), BEATS_S)}
    found = run_method("christov", leads, BEATS_S)
    assert found["t_search_lead"] == "V2"
    assert 1000 * (found["t_end_s"] - found["beat_s"]) == pytest.approx(345, abs=5)  # II's own


def test_v2_gives_the_interval_when_lead_ii_shows_only_a_bowed_st_segment(run_method, train):
    bow = [(60, 0), (130, 90), (200, 0)]
    leads = {"II": train(QRS + bow, BEATS_S), "V2": train(QRS + t_wave(), BEATS_S)}
    assert run_method("christov", leads, BEATS_S)["t_search_lead"] == "V2"


@pytest.mark.parametrize(("peak_uv", "amplitude_uv"), [(-10, 10), (200, 200)])
def test_a_t_waves_amplitude_counts_from_the_isoelectric_level(peak_uv, amplitude_uv):
    corners = [*QRS, (60, -70), (200, -70), (270, peak_uv), (340, -70), (900, -70)]
    uv = np.interp(np.arange(-500, 900), *zip(*corners, strict=True))
    search = delineate.t_search(uv, delineate.find_qrs(uv, 500), 1000)
    assert search.amplitude_uv == pytest.approx(amplitude_uv, abs=3)


def test_an_epoch_with_the_lead_off_has_a_reason_and_the_others_a_qt(run_method, train):
    beats_s = np.arange(0.5, 30)
    uv = train(QRS + t_wave(), beats_s, 30)
    uv[5000:10000] = 0
    found = run_method("christov", {"II": uv}, beats_s)
    assert [epoch["reason"] for epoch in found["epochs"]] == [None, "no_signal", None]
    assert found["epochs"][0]["qt_ms"] == pytest.approx(found["epochs"][2]["qt_ms"], abs=1)
    assert 20 < found["epochs"][2]["qrs_onset_s"] < 30


@pytest.mark.parametrize(
    ("lead", "corners", "beats", "reason"),
    [
        ("V5", QRS + t_wave(), 8, "no_lead_ii"),
        ("II", QRS + t_wave(), 2, "too_few_beats"),
        ("II", QRS + t_wave(), 0, "too_few_beats"),
        ("II", QRS + t_wave(10), 8, "low_t"),
        ("II", [(-150, 0), (0, 1200), (150, 0)], 8, "no_flat_segment"),
    ],
)
def test_no_qt_without_its_inputs(run_method, train, lead, corners, beats, reason):
    found = run_method("christov", {lead: train(corners, BEATS_S)}, BEATS_S[:beats])
    assert (found["qt_ms"], found["reason"]) == (None, reason)
