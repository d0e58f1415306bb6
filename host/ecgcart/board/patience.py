"""How long the host waits for a board."""

import math
import os

from ..errors import InputError

VARIABLE = "ECGCART_PATIENCE"


def patience() -> float:
    """The factor on every time-out, for a board that is slower than real time, as if emulated."""
    text = os.environ.get(VARIABLE) or "1"
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not 1 <= factor < math.inf:
        raise InputError(f"{VARIABLE} must be a number from 1 up, and is {text!r}")
    return factor
