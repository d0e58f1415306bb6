"""How far fixed point may differ from float. docs/verify.md gives the grounds for each limit."""

import math
from dataclasses import dataclass

END_TO_END = "end to end"


@dataclass(frozen=True)
class Budget:
    """At least `share` of the values lie within `within` of float, and those have an RMS error of
    at most `rms`. A share below 1 is for what follows a choice, where a near tie may go either way.
    Decisions have no unit, and must be equal.
    """

    stage: str
    name: str
    unit: str = ""
    within: float = 0
    rms: float = math.inf
    share: float = 1


# Each stage on the core's own input to it.
SIGNAL = Budget("condition", "signal", "µV", 2.5, 0.45)
QUALITY = Budget("envelope", "lane weights", "", 1 / 512, 0.0015)
ENVELOPE = Budget("envelope", "heights and bends", "µV", 0.105, 0.04)
DETECTIONS = Budget("detect", "beats found", share=0.999)
CORRELATION = Budget("align", "correlation", "", 0.02, 0.0005)
TEMPLATE = Budget("align", "template", "µV", 0.07, 0.04)
AXIS = Budget("align", "principal axis", "", 0.005, 0.0005)
LAG = Budget("align", "fit and lag", share=0.99)
WEIGHT = Budget("average", "beat weights", "", 0.02, 0.002)
WAVE = Budget("average", "average beat", "µV", 2.5, 0.25)
NOISE = Budget("average", "noise", "µV", 1, 0.2)
SCREENING = Budget("qrs", "leads and bounds usable", share=0.99)
BOUNDS = Budget("qrs", "onset and J", "ms", 1, 0.1, 0.99)
ST_LEVEL = Budget("st", "levels", "µV", 0.7, 0.35)
ST_SLOPE = Budget("st", "slopes", "µV/s", 10, 2)
T_REASON = Budget("t_end", "reason, shape and trust", share=0.99)
T_END = Budget("t_end", "QT", "ms", 2, 0.2, 0.995)
T_ERROR = Budget("t_end", "uncertainty", "ms", 2, 0.2, 0.995)
T_PEAK = Budget("t_end", "T peak", "ms", 2, 0.5, 0.995)
DISPERSION = Budget("t_end", "dispersion", "ms", 2, 0.3, 0.98)
COSINE = Budget("angle", "cosine", "", 0.02, 0.003, 0.99)
CURVE = Budget("trend", "parabolas", "ms", 0.3, 0.08)
CLEANED = Budget("trend", "QT after gap filling", "ms", 0.07, 0.04, 0.995)
TREND = Budget("trend", "dispersion trend", "ms", 0.2, 0.06, 0.99)
COURSE = Budget("trend", "joins, rejections and pairs", share=0.99)
CONCLUSIONS = Budget("trend", "phases and verdicts")

# The whole of each, from the same frames.
BEATS = Budget(END_TO_END, "beats", "samples", 1, share=0.999)
QT = Budget(END_TO_END, "QT", "ms", 2, share=0.995)
ST = Budget(END_TO_END, "ST", "µV", 5, share=0.995)
BEAT_ACCEPTED = Budget(END_TO_END, "beat labels", share=0.99)
QT_ACCEPTED = Budget(END_TO_END, "QT given, trusted or refused", share=0.99)
ST_ACCEPTED = Budget(END_TO_END, "ST given or refused", share=0.99)
TREND_ACCEPTED = Budget(END_TO_END, "trend point kept or rejected", share=0.99)
VERDICTS = Budget(END_TO_END, "verdicts")

ALL = tuple(value for value in list(globals().values()) if isinstance(value, Budget))
