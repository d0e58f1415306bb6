"""report.html: one file that works offline and leads from each number to its waveform.

Python decides what is shown. The page's scripts only draw it, follow the reader's clicks, and
keep the reader's corrections for a file.
"""

import os
from pathlib import Path
from typing import Any

import jinja2

from ecgcore.params import course

from ..outputs import corrected, formatting
from ..result import Result
from . import beats, coverage, doubts, leads, links, loops, overview, review, strips, tables, trend
from .view import View

__all__ = ["render", "write"]

ASSETS = Path(__file__).with_name("assets")


def write(result: Result, path: str | os.PathLike[str], folder: Path | None = None) -> None:
    """`folder` is where the report will end up, if that is not where `path` is."""
    page = render(result, folder or Path(path).parent)
    # A file name that was not UTF-8 leaves lone surrogates in the record's name.
    Path(path).write_bytes(page.encode("utf-8", "replace"))


def render(result: Result, folder: Path | None = None) -> str:
    view = View(result)
    charts = _charts(view)
    doubtful = doubts.ranked(view)
    signal = strips.gather(view, doubtful)
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters |= {
        "length_of": formatting.length,
        "number": formatting.number,
        "plain": formatting.plain,
    }
    return pages.get_template("report.html").render(
        data=result.data,
        view=view,
        rules=course,
        verdicts=overview.verdicts(view),
        key_figures=overview.key_figures(view),
        quality=overview.quality(view),
        legend=coverage.legend(view),
        figures=tables.figures(view),
        methods=tables.methods(view),
        stages=tables.st_stages(view),
        charts=charts,
        beats=beats.payload(view),
        strips=signal,
        links=links.of(view, signal),
        review=review.payload(view, signal.fingerprint, doubtful),
        command=review.command(view, folder),
        corrected=corrected,
        corrections=review.listed(view),
    )


def _charts(view: View) -> dict[str, Any]:
    """By the id of the element that holds each. One with nothing to show is left out."""
    if not view.has_trends:
        return {}
    makers = {
        "trend": trend.chart,
        "qt": leads.qt_chart,
        "coverage": coverage.chart,
        "st": leads.st_chart,
        "qt-rr": loops.qt_rr,
        "st-hr": loops.st_hr,
        "cosine-rr": loops.cosine_rr,
    }
    made = {name: make(view) for name, make in makers.items()}
    return {name: chart.to_dict() for name, chart in made.items() if not chart.is_empty()}
