"""Aligning, accepting and averaging beats."""

from ..port import const

# Özçakır (1998), section 3.2.1.
TEMPLATE_FRAMES = const(60)
LAG_FRAMES = const(24)  # each way
ACCEPT_CORRELATION_PCT = const(80)

# Mismatch is Σ|beat − template| / Σ(|beat| + |template|): 33% for a beat of twice the size.
ACCEPT_MISMATCH_PCT = const(35)
LANE_MISMATCH_PCT = const(70)  # above this a lane does not show the QRS at all
FLAT_LANE_UV = const(2)  # mean slope, per 20 ms
TEMPLATE_MEMORY_SHIFT = const(3)  # 8 beats
CENTRING_Q10 = const(256)  # the most that a beat is moved to centre the template: a quarter frame
SUPPORT_MEMORY = const(16)  # beats
TAKEOVER_PCT = const(125)  # of the dominant shape's support
RIVAL_KEEP_FRAMES = const(500)  # a rival with less support gives way to any new shape
NOISY_PCT = const(33)  # an unmatched beat on a background above this share of it is noise
INTRUDER_PCT = const(20)  # a new shape on such a background is no beat if the rhythm ignores it
INTRUDER_RR_PCT = const(130)
INTRUDER_SPREADS = const(2)  # less this many of the rhythm's: an irregular one proves nothing
FAINT_PCT = const(60)  # of the QRS level: a new shape below it, on a noisy background, is no beat
HIDDEN_FRAMES = const(110)  # the refractory period, and as far back as the ring can serve

# An epoch holds no ECG if three doubts, in thousandths, add up to more than the limit. Rounded from
# logistic fits of the MIT-BIH noise records against real ECG, on each half of the records in turn.
DOUBT_BACKGROUND_CAP = const(
    220
)  # the background over the beats' height: a fast rate raises it too
DOUBT_IRREGULAR = const(330)  # times the rhythm's spread over its usual interval
DOUBT_UNLIKE = const(50)  # times the share of beats that are not dominant
DOUBT_LIMIT = const(260)
# Nor does it if the beats are both as small and as blunt as P waves.
P_WAVE_UV = const(95)  # mean slope of a lane, per 20 ms
P_WAVE_BEND_PCT = const(115)  # of the height

# An RR interval is doubtful if it is off the usual one by more than both of these.
RR_DOUBT_PCT = const(20)
RR_DOUBT_SPREADS_PCT = const(250)
RR_MEMORY = const(8)
RR_SPREAD_MEMORY = const(16)
RR_LIMIT = const(1500)  # 20 bpm

LEVEL_FRAMES = const(10)  # the isoelectric level: 20 ms before the QRS, a cycle of 50 Hz
FIRST_ONSET = const(50)  # before the alignment point, until a QRS onset is measured
SPAN_RR_PCT = const(80)  # the part of a cycle that must be there, and undisturbed
CROWDED_FRAMES = const(330)  # a next beat later than this spares the T wave at any rate
CROWDED_SPREADS = const(2)  # in an irregular rhythm only the longer cycles count in full
CROWDED_DIVISOR = const(16)
DISTANCE_FROM = const(30)  # after the alignment point: the QRS moves with every breath
HALF_WEIGHT_UV = const(40)  # a beat this far from the last average counts half; at most 45
FULL_WEIGHT = const(16384)
LEAST_BEATS = const(3)
NOISE_LIMIT_UV = const(50)  # left in the average
