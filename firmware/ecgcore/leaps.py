"""Earlier epochs as evidence: QT cannot leap and return, but a leap that lasts is believed."""

from .layout import LEADS, MISSING
from .params.t_end import LEAP_MS, REPORT_ERROR_MS
from .port import Kernels


class Leaps:
    """Series 0 to 11 are the leads', and series LEADS is the whole beat's."""

    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self._last_q4 = kernels.int32s(LEADS + 1)
        self._before_q4 = kernels.int32s(LEADS + 1)
        self.forget()

    def forget(self) -> None:
        self._kernels.fill(self._last_q4, 0, LEADS + 1, MISSING)

    def widen_q4(self, series: int, qt_q4: int, error_q4: int) -> int:
        """The uncertainty of a QT, given the last two clear ones. It is remembered if clear."""
        last_q4 = self._last_q4[series]
        before_q4 = self._before_q4[series]
        if last_q4 == MISSING:
            last_q4 = before_q4 = qt_q4
        if error_q4 < REPORT_ERROR_MS << 3:
            self._before_q4[series] = last_q4
            self._last_q4[series] = qt_q4
        leap_q4 = min(abs(qt_q4 - last_q4), abs(qt_q4 - before_q4)) - (LEAP_MS << 3)
        if leap_q4 <= 0:
            return error_q4
        return self._kernels.isqrt(error_q4 * error_q4 + leap_q4 * leap_q4)
