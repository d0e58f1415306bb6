"""The `default` profile's rules around its network, whose own figures are in `t_network`."""

from ..port import const

# Limits on the standard uncertainty. `make fit` shows, by cross-validation, what they let through.
REPORT_ERROR_MS = const(30)
LEAD_ERROR_MS = const(22)  # a lead is held to this,
LEAD_SLACK_MS = const(8)  # or to this much above the whole beat's, if that is more
TRUST_ERROR_MS = const(14)  # for the dispersion
FEW_LEADS_ERROR_MS = const(12)  # added to the whole beat's, over the root of the number of lanes

# QT cannot leap and return. What it moves beyond this, from the nearer of its last two values, is
# added to its uncertainty.
LEAP_MS = const(20)

# The P wave.
P_APART = const(110)  # from the T wave's end to the next QRS: with more it is learnt, else removed
P_POINTS = const(32)
P_STEP = const(3)  # so the 192 ms before the QRS are kept
P_START_POINTS = const(3)
P_MEMORY = const(4)  # epochs
P_MIDDLE = const(60)  # before the QRS
P_FIT_CELLS = const(16)
P_FIT_STEP = const(6)
PACE_STEP_Q10 = const(36)
PACE_CALM = const(160)  # Q4 µV of misfit, below which the leads say little about the pace
FASTEST_PACE_Q10 = const(614)
SLOWEST_PACE_Q10 = const(1178)

# The T wave's last downslope. A permille is a share of the time from J to the network's end.
SMOOTH_PERMILLE = const(55)  # the reach of each of two moving averages
SLOPE_PERMILLE = const(20)
LAST_LOBE_PERMILLE = const(200)  # before the end: where the last lobe's sign is read
DOWNSLOPE_PERMILLE = const(400)  # before the end: where its steepest point may lie
ZERO_AFTER_PERMILLE = const(240)  # after that point: where the level after T is read, at the latest
UNSEEN_UV = const(40)  # the tangent is stopped this short of that level,
UNSEEN_PCT = const(25)  # or this share of the wave if that is less,
TAIL_PERMILLE = const(66)  # and this share of the time since J is added, as cardiologists mark it

# A tall wave's end moves from the network's to its own tangent's, unless the two disagree.
TANGENT_FROM_UV = const(100)  # not at all below this height,
TANGENT_FULL_UV = const(250)  # and all the way above this one
AGREE_MS = const(15)  # all the way if they are this near, and not at all at twice that

# The shape and the peak.
LOBE_UV = const(40)
LOBE_PCT = const(25)  # of the last lobe
LOBE_FROM_PERMILLE = const(250)  # after J; an earlier dip is the ST segment
NOTCH_UV = const(10)
NOTCH_PCT = const(50)
FLAT_T_UV = const(50)
PEAK_FIT_PERMILLE = const(100)  # the parabola's reach
LONGEST_FIT_REACH = const(30)
LEAST_SPAN = const(20)  # an end nearer to J is no T wave's
LATEST_END = const(468)  # a frame of the average beat; a later end may really lie beyond it
