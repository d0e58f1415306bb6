"""What a user chooses before a test."""

from .layout import LANES, LEADS, MISSING, TREND_EPOCHS
from .port import const

DEFAULT = const(0)
THESIS = const(1)
PROFILE_NAMES = ("default", "thesis")

# Markers, for Core.mark.
STAGE = const(1)  # the next exercise stage begins; the first one ends the rest phase
RECOVERY = const(2)

QRS_ONSET_RANGE_MS = (-200, -2)
QRS_END_RANGE_MS = (2, 200)


class Settings:
    """Bit k of a mask stands for lane k.

    `lanes` carry a signal. `standard` lanes carry the very lead that their position names; any
    other is measured, but nothing is derived from it and no rule about a named lead reads it.
    `qrs_onset_ms` and `qrs_end_ms`, relative to a beat's time, replace the QRS bounds that the ST
    verdict otherwise fixes at rest. `first_epoch` numbers the first epoch.

    Two settings save memory. With `packed`, a frame and the average beat have a column only for
    each lane that carries a signal. The trend holds `trend_epochs`; with 0 there is no trend and no
    verdict, and their code is not loaded.
    """

    def __init__(
        self,
        profile: int = DEFAULT,
        lanes: int = 0xFF,
        standard: int = 0xFF,
        qrs_onset_ms: int = MISSING,
        qrs_end_ms: int = MISSING,
        first_epoch: int = 0,
        packed: bool = False,
        trend_epochs: int = TREND_EPOCHS,
    ) -> None:
        if not 0 <= profile < len(PROFILE_NAMES):
            raise ValueError("no such profile")
        if not _within(qrs_onset_ms, QRS_ONSET_RANGE_MS) or not _within(
            qrs_end_ms, QRS_END_RANGE_MS
        ):
            raise ValueError("QRS bounds out of range")
        if not 0 <= trend_epochs <= TREND_EPOCHS:
            raise ValueError("the trend holds an hour at most")
        if packed and not lanes & 0xFF:
            raise ValueError("no lanes to pack")
        self.profile = profile
        self.lanes = lanes
        self.standard = standard & lanes
        self.qrs_onset_ms = qrs_onset_ms
        self.qrs_end_ms = qrs_end_ms
        self.first_epoch = first_epoch
        self.packed = packed
        self.trend_epochs = trend_epochs


def lanes_by_column(settings: Settings) -> bytes:
    """The lane in each column of a frame."""
    return bytes([k for k in range(LANES) if not settings.packed or settings.lanes >> k & 1])


def leads_kept(settings: Settings) -> list[int]:
    """The leads that need room of their own. Packed, those without a signal share theirs."""
    derived = 0xF00 if settings.standard & 3 == 3 else 0
    return [k for k in range(LEADS) if not settings.packed or (settings.lanes | derived) >> k & 1]


def _within(value: int, allowed: tuple[int, int]) -> bool:
    return value == MISSING or allowed[0] <= value <= allowed[1]
