"""Warn of a wrong unit, gain or lead order, from a few stretches of the recording."""

import numpy as np

from ..recording import Recording, Signal
from .leads import LIMB

PROBES = 5
PROBE_S = 4.0
# Peak to peak in the largest lead. "Low voltage" is under 500 µV; a large QRS is some 6 mV.
SMALLEST_UV = 100
LARGEST_UV = 25_000
# Rounding and filtering leave a few per cent between a limb lead and what the others make it.
MISMATCH_SHARE = 0.15
MISMATCH_UV = 20.0


def doubts(recording: Recording) -> list[str]:
    length = round(PROBE_S * recording.fs_hz)
    count = min(max(recording.samples // length, 1), PROBES)
    starts = np.linspace(0, max(recording.samples - length, 0), count).astype(int).tolist()
    probes = [np.ascontiguousarray(recording.read(start, start + length).T) for start in starts]
    with np.errstate(all="ignore"):
        return _of_amplitude(probes) + _of_limb_leads(probes, recording.leads)


def _span_uv(lead: Signal) -> float:
    present = lead[np.isfinite(lead)]
    return float(np.ptp(present)) if present.size else 0.0


def _of_amplitude(probes: list[Signal]) -> list[str]:
    spans_uv = [[span for span in map(_span_uv, probe) if span] for probe in probes]
    if not any(spans_uv):
        return ["every lead is flat or missing wherever it was probed"]
    largest_uv = np.median([max(spans) for spans in spans_uv if spans])
    typical_uv = np.median([np.median(spans) for spans in spans_uv if spans])
    if largest_uv < SMALLEST_UV:
        size = f"small: {largest_uv:.2g} µV"
    elif typical_uv > LARGEST_UV:
        size = f"large: {typical_uv / 1000:,.4g} mV"
    else:
        return []
    return [f"the amplitude is implausibly {size} peak to peak; check --units and --gain"]


def _of_limb_leads(probes: list[Signal], leads: list[str]) -> list[str]:
    verdicts = []
    for probe in probes:
        limb = {name: probe[leads.index(name)] for name in LIMB if name in leads}
        live = {name: lead for name, lead in limb.items() if _span_uv(lead)}
        if len(live) > 2:
            verdicts.append(_disagree(live))
    if 2 * sum(verdicts) <= len(verdicts):
        return []
    return [
        "the limb leads break II = I + III or its like, so their order or gains are wrong, and with"
        " them the derived leads and ST; check --leads and --gain"
    ]


def _disagree(limb: dict[str, Signal]) -> bool:
    """Whether any lead differs from what the first two make it."""
    uv = np.array(list(limb.values()))
    uv = uv[:, np.isfinite(uv).all(axis=0)]
    if not uv.size:
        return False
    weights = np.array([LIMB[name] for name in limb])
    errors = uv - weights @ np.linalg.inv(weights[:2]) @ uv[:2]
    return bool(errors.std(axis=1).max() > max(MISMATCH_SHARE * uv.std(axis=1).max(), MISMATCH_UV))
