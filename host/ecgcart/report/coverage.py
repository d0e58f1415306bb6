"""The map of leads against time: where QT was measured, and why not elsewhere."""

from collections import Counter
from dataclasses import dataclass
from itertools import cycle

from ..outputs import formatting
from ..schema import LeadInfo
from .chart import LEFT_PX, PURPLE, Axis, Chart
from .view import View

LEAD_PX = 15
LETTER_PX = 7
LONGEST_NAME = 24
USED, UNUSED, REJECTED, CORRECTED = "measured", "not trusted", "rejected", "corrected"
MEASURED = {
    USED: ("#a9cdee", "QT was measured, and counts towards the dispersion."),
    CORRECTED: (PURPLE, "A reader set the QT, and it counts towards the dispersion."),
    UNUSED: ("#e4eef8", "QT was measured, but not surely enough to count towards the dispersion."),
    REJECTED: ("#c22b2b", "QT was too far from the lead's parabola, or too rare to fit one to."),
}
REASON_COLOURS = (
    *("#e69f00", "#4d4d4d", "#cc79a7", "#009e73", "#f0e442"),
    *("#56b4a9", "#8c510a", "#a6a6a6", "#003c70", "#b2df8a"),
)


@dataclass(frozen=True)
class Entry:
    state: str
    colour: str
    meaning: str
    share: str


def legend(view: View) -> list[Entry]:
    """The states on the map: the measured ones, then the reasons, commonest first."""
    counts = Counter(state for name in view.leads for state in _states(view, name))
    reasons = [state for state, _ in counts.most_common() if state not in MEASURED]
    looks = {state: look for state, look in MEASURED.items() if state in counts}
    looks |= {
        r: (c, formatting.why(r)) for r, c in zip(reasons, cycle(REASON_COLOURS), strict=False)
    }
    return [
        Entry(state, colour, meaning, formatting.share(counts[state], counts.total()))
        for state, (colour, meaning) in looks.items()
    ]


def chart(view: View) -> Chart:
    entries = legend(view)
    codes = {entry.state: code for code, entry in enumerate(entries)}
    longest = min(max(map(len, view.leads)), LONGEST_NAME)
    left_px = max(LEFT_PX, 10 + LETTER_PX * longest)
    figure = Chart(46 + LEAD_PX * max(len(view.leads), 3), left_px=left_px, legend=False)
    rows = Axis(range=(len(view.leads) - 0.5, -0.5), names=view.leads)
    figure.time_panel(view, Axis(view.unit), rows).cells = {
        "edges": [*(view.time(e["start_s"]) for e in view.epochs), view.time(view.duration_s)],
        "codes": [[codes[state] for state in _states(view, name)] for name in view.leads],
        "colours": [entry.colour for entry in entries],
        "words": [formatting.plain(entry.state) for entry in entries],
    }
    return figure


def _states(view: View, name: str) -> list[str]:
    trend = view.summary["qtd"]["leads"].get(name)
    rejected = set(trend["rejected"] if trend else ())
    return [
        lead["reason"] or (REJECTED if index in rejected else _standing(lead))
        for index, lead in zip(view.indices, view.lead(name), strict=True)
    ]


def _standing(lead: LeadInfo) -> str:
    return CORRECTED if lead.get("corrected") else USED if lead["in_dispersion"] else UNUSED
