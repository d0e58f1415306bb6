"""The options that describe an input file, and their validation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from . import limits
from .units import uv_per


@dataclass(frozen=True)
class Options:
    fs_hz: float | None = None
    leads: tuple[str, ...] | None = None
    units: str | None = None
    gain: float | None = None  # `units`, or else µV, for each stored count
    raw: str | None = None


def checked(
    fs: float | None = None,
    leads: str | Sequence[str] | None = None,
    units: str | None = None,
    gain: float | None = None,
    raw: str | None = None,
) -> Options:
    fs_hz = _number(fs, "--fs")
    if fs_hz is not None and not limits.LOWEST_HZ <= fs_hz <= limits.HIGHEST_HZ:
        raise InputError(
            f"--fs must be from {limits.LOWEST_HZ} to {limits.HIGHEST_HZ:,} Hz, not {fs_hz:g}"
        )
    if units is not None and not uv_per(str(units)):
        raise InputError(f"--units must be uV, mV or V, not {units!r}")
    if isinstance(leads, str):
        leads = leads.replace(";", ",").split(",")
    names = None if leads is None else tuple(str(name).strip() for name in leads)
    return Options(fs_hz, names, units, _number(gain, "--gain"), raw)


def _number(value: float | None, option: str) -> float | None:
    if value is None:
        return None
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not (math.isfinite(number) and number > 0):
        raise InputError(f"{option} must be a number above zero, not {value!r}")
    return number
