"""Scores as rows, for the terminal and for files."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .intervals import QUANTITIES, Pair
from .scores import Detection, agreement, calibration

Row = dict[str, Any]

HEADINGS = {
    "count": "n",
    "measured_percent": "measured %",
    "bias_ms": "bias",
    "sd_ms": "SD",
    "rms_ms": "RMS",
    "rms_over_share_ms": "RMS/share",
    "best_bias_ms": "bias 95%",
    "best_sd_ms": "SD 95%",
    "lowest_ms": "from",
    "highest_ms": "to",
    "predicted_rms_ms": "predicted RMS",
    "within_two_percent": "within 2u %",
    "sensitivity_percent": "sensitivity %",
    "predictivity_percent": "predictivity %",
}


def grouped(pairs: Sequence[Pair]) -> dict[tuple[str, str], list[Pair]]:
    """By quantity and method, in the order of the table."""
    groups: dict[tuple[str, str], list[Pair]] = {}
    for pair in sorted(pairs, key=lambda pair: QUANTITIES.index(pair.quantity)):
        groups.setdefault((pair.quantity, pair.method), []).append(pair)
    return groups


def measured_and_reference(pairs: Sequence[Pair]) -> tuple[Any, Any]:
    both = np.array([(pair.measured_ms, pair.reference_ms) for pair in pairs], dtype=float)
    return both[:, 0], both[:, 1]


def agreement_rows(pairs: Sequence[Pair]) -> list[Row]:
    rows = []
    for (quantity, method), group in grouped(pairs).items():
        score = agreement(*measured_and_reference(group))
        figures = {
            "measured_percent": score.measured_percent,
            "bias_ms": score.bias,
            "sd_ms": score.sd,
            "rms_ms": score.rms,
            "rms_over_share_ms": score.rms_over_share,
            "best_bias_ms": score.best_bias,
            "best_sd_ms": score.best_sd,
        }
        rows.append({"quantity": quantity, "method": method, "count": score.count, **figures})
    return [tidy(row) for row in rows]


def uncertainty_rows(pairs: Sequence[Pair]) -> list[Row]:
    """For the first quantity that the default profile was scored on."""
    group = next((it for (_, method), it in grouped(pairs).items() if method == "default"), None)
    if not group:
        return []
    errors = np.subtract(*measured_and_reference(group))
    rows = [
        {
            "lowest_ms": band.lowest,
            "highest_ms": band.highest,
            "count": band.errors.count,
            "predicted_rms_ms": band.predicted_rms,
            "rms_ms": band.errors.rms,
            "bias_ms": band.errors.bias,
            "sd_ms": band.errors.sd,
            "within_two_percent": band.within_two_percent,
        }
        for band in calibration(errors, np.array([p.uncertainty_ms for p in group], dtype=float))
    ]
    return [tidy(row) for row in rows]


def detection_rows(records: dict[str, dict[str, Detection]]) -> list[Row]:
    """For each method: every record, then all of them pooled."""
    rows = []
    for method in next(iter(records.values())):
        scores = {name: by_method[method] for name, by_method in records.items()}
        scores["all"] = sum(scores.values(), Detection())
        rows += [
            {
                "method": method,
                "record": name,
                "beats": score.true,
                "missed": score.true - score.matched,
                "false": score.found - score.matched,
                "sensitivity_percent": score.sensitivity_percent,
                "predictivity_percent": score.predictivity_percent,
            }
            for name, score in scores.items()
        ]
    return [tidy(row) for row in rows]


def tidy(row: Row) -> Row:
    """Fit for JSON: two decimals, and None for NaN."""
    return {
        key: (None if math.isnan(v) else round(v, 2) + 0.0) if isinstance(v, float) else v
        for key, v in row.items()
    }


def as_text(rows: Sequence[Row]) -> str:
    """Aligned columns: words to the left, numbers to the right."""
    columns = []
    for key, first in rows[0].items():
        cells = [HEADINGS.get(key, key), *(_cell(row[key]) for row in rows)]
        align = str.ljust if isinstance(first, str) else str.rjust
        columns.append([align(cell, max(map(len, cells))) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)
