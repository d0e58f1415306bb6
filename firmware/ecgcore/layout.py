"""The shape of the data: rate, lanes, leads, and the windows that everything is cut into."""

from .port import const

FS_HZ = const(500)
HOP_FRAMES = const(50)  # the unit of work: 100 ms, whole cycles of both 50 and 60 Hz
EPOCH_FRAMES = const(5000)
RING_FRAMES = const(1024)  # signal history

# A frame is eight int32 lanes of µV, unless packed: I, II, V1...V6. Leads 8 to 11 derive from
# I and II.
LANES = const(8)
LEADS = const(12)
LEAD_NAMES = ("I", "II", "V1", "V2", "V3", "V4", "V5", "V6", "III", "aVR", "aVL", "aVF")
INPUT_LIMIT_UV = const(1 << 20)  # a sample beyond this, either way, is no sample
NO_SAMPLE = const(-(1 << 29))  # marks a lead that is off, clipped or lost in a gap

# The detector runs at 100 Hz, and keeps short circular histories by tick and by hop.
TICK_FRAMES = const(5)
HOP_TICKS = const(10)
TICK_HISTORY = const(64)
HOP_HISTORY = const(16)

# The average beat: BEAT_FRAMES frames of uint16 lanes, each WAVE_ZERO + µV × WAVE_PER_UV.
BEAT_FRAMES = const(480)
BEAT_CENTRE = const(120)  # where the beats' alignment point falls
WAVE_ZERO = const(32768)
WAVE_PER_UV = const(4)  # so it saturates at ±8.19 mV

TREND_EPOCHS = const(360)  # the trend holds one hour at most
# It keeps each QT in a uint16, in eighths of a ms and 0 for none, with two flags above.
TREND_QT = const(0x1FFF)
TREND_REJECTED = const(0x2000)
TREND_FILLED = const(0x4000)

EPOCH_WRAP = const(1 << 29)  # epoch numbers count modulo this: 170 years

MISSING = const(-(1 << 29))  # in a record's field: not measured
