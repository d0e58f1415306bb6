"""How far fixed point may differ from float. docs/verify.md gives the grounds for each limit."""

import math
from dataclasses import dataclass

END_TO_END = "end to end"
SHARED_STAGES = ("condition", "envelope", "detect", "align", "average")  # by both profiles


@dataclass(frozen=True, eq=False)
class Budget:
    """At least `share` of the values lie within `within` of float, and those have an RMS error of
    at most `rms`. Near ties are counted apart. Decisions have no `within`, and must be equal.
    """

    stage: str
    name: str
    unit: str = ""
    within: float = 0
    rms: float = math.inf
    share: float = 1
    only: str = ""  # the profile, if only one has such values
    thesis_within: float = 0  # where that profile rounds more often
    least_tie: float = 0  # a smaller error is no near tie, since no choice could have made it

    def limit(self, profile: str) -> float:
        return (profile == "thesis" and self.thesis_within) or self.within

    def __reduce__(self) -> tuple[object, ...]:
        """A worker's tallies come back under the very same budgets."""
        return _numbered, (ALL.index(self),)


def _numbered(index: int) -> Budget:
    return ALL[index]


# Each stage on the core's own input to it. A share below 1 is for what follows a choice: in hours
# of signal, a near tie may come that the retries do not show. The built-in set is allowed none.
SIGNAL = Budget("condition", "signal", "µV", 2.5, 0.45)
QUALITY = Budget("envelope", "lane weights", "", 1 / 512, 0.0015)
# Ten terms, each rounded to 1/50 µV. With no noisy lane half of a height's terms end in exactly a
# half, which goes up: a bias of 0.05 and an SD of 0.016. Bends are then exact, so the RMS is 0.037.
ENVELOPE = Budget("envelope", "heights and bends", "µV", 0.105, 0.04)
DETECTIONS = Budget("detect", "beats found", share=0.999)
PEAKS = Budget("detect", "heights and level", "µV", 0.2, 0.05, share=0.999)  # 0.01 a beat; it fades
CORRELATION = Budget("align", "correlation", "", 0.005, 0.0005)
TEMPLATE = Budget("align", "template", "µV", 0.07, 0.04)
AXIS = Budget("align", "principal axis", "", 0.005, 0.0005)
CENTRE = Budget("align", "template's centre", "frames", 0.05, 0.01)
LAG = Budget("align", "fit and lag", share=0.999)
LABELS = Budget("align", "places, labels and intervals", share=0.999)
MEAN_RR = Budget("align", "mean RR", "ms", 0.08, 0.05)
COUNTS = Budget("average", "beats and frames averaged", share=0.999)
WEIGHT = Budget("average", "beat weights", "", 0.02, 0.002)
WAVE = Budget("average", "average beat", "µV", 2.5, 0.25)
NOISE = Budget("average", "noise", "µV", 1, 0.2)
SCREENING = Budget("qrs", "leads and bounds usable", share=0.995)
BOUNDS = Budget("qrs", "onset and J", "ms", 1, 0.1, share=0.995)
REPORTED_BOUNDS = Budget("qrs", "bounds as reported", "ms", 0.01)
ST_REASON = Budget("st", "reason", share=0.995)
ST_LEVEL = Budget("st", "levels", "µV", 0.5625, 0.35, thesis_within=0.7, least_tie=math.inf)
ST_SLOPE = Budget("st", "slopes", "µV/s", 10, 2, least_tie=math.inf)
# Waypoints. Each value has its own bound, which the reference gives where it marks the value.
P_WAVE = Budget("t_end", "P wave", "bounds", 1, only="default", least_tie=math.inf)
P_PACE = Budget("t_end", "P wave's pace", "bounds", 1, 0.25, 0.995, only="default")
NETWORK_INPUTS = Budget(
    "t_end", "network's inputs", "bounds", 1, only="default", least_tie=math.inf
)
NETWORK_END = Budget("t_end", "network's end", "bounds", 1, 0.06, 0.995, only="default")
DOWNSLOPE = Budget("t_end", "last downslope", "bounds", 1, share=0.995, only="default")
REFINED = Budget("t_end", "refined end", "bounds", 1, share=0.995, only="default")
PARABOLA = Budget("t_end", "parabola", "bounds", 1, share=0.995, only="thesis", least_tie=3)
T_REASON = Budget("t_end", "reason, shape and trust", share=0.995)
T_END = Budget("t_end", "QT", "ms", 2, 0.2, share=0.995)
T_ERROR = Budget("t_end", "uncertainty", "ms", 2, 0.2, share=0.995)
T_PEAK = Budget("t_end", "T peak and tangent", "ms", 2, 0.5, share=0.995)
T_LEVEL = Budget("t_end", "T levels", "µV", 2, 0.4, share=0.995)
DISPERSION = Budget("t_end", "dispersion", "ms", 2, 0.3, share=0.99)
COSINE = Budget("angle", "cosine", "", 0.02, 0.003, share=0.99)
CURVE = Budget("trend", "parabolas", "ms", 0.3, 0.08)
CLEANED = Budget("trend", "QT after gap filling", "ms", 0.07, 0.04, share=0.995)
TREND = Budget("trend", "dispersion trend", "ms", 0.2, 0.06, share=0.99)
COURSE = Budget("trend", "rejections, gaps and pairs", share=0.995)
CONCLUSIONS = Budget("trend", "phases and verdicts")

# The whole of each, from the same frames.
EPOCHS = Budget(END_TO_END, "epochs")
BEATS = Budget(END_TO_END, "beats", "samples", 1, share=0.999)
RR = Budget(END_TO_END, "mean RR", "ms", 2, share=0.995)
QRS = Budget(END_TO_END, "QRS bounds", "ms", 2, share=0.995)
QT = Budget(END_TO_END, "QT", "ms", 2, share=0.995)
QTD = Budget(END_TO_END, "dispersion", "ms", 4, share=0.995)  # a difference of two QTs
ST = Budget(END_TO_END, "ST", "µV", 5, share=0.995)
ANGLE = Budget(END_TO_END, "cosine", "", 0.02, share=0.99)
BEAT_ACCEPTED = Budget(END_TO_END, "beat labels", share=0.99)
QT_ACCEPTED = Budget(END_TO_END, "QT trusted or not", share=0.99)
REFUSALS = Budget(END_TO_END, "reasons and conduction", share=0.99)
ST_ACCEPTED = Budget(END_TO_END, "ST given or refused", share=0.99)
TREND_ACCEPTED = Budget(END_TO_END, "trend point kept or rejected", share=0.99)
VERDICTS = Budget(END_TO_END, "verdicts")

ALL = tuple(value for value in list(globals().values()) if isinstance(value, Budget))
