"""Why a value is missing, in words. It stands apart so that only those who want it load it."""

_SENTENCES = {
    "not_received": "the board's message did not arrive",
    "no_signal": "the lead is off, flat or shows no QRS",
    "too_few_beats": "fewer than three dominant beats could be averaged",
    "too_noisy": "too much noise is left in the average",
    "no_qrs_bounds": "the start or the end of the QRS was not found, or lies far from where it was",
    "unlike_rest": "the QRS no longer resembles the one at rest",
    "no_t_window": "the next beat leaves no room to look for a T wave",
    "low_t": "the T wave is too low",
    "low_t_energy": "the T wave is too narrow for its height",
    "t_not_peaked": "the T wave has no clear peak, or is fused with the P wave",
    "flat_parabola": "the parabola over the T peak is flat or opens the wrong way",
    "t_end_too_late": "the T wave would end beyond the averaged beat",
    "t_end_too_early": "the T wave would end within 20 ms of its peak",
    "t_end_in_next_beat": "the T wave would end in the next beat",
    "outlier": "the T wave is low and its QT is far from that of the other leads",
    "uncertain": "the end of the T wave is too uncertain",
    "no_lead_measured": "no lead gave a QT",
    "no_exercise": "there is no exercise phase: neither markers nor the heart rate show one",
    "too_few_leads": "too few leads could be measured late in exercise",
    "too_little_data": "exercise lasted less than 90 seconds",
    "test_too_long": "peak exercise is not within the first hour, which is all the trend holds",
    "unknown": "the board gave a reason that this version does not know",
    "no_ecg": "the signal is not believably an ECG",
    "qt_leap": "the QT is far from that of the epochs just before, and too unclear to believe",
    "artefact": "an artefact that averaging does not remove distorts the ST segment",
    "wide_run": "a run of fast wide beats took the place of the usual ones",
    "left_block": "the QRS has the form of left bundle-branch block",
    "paced": "the ventricles are paced",
    "wide_qrs": "the QRS is wide, without the form of right bundle-branch block",
    "conduction_changed": "the QRS changed its form or width during the test",
    "resting_depression": "ST is already markedly depressed at rest",
    "no_rest": "ST was not measured at rest",
    "too_few_points": "too few epochs could be measured late in exercise",
    "excluded": "a reader left it out",
    "upsloping_st": "the new ST depression slopes upwards, which is equivocal",
    "elevation_over_q": "the new ST elevation is in leads with Q waves, and need not be ischaemia",
}


def explain(reason: str) -> str:
    return _SENTENCES.get(reason) or reason.replace("_", " ")
