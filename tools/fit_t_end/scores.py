"""The network's errors on beats as they were recorded, under the core's limits on uncertainty."""

from collections.abc import Iterator

import numpy as np

from ecgcart.verify.reference.numbers import FRAME_MS, Floats
from ecgcore.layout import LANES
from ecgcore.params import t_end as p

from .beats import Beat


def _line(title: str, errors_ms: Floats, uncertainties_ms: Floats, limit_ms: int) -> str:
    given = uncertainties_ms < limit_ms
    errors, uncertainties = errors_ms[given], uncertainties_ms[given]
    ratio = np.sqrt(np.mean(uncertainties**2) / np.mean(errors**2))
    return (
        f"{title:<26}{100 * given.mean():5.1f}% given,{errors.mean():5.1f} ±{errors.std():5.1f} ms,"
        f"{100 * np.mean(abs(errors) > 30):5.1f}% over 30 ms,"
        f"{100 * np.mean(abs(errors) <= 2 * uncertainties):6.1f}% within 2u, "
        f"RMS u / RMS error {ratio:.2f}"
    )


def lines(beats: list[Beat], ends: Floats, errors: Floats) -> Iterator[str]:
    """`ends` and `errors` are beats × (the whole beat, then its sound leads), in frames."""
    lanes = np.array([sum(lead < LANES for lead in beat.sound) for beat in beats])
    whole_ms = FRAME_MS * (ends[:, 0] - [beat.end for beat in beats])
    doubt_ms = np.hypot(FRAME_MS * errors[:, 0], p.FEW_LEADS_ERROR_MS / np.sqrt(lanes))
    for database in dict.fromkeys(beat.database for beat in beats):
        own = np.array([beat.database == database for beat in beats])
        yield _line(f"{database}, whole beat", whole_ms[own], doubt_ms[own], p.REPORT_ERROR_MS)
    marked = [
        (ends[k, 1 + place] - beat.ends[lead], errors[k, 1 + place])
        for k, beat in enumerate(beats)
        for place, lead in enumerate(beat.sound)
        if beat.ends is not None and np.isfinite(beat.ends[lead])
    ]
    lead_ms, lead_doubt_ms = FRAME_MS * np.transpose(marked)
    yield _line("ludb, each lead", lead_ms, lead_doubt_ms, p.LEAD_ERROR_MS)
    yield _line("ludb, in the dispersion", lead_ms, lead_doubt_ms, p.TRUST_ERROR_MS)
