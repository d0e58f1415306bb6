"""Conditioning and QRS detection. Values without a source were set on half of MIT-BIH."""

from ..port import const

JUMP_UV = const(30000)  # a larger step between frames is an electrode, not a heart
SLEW_UV = const(600)  # a frame: 300 mV/s, steeper than nearly any QRS. At most 655
HUM_NUDGE_UV = const(8)  # the most of a step that may nudge the mains estimate

# A lane's weight, from its mean slope (µV per 20 ms) in the quietest hop nearby.
FLOOR_REACH_HOPS = const(4)
SILENCE_UV = const(1)
FLOOR_SLACK_UV = const(16)
LARGEST_LANE_CAP = const(2)  # times the second largest, so that one lead cannot make a beat
CAP_FROM_LANES = const(4)

PEAK_REACH_TICKS = const(20)  # the refractory period: 200 ms
LEAST_SLOPE_UV = const(15)  # mean over the lanes and a hop; nothing smaller is a QRS
THRESHOLD_PCT = const(25)  # of the way from the noise level to the QRS level
LEVEL_MEMORY = const(8)  # peaks
LEVEL_CAP = const(2)  # one peak counts as no more than this many times the QRS level
SILENT_FRAMES = const(
    1250
)  # after this long without a beat, the QRS level fades and is learnt anew
FADE_FRAMES = const(500)
FADE_PCT = const(75)
FIRST_RR = const(400)
LONGEST_RR = const(1000)

# Search-back, after Pan and Tompkins (1985).
SEARCH_AFTER_PCT = const(150)  # of the RR interval
SEARCH_FROM_PCT = const(50)
SEARCH_THRESHOLD_PCT = const(12)
SEARCH_T_RATIO = const(2)
SEARCH_MEMORY = const(4)

# A peak soon after a beat is its T wave if it is low, or if it is blunt.
LOW_T_FRAMES = const(180)
LOW_T_RR_PCT = const(75)
LOW_T_PCT = const(50)
BLUNT_T_FRAMES = const(300)  # the steepest part of T, in a long QT
BLUNT_T_RR_PCT = const(55)
BLUNT_T_PCT = const(70)  # of the beat's bend
BLUNT_SELF_PCT = const(88)  # of its own height: hardly any early beat in MIT-BIH is as blunt
FAINT_T_PCT = const(38)  # of the beat's bend, or of the QRS level: enough by itself
EARLY_T_FRAMES = const(140)  # this soon, it need only be blunter than the beat
EARLY_T_RR_PCT = const(60)
EARLY_T_PCT = const(75)

# A small beat is withdrawn if the rhythm goes on without it, or a larger one follows at once.
EXTRA_PCT = const(70)
EXTRA_RR_PCT = const(125)
EXTRA_LEAD_FRAMES = const(150)

RELEASE_FRAMES = const(800)  # a beat is final at this age: the oldest that the ring can serve
