"""The reason for a lead that joined an epoch too late to be measured in it."""

from .codes import NO_SIGNAL, TOO_FEW_BEATS
from .layout import LANES, LEADS
from .port import const
from .records import Epoch
from .settings import Settings

_LIMB_LANES = const(3)


def explain_late(epoch: Epoch, lanes: int, settings: Settings) -> None:
    """These lanes have a signal. What they lack is beats in the average."""
    leads = epoch.leads
    for lane in range(LANES):
        if lanes >> lane & 1 and leads[lane].reason == NO_SIGNAL:
            leads[lane].clear(TOO_FEW_BEATS)
    if epoch.reason == NO_SIGNAL:
        epoch.reason = TOO_FEW_BEATS
    first = 0 if NO_SIGNAL <= leads[0].reason <= TOO_FEW_BEATS else 1  # the derived leads follow it
    if settings.standard & _LIMB_LANES == _LIMB_LANES and lanes >> first & 1:
        for index in range(LANES, LEADS):
            if leads[index].reason == NO_SIGNAL:
                leads[index].clear(TOO_FEW_BEATS)
