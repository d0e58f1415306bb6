"""Finds an artefact that nearly keeps time with the beat, and withholds the ST that it spoils.

Footsteps close to the heart's rate survive averaging. They show as a sway: the ST level of single
beats wanders slowly, as the two rates drift in and out of step. While the rates are equal there is
no sway to see, so after a sway a level is believed only if it is near the last one believed.
"""

from .codes import ARTEFACT
from .layout import LANES, LEADS, MISSING
from .numbers import bits, clamp, divide, percent
from .params import verdicts as p
from .params.beats import LEVEL_FRAMES
from .port import Buffer, Kernels
from .records import Epoch
from .stream import Stream


class Sway:
    """The ST level of each beat of the running average, by column."""

    def __init__(self, kernels: Kernels, stream: Stream) -> None:
        self._kernels = kernels
        self._stream = stream
        self._st_q2 = kernels.int32s(LANES)
        self._last_uv = kernels.int32s(LANES)
        self._totals = kernels.int32s(LANES)
        self._squares = kernels.int32s(LANES)
        self._steps = kernels.int32s(LANES)  # Σ(level − last level)²

    def add(
        self, frame: int, onset: int, level: Buffer, drift: Buffer, lanes: int, counts: Buffer
    ) -> None:
        """The beat's baseline is the averager's, and `counts` already include it."""
        stream = self._stream
        first = stream.origin + frame + p.SWAY_FROM
        self._kernels.levels(stream.ring, first, LEVEL_FRAMES, self._st_q2, stream.width)
        self._kernels.sway_sums(
            self._st_q2,
            onset + LEVEL_FRAMES + p.SWAY_FROM,
            level,
            drift,
            lanes,
            counts,
            self._last_uv,
            self._totals,
            self._squares,
            self._steps,
        )

    def shows(self, column: int, count: int) -> bool:
        """Half the mean squared step is the variance of random noise. The rest is slow."""
        if count < p.SWAY_BEATS:
            return False
        total = self._totals[column]
        variance = divide(self._squares[column] - self._kernels.scale(total, total, count), count)
        slow = variance - self._steps[column] // (2 * (count - 1))
        return slow > p.SWAY_UV * p.SWAY_UV and slow > percent(variance, p.SWAY_PCT)


class StGuard:
    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self._doubts = kernels.int32s(LANES)
        self._believed_uv = kernels.int32s(LANES)

    def restart(self) -> None:
        self._kernels.fill(self._doubts, 0, LANES, 0)
        self._kernels.fill(self._believed_uv, 0, LANES, MISSING)

    def review(self, epoch: Epoch, swaying: int) -> None:
        shared = bits(swaying) >= p.SHARED_SWAY_LANES
        spoilt = swaying
        for lane in range(LANES):
            step = p.DOUBT_RISE if shared or swaying >> lane & 1 else -1
            self._doubts[lane] = doubt = clamp(self._doubts[lane] + step, 0, p.MOST_DOUBT)
            level_uv = epoch.leads[lane].st60_uv
            if doubt >= p.LEAST_DOUBT and level_uv != MISSING:
                spoilt |= int(abs(level_uv - self._believed_uv[lane]) > p.DOUBTED_STEP_UV) << lane
        if bits(spoilt) >= p.SPOILT_LANES:
            spoilt = (1 << LANES) - 1
        if spoilt & 3:  # I or II, from which the other leads are derived
            spoilt |= (1 << LEADS) - (1 << LANES)
        for index in range(LEADS):
            lead = epoch.leads[index]
            if spoilt >> index & 1:
                lead.withhold_st(lead.st_reason or ARTEFACT)
            elif index < LANES and lead.st60_uv != MISSING:
                self._believed_uv[index] = lead.st60_uv
