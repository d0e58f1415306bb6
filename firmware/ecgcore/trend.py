"""The QT-dispersion trend and its verdict (Özçakır 1998, chapter 4). Steps are those of 4.2.1."""

from . import codes
from .history import HAS_QT, History
from .layout import LANES, LEADS, MISSING, TREND_FILLED, TREND_QT, TREND_REJECTED
from .numbers import clamp, divide, percent
from .params import course as p
from .phases import Phases
from .port import Kernels
from .records import Summary, TrendPoint
from .scratch import Scratch
from .trend_fit import TrendFit


class Trend:
    def __init__(
        self, kernels: Kernels, scratch: Scratch, history: History, phases: Phases
    ) -> None:
        self._kernels = kernels
        self._work = scratch.work
        self._fits = scratch.fits  # two parabolas for each lead: exercise, then recovery
        self._history = history
        self._starts = history.starts
        self._phases = phases
        self._curve = TrendFit()
        self._lanes = 0  # the independent leads in the pairs that count
        self._late_first = 0
        self._late_sum_q4 = 0
        self._late_count = 0
        self.point = TrendPoint()

    def clean(self, lead: int) -> None:
        """Steps 3 to 5, for one lead. Rest stays as it was measured."""
        kernels = self._kernels
        series = self._history.qt_q4
        sums = self._work
        start = self._starts[lead] + self._phases.exercise
        peak = self._starts[lead] + self._phases.recovery
        end = self._starts[lead] + self._history.count
        curve = self._curve
        curve.fit(kernels, sums, series, peak, end, 0)
        curve.reject(kernels, series, peak, end)
        curve.save(self._fits, LEADS + lead)
        pin = clamp(curve.at(kernels, peak), 1, TREND_QT) if curve.span else 0
        curve.fit(kernels, sums, series, start, peak, 0)
        if curve.span and abs(curve.at(kernels, peak) - pin) < percent(pin, p.PIN_PCT):
            curve.fit(kernels, sums, series, start, peak, pin)
        curve.reject(kernels, series, start, peak)
        curve.save(self._fits, lead)
        kernels.fill_gaps(series, start, peak - start, p.LONGEST_GAP)
        kernels.fill_gaps(series, peak, end - peak, p.LONGEST_GAP)

    def choose_pairs(self, summary: Summary) -> None:
        """Steps 6 to 9: the pairs of leads furthest apart in the last third of exercise."""
        kernels = self._kernels
        phases = self._phases
        self._late_first = first = phases.late()
        count = phases.recovery - first
        least = (count * p.LEAST_LATE_PCT + 99) // 100
        self._late_sum_q4 = self._late_count = self._lanes = 0
        gaps = self._work
        kernels.fill(gaps, 0, LEADS * LEADS, -1)
        leads = self._measured_leads(first, least) & ~self._history.rest.blocked_leads()
        for one in range(LEADS):
            for other in range(one + 1, LEADS):
                if not leads >> one & leads >> other & 1:
                    continue
                gap = kernels.pair_gap(
                    self._history.qt_q4,
                    self._starts[one] + first,
                    self._starts[other] + first,
                    count,
                    least,
                )
                gaps[one * LEADS + other] = gap
                if gap >= 0:
                    self._lanes |= 1 << one | 1 << other
        for rank in range(p.TOP_PAIRS):
            widest = kernels.argmax(gaps, 0, LEADS * LEADS, 1)
            summary.pairs[rank] = widest if gaps[widest] >= 0 else MISSING
            gaps[widest] = -1

    def fill_point(self, index: int, summary: Summary) -> None:
        """Step 10, for one epoch."""
        point = self.point
        point.index = index
        point.rejected = point.filled = 0
        for lead in range(LEADS):
            stored = self._history.qt_q4[self._starts[lead] + index]
            point.qt_q4[lead] = stored & TREND_QT or MISSING
            point.fit_q4[lead] = self._fitted_q4(lead, index)
            if stored & TREND_REJECTED:
                point.rejected |= 1 << lead
            if stored & TREND_FILLED:
                point.filled |= 1 << lead
        total = count = 0
        for pair in summary.pairs:
            if pair != MISSING:
                one = point.qt_q4[pair // LEADS]
                other = point.qt_q4[pair % LEADS]
                if one != MISSING and other != MISSING:
                    total += abs(one - other)
                    count += 1
        point.qtd_q4 = divide(total, count) if count else MISSING
        if count and self._late_first <= index < self._phases.recovery:
            self._late_sum_q4 += point.qtd_q4
            self._late_count += 1

    def judge(self, summary: Summary) -> None:
        """Chapter 5: positive if the trend is above 50 ms late in exercise."""
        reason = self._phases.reason or self._history.rest.objection() or self._shortage()
        summary.qtd_reason = reason
        summary.qtd_verdict = codes.INDETERMINATE
        summary.qtd_late_q4 = MISSING
        if reason == 0:
            summary.qtd_late_q4 = divide(self._late_sum_q4, self._late_count)
            positive = summary.qtd_late_q4 > p.POSITIVE_MS << 3
            summary.qtd_verdict = codes.POSITIVE if positive else codes.NEGATIVE

    def _measured_leads(self, first: int, least: int) -> int:
        """Those with `least` values from `first` to the peak that were measured, not filled in."""
        series = self._history.qt_q4
        leads = 0
        for lead in range(LEADS):
            count = 0
            for at in range(self._starts[lead] + first, self._starts[lead] + self._phases.recovery):
                if 0 < series[at] <= TREND_QT:
                    count += 1
            leads |= int(count >= least) << lead
        return leads

    def _shortage(self) -> int:
        if self._phases.recovery - self._phases.exercise < p.LEAST_FIT_POINTS:
            return codes.TOO_LITTLE_DATA
        reason = self._history.shortage(self._late_first, self._phases.recovery, HAS_QT)
        if reason:
            return reason
        chest = limb = 0
        for lead in range(LEADS):
            if self._lanes >> lead & 1:
                if 2 <= lead < LANES:
                    chest += 1
                else:
                    limb += 1
        return codes.TOO_FEW_LEADS if chest + min(limb, 2) < p.LEAST_LANES else 0

    def _fitted_q4(self, lead: int, index: int) -> int:
        phases = self._phases
        if phases.exercise == MISSING or index < phases.exercise:
            return MISSING
        curve = self._curve
        curve.load(self._fits, lead if index < phases.recovery else LEADS + lead)
        return curve.at(self._kernels, self._starts[lead] + index) if curve.span else MISSING
