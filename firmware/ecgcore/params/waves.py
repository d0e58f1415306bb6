"""Measuring an average beat: the QRS bounds, ST and the QRS-T angle."""

from ..port import const

LEAST_QRS_UV = const(30)  # peak to peak; a lane with less has no signal
QRS_REACH = const(40)

# The QRS lasts while the leads' mean slope is above the calmest nearby, by a share of its own
# steepest slope and a fixed amount. Set on half of LUDB and part of PTB.
QRS_WINDOW = const(106)  # each side of the alignment point
PEAK_REACH = const(30)
CALM_REACH = const(4)
QRS_CORE = const(12)  # a lull this near the alignment point is a peak, not an edge
ONSET_REACH = const(85)
ONSET_PCT = const(1)
ONSET_UV_PCT = const(150)  # µV a frame, in hundredths
ONSET_PATIENCE = const(2)  # about this many flat frames end the search
J_REACH = const(100)
J_PCT = const(3)
J_UV_PCT = const(230)
J_PATIENCE = const(2)
J_DELAY_Q4 = const(8)
SHORTEST_QRS = const(15)
LONGEST_QRS = const(140)
NOISY_RATIO = const(3)  # times the median lane's noise, plus the next
NOISY_UV = const(4)
# In noise the fixed amount rises, to this many times the noise of the lanes' mean in every four
# frames. Set on resting beats in one, two and eight leads, with recorded muscle noise added.
NOISE_SLOPE_Q8 = const(256)
NOISE_CAP_PCT = const(6)  # of the steepest slope

FLAT_FRAMES = const(30)  # the longest flat stretch within a QRS
FLAT_RETURN_PCT = const(15)  # of the steepest slope
FLAT_HIGH_PCT = const(100)  # of the steepest rise in 8 ms

WIDTH_JUMP = const(12)  # beyond the usual width
WIDENING = const(4)  # the most that the usual width moves in an epoch, up and down
NARROWING = const(8)

LULL_BEFORE = const(15)  # at least this long before where the search ended
LULL_PCT = const(25)  # of the steepest slope
LULL_RATIO = const(3)  # times nearer the baseline

SPIKE_BEFORE = const(20)  # the onset
SPIKE_WITHIN_PCT = const(35)  # of the QRS
SPIKE_SHARPER_PCT = const(350)  # of the largest second difference in the rest of it
SPIKE_UV = const(45)
SPIKE_END_PCT = const(20)
SPIKE_SETTLE = const(3)
SPIKE_PATH_RATIO = const(2)  # the distance that it travels, to the step that it leaves behind
UNDER_WAY_UV = const(150)  # a larger step is the QRS itself
CAPTURE_FRAMES = const(6)  # else it starts this long after; from LUDB's paced records

# A spike that the beats were aligned on, and the QRS that it starts.
LONE_SPIKE_RATIO = const(6)  # of second differences
LONE_SPIKE_UV = const(60)
SPIKE_RISE = const(14)  # from the onset to its tip, once a Holter recorder has smeared it
SPIKE_HALF_WIDTH = const(4)
SPIKE_SIDE_PCT = const(45)  # of its height is left, that far from its tip
STROKE_FROM = const(12)  # after the tip
STROKE_TO = const(48)
STROKE_PCT = const(25)  # of the spike's height: the least that the wave stands off by then

ST60_FRAMES = const(30)
ST80_FRAMES = const(40)
ST_MEAN_FRAMES = const(10)  # a cycle of 50 Hz
ST_SLOPE_FROM = const(10)  # the slope is fitted from J + 20 ms to J + 80 ms

# Kors et al. (1990): X, Y and Z from I, II, V1...V6.
KORS_PCT = (
    (38, -7, -13, 5, -1, 14, 6, 54),
    (-7, 93, 6, -2, -5, 6, -17, 13),
    (11, -23, -43, -6, -14, -20, -11, 31),
)
QRS_VECTOR_PCT = const(80)  # of the longest: Lipponen and Tarvainen's dominant QRS vectors
LEAST_VECTOR_UV = const(50)
