"""The codes in records, and their names. Boards send the numbers, so lists only grow at the end."""

from .port import const

DOMINANT = const(0)
ECTOPIC = const(1)
NOISY = const(2)
LABELS = ("dominant", "ectopic", "noisy")

INDETERMINATE = const(0)
NEGATIVE = const(1)
POSITIVE = const(2)
VERDICTS = ("indeterminate", "negative", "positive")

UPRIGHT = const(1)
INVERTED = const(2)
UP_DOWN = const(3)
DOWN_UP = const(4)
NOTCHED = const(5)
FLAT = const(6)
SHAPES = (None, "upright", "inverted", "up_down", "down_up", "notched", "flat")

QRS_NARROW = const(1)
QRS_RIGHT_BLOCK = const(2)
QRS_LEFT_BLOCK = const(3)
QRS_WIDE = const(4)  # with the form of neither block
QRS_PACED = const(5)
CONDUCTIONS = (None, "narrow", "right_block", "left_block", "wide", "paced")

ELEVATION = const(0)
DEPRESSION = const(1)  # horizontal or downsloping
Q_ELEVATION = const(2)  # in a lead with a Q wave
UPSLOPING = const(3)
ST_CHANGES = ("elevation", "depression", "elevation_over_q", "upsloping_depression")

START_ESTIMATED = const(1)
PEAK_ESTIMATED = const(2)

# A new reason also needs its nearest released one, in ecgboard/fields.py.
NO_SIGNAL = const(1)
TOO_FEW_BEATS = const(2)
TOO_NOISY = const(3)
NO_QRS_BOUNDS = const(4)
UNLIKE_REST = const(5)
NO_T_WINDOW = const(6)
LOW_T = const(7)
LOW_T_ENERGY = const(8)
T_NOT_PEAKED = const(9)
FLAT_PARABOLA = const(10)
T_END_TOO_LATE = const(11)
T_END_TOO_EARLY = const(12)
T_END_IN_NEXT_BEAT = const(13)
OUTLIER = const(14)
UNCERTAIN = const(15)
NO_LEAD_MEASURED = const(16)
NO_EXERCISE = const(17)
TOO_FEW_LEADS = const(18)
TOO_LITTLE_DATA = const(19)
TEST_TOO_LONG = const(20)
UNKNOWN = const(21)
NO_ECG = const(22)
QT_LEAP = const(23)
ARTEFACT = const(24)
WIDE_RUN = const(25)
LEFT_BLOCK = const(26)
PACED = const(27)
WIDE_QRS = const(28)
CONDUCTION_CHANGED = const(29)
RESTING_DEPRESSION = const(30)
NO_REST = const(31)
TOO_FEW_POINTS = const(32)
EXCLUDED = const(33)  # by a reader, so never on a board
UPSLOPING_ST = const(34)
ELEVATION_OVER_Q = const(35)
REASONS = (
    None,
    "no_signal",
    "too_few_beats",
    "too_noisy",
    "no_qrs_bounds",
    "unlike_rest",
    "no_t_window",
    "low_t",
    "low_t_energy",
    "t_not_peaked",
    "flat_parabola",
    "t_end_too_late",
    "t_end_too_early",
    "t_end_in_next_beat",
    "outlier",
    "uncertain",
    "no_lead_measured",
    "no_exercise",
    "too_few_leads",
    "too_little_data",
    "test_too_long",
    "unknown",
    "no_ecg",
    "qt_leap",
    "artefact",
    "wide_run",
    "left_block",
    "paced",
    "wide_qrs",
    "conduction_changed",
    "resting_depression",
    "no_rest",
    "too_few_points",
    "excluded",
    "upsloping_st",
    "elevation_over_q",
)
