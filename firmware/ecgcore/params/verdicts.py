"""The guideline's ST verdict, and what rules a verdict or an ST level out."""

from ..port import const

# Fletcher et al. (2013). Masks are of leads, in the order of layout.LEAD_NAMES.
DEVIATION_UV = const(100)
FAST_RR_Q4 = const(3692)  # above 130 bpm ST is read at J + 60 ms, and otherwise at J + 80 ms
NOT_FOR_DEPRESSION = const(0x200)  # aVR
NOT_FOR_ELEVATION = const(0x604)  # aVR, aVL and V1
RIGHT_CHEST = const(0x1C)  # V1 to V3, which a right bundle-branch block rules out
WIDE_FRAMES = const(60)

# These are ours.
HORIZONTAL_UV_S = const(700)  # a segment that rises more slowly is horizontal
J_MEAN_FRAMES = const(5)
J_FALL_UV = const(50)  # a depression must reach back to J by this much
LASTING_EPOCHS = const(3)  # a change of ST or of conduction counts when this many show it
MAIN_LEADS = const(0xE3)  # I, II and V4 to V6: resting depression there rules the test out
V5 = const(0x40)  # a negative verdict needs this lead, or both its neighbours
V4_AND_V6 = const(0xA0)
LAST_EPOCHS = const(6)  # of exercise, half of which a negative verdict needs
Q_FRAMES = const(15)  # a Q wave is still this deep this long after the onset
Q_UV = const(100)
LEAST_R_UV = const(40)  # and has no R wave before it
WIDTH_CHANGE_FRAMES = const(10)

# Rest ends at the first marker, or after this many epochs this far above the lowest rate.
RAISED_EPOCHS = const(6)
RAISED_BPM = const(8)
REST_MEMORY = const(4)  # epochs

# A sway is a part of the ST level that changes from beat to beat, but slowly. Set on modelled
# footsteps, and on recorded noise without them.
SWAY_FROM = const(45)  # frames after the alignment point
SWAY_UV = const(50)  # RMS
SWAY_PCT = const(40)  # of the level's variance
SWAY_BEATS = const(6)
SHARED_SWAY_LANES = const(2)  # a sway in this many casts doubt on all
DOUBT_RISE = const(2)  # in an epoch with a sway; it falls by one in any other
LEAST_DOUBT = const(5)  # from which a level must be this near the last one believed
DOUBTED_STEP_UV = const(50)
MOST_DOUBT = const(18)
SPOILT_LANES = const(3)  # with this many withheld, all are

# A wide beat's slopes stay above a share of their steepest for this long. Set on MIT-BIH records.
WIDE_SLOPE_PCT = const(25)
WIDE_SLOPE_FRAMES = const(40)
NOISE_SLOPE_FRAMES = const(80)  # a new shape that lasts this long may be noise
RUN_BEATS = const(3)
RUN_MEMORY = const(16)  # beats
RUN_RR_MEMORY = const(4)
FAST_RUN_RR = const(300)  # 100 bpm
ABRUPT_RR_PCT = const(87)  # of the usual interval before the run
