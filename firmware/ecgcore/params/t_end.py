"""The `default` profile's T end. Set on half of LUDB, part of PTB, and exercise phantoms.

A permille is a share of the guide's span, about the time from J to the end of T, so that every
window narrows as the rate rises.
"""

from ..port import const

CLEARANCE = const(25)  # the search stops this short of the next QRS,
CLEARANCE_RR_PCT = const(10)  # or this share of the cycle if that is less
LEAST_WINDOW = const(30)

# The guide. J to T end is expected to last √(80 × cycle) − 42 frames: Bazett's law at 400 ms.
BAZETT_FRAMES = const(80)
BAZETT_CYCLE = const(750)  # slower rates lengthen it no more
USUAL_QRS = const(42)
LEAST_EXPECTED = const(40)
GUIDE_SMOOTH_PCT = const(3)  # of the expected QT, as is the next
GUIDE_FALL_PCT = const(20)  # a hump counts for what it falls in this time: U waves fall slowly
GUIDE_FROM_PCT = const(25)  # of the expected span
GUIDE_UNTIL_RR_PCT = const(70)  # later peaks are P waves
GUIDE_SLACK = const(6)  # unless they are within this of the expected QT: above 170 bpm
SPAN_PCT = const(115)  # of the time from J to the hump's half height
GUIDE_END_PCT = const(120)

# One lead.
SMOOTH_PERMILLE = const(55)  # the reach of each of two moving averages
SLOPE_PERMILLE = const(20)
PEAKS_FROM_PERMILLE = const(750)  # before the expected end
DOWNSLOPES_FROM_PERMILLE = const(450)
DOWNSLOPES_UNTIL_PERMILLE = const(500)  # after it
LEAST_DROP_UV = const(4)
OWN_PCT = const(60)  # this much of a downslope is the T wave's own, even past zero
MOST_DOWNSLOPES = const(12)
PRIOR_PERMILLE = const(100)  # a downslope that ends this far from the expected end counts half
LATE_PRIOR_PCT = const(40)  # but a late one counts at least this much
LATE_PRIOR_UV = const(400)  # if it is this tall, as no U wave is
FOLLOW_PCT = const(30)  # how fast the expected end follows the lead's own distance from the guide

ZERO_AFTER_PERMILLE = const(240)  # the level after T, from the steepest point
ZERO_PERMILLE = const(60)
ZERO_ROOM = const(145)  # to the next QRS; with less, the P wave may be in it
ZERO_ROOM_RAMP = const(30)
ZERO_MEMORY = const(4)  # epochs
UNSEEN_UV = const(40)  # the tangent is stopped this short of zero,
UNSEEN_PCT = const(25)  # or this share of the wave if that is less,
TAIL_PERMILLE = const(66)  # and this share of the time since J is added, as cardiologists mark it

LEAST_T_UV = const(15)
BASE_ERROR_MS = const(5)
LEVEL_ERROR_UV = const(5)  # beside the average's own noise
RIVAL_PERMILLE = const(350)  # another downslope counts as no further off than this
RIVAL_PCT = const(50)  # of the variance among the downslopes
SURE_T_UV = const(100)  # below this, doubt grows; at half of it, doubt is full
SURE_T_ON_P_UV = const(250)  # the tallest normal P wave
P_WAVE_FRAMES = const(75)  # before the next QRS
DOUBT_PCT = const(70)  # of the distance from the guide's end
MOST_DOUBT_MS = const(20)
REPORT_ERROR_MS = const(33)
FOLLOW_ERROR_MS = const(20)
TRUST_ERROR_MS = const(12)
CONSENSUS_REACH_MS = const(40)

# Shapes.
LOBE_UV = const(40)
LOBE_PCT = const(25)  # of the last lobe
LOBE_FROM_PERMILLE = const(250)  # after J; an earlier dip is the ST segment
NOTCH_UV = const(10)
NOTCH_PCT = const(50)
FLAT_T_UV = const(50)
PEAK_FIT_PERMILLE = const(100)  # the parabola's reach
