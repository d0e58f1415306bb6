"""Text exports whose columns are described in a way of their own: LabChart, Biopac and OpenBCI.

Shimmer's and Polar's have an ordinary heading.
"""

import math
import re
from dataclasses import dataclass, field

from ...errors import InputError
from .. import limits
from ..leads import Kind, identify
from . import cells
from .clock import DAY_S
from .heading import Heading, stated_rate_hz

TITLE_LINES = 12
OPENBCI_CHANNELS = (16, 8, 4)  # Cyton with Daisy, Cyton, Ganglion

_SHIMMER = re.compile(r".*?(ECG_.*?)(?:_(?:16|24)BIT)?_(?:UN)?CAL|.+?_(Timestamp.*)_(?:UN)?CAL")
_AMPLIFIER = re.compile(r"(.+?)\s*[-,](?: ?[XY],)? ?ECG\d+\w*")
_LABCHART_FIELD = re.compile(r"([A-Za-z]+)=\s?(.*)")
_BIOPAC_CHANNELS = re.compile(r"(\d{1,3}) channels?[\s,;]*")


@dataclass
class Block:
    """Rows of numbers, and what the lines above them say."""

    lines: list[str]
    lines_above: int
    fs_hz: float | None
    labels: list[str]
    units: list[str]
    start_s: float | None = None
    drops_flat: bool = False  # the device writes every input, connected or not

    def heading(self, filled: list[bool]) -> Heading:
        """Any columns before the channels are times, which the program made from the rate."""
        used = max((k + 1 for k, it in enumerate(filled) if it), default=0)
        times = max(used - len(self.labels), 0)
        labels, units = ([""] * times + it + [""] * len(filled) for it in (self.labels, self.units))
        labels, units = labels[: len(filled)], units[: len(filled)]
        if not self.fs_hz:
            return Heading(labels, units, None)
        return Heading(labels, units, self.fs_hz, set(range(times)), only_channels=True)


@dataclass
class _OpenBci(Block):
    channels: int = 0  # for a file that does not name its columns
    passed_over: set[int] = field(default_factory=set)

    def heading(self, filled: list[bool]) -> Heading:
        count = self.channels or next((n for n in OPENBCI_CHANNELS if n < len(filled)), 1)
        labels = self.labels or ["Sample Index", *(f"EXG Channel {k}" for k in range(count))]
        labels = (labels + [f"Accel or aux {k + 1}" for k in range(len(filled))])[: len(filled)]
        units = ["uV" if label.startswith("EXG") else "" for label in labels]
        return Heading(labels, units, self.fs_hz, self.passed_over)


def blocks(lines: list[str]) -> list[Block]:
    """Empty if the text is no such export."""
    top = lines[:TITLE_LINES]
    if any(line.startswith("ChannelTitle=") for line in top):
        return _labchart(lines)
    if re.match(r'"?%O(pen)?BCI', top[0]):
        return [_openbci(lines)]
    for at, line in enumerate(top[1:], 1):
        if "/sample" in top[at - 1] and (count := _BIOPAC_CHANNELS.fullmatch(line)):
            return [_biopac(lines, at, int(count[1]))]
    return []


def plain_label(label: str) -> str:
    """Without Shimmer's name of the device and its suffixes."""
    match = _SHIMMER.fullmatch(label)
    return (match[1] or match[2]) if match else label


def _labchart(lines: list[str]) -> list[Block]:
    """Each block has lines such as `Range=` with a cell for each channel; # begins a comment."""
    starts = [at for at, line in enumerate(lines) if line.startswith("Interval=")] or [0]
    limits.check_parts(len(starts))
    found = []
    for first, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        title, fields = lines[first], {}
        while first < stop and (match := _LABCHART_FIELD.fullmatch(lines[first])):
            fields[match[1]] = cells.split(match[2].rstrip("\t"), "\t")
            first += 1
        labels = fields.get("ChannelTitle", [])
        ranges = [cell.rpartition(" ")[2] for cell in fields.get("Range", [])] + [""] * len(labels)
        names = fields.get("UnitName", []) + [""] * len(labels)
        units = [names[k].strip("*") or ranges[k] for k in range(len(labels))]
        rows = [line.partition("#")[0].rstrip("\t ") for line in lines[first:stop]]
        start_s = _days_in_seconds(fields.get("ExcelDateTime", [""])[0])
        ending = [""] * (stop < len(lines))  # the block's last row is whole
        found.append(Block(rows + ending, first, stated_rate_hz(title), labels, units, start_s))
    return [block for block in found if any(block.lines)]


def _days_in_seconds(cell: str) -> float | None:
    try:
        days = float(cell.replace(",", "."))
    except ValueError:
        return None
    return days * DAY_S if math.isfinite(days * DAY_S) else None


def _biopac(lines: list[str], at: int, count: int) -> Block:
    """After `N channels`, two lines for each: its name and its unit. Two more may head the rows."""
    first = at + 1 + 2 * count
    described = [line.strip().rstrip(",;").strip('"') for line in lines[at + 1 : first]]
    if len(described) < 2 * count:
        raise InputError(f"ends within the names of its {count} channels")
    if re.search(r"\bCH\d", "".join(lines[first : first + 1])):
        first += 1
        following = "".join(lines[first : first + 1])
        counts = re.fullmatch(r"(?:[\s,;]*\d{3,}+(?: samples)?)+[\s,;]*", following)
        first += bool(counts)
    labels = [_without_amplifier(name) for name in described[::2]]
    return Block(lines[first:], first, stated_rate_hz(lines[at - 1]), labels, described[1::2])


def _without_amplifier(name: str) -> str:
    """Such as "Lead II - ECG100C", where the rest names a standard lead."""
    match = _AMPLIFIER.fullmatch(name)
    return match[1] if match and identify([match[1]])[0].kind is Kind.STANDARD else name


def _openbci(lines: list[str]) -> Block:
    """Lines that begin with %, then an index, the inputs in µV, and other columns."""
    first = next((at for at, line in enumerate(lines) if not line.lstrip('"').startswith("%")), 0)
    titles = "\n".join(lines[:first])
    labels = []
    if lines[first].lstrip('"').startswith("Sample Index"):
        labels = [cells.trimmed(cell) for cell in re.split(r"[,;\t]", lines[first])]
        first += 1
    rows = lines[first:]
    if any(re.search(r", -?\d+,\d+, ", row) for row in rows[:TITLE_LINES]):
        rows = [row.replace(", ", "\t") for row in rows]  # some locales write decimal commas
    stated = re.search(r"Number of channels = (\d{1,2})\b", titles)
    channels = int(stated[1]) if stated else 0
    # The Ganglion's index names a kind of packet as well, and so does not count evenly.
    passed_over = {0} if "Ganglion" in titles or channels == 4 else set()
    return _OpenBci(
        rows, first, stated_rate_hz(titles), labels, [], None, True, channels, passed_over
    )
