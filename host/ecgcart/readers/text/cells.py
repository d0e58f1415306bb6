"""How a text table writes its cells: the separator, the decimal mark and the digit groups."""

import csv
import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)  # of two that fit equally well, the earlier
MISSING = {"", "-", ".", "?", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "null", "none", "<na>"}
MISSING |= {"inf", "+inf", "-inf"}

_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,' ]\d+)*\.?|[.,]\d+)(?:e[-+]?\d+)?", re.ASCII)
_CLOCK = re.compile(r"(?<![\d:])(?:(\d{1,2}):)?(\d{1,4}):(\d\d(?:[.,]\d+)?)", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[^\d{mark}]\d+)?", re.ASCII)
    for mark in ".,' "
}
_DURATION = re.compile(r"(-?\d+(?:[.,]\d+)?(?:e-\d+)?) ?(m?)s(?:ec)?", re.ASCII)  # as MATLAB writes
_NEGATIVE = re.compile(r"\((\d[\d.,' ]*)\)|(\d[\d.,' ]*)-")
_SHEET_ERROR = re.compile(r"#[a-z/0]+[!?]")
_PLAIN = str.maketrans("−–’", "--'")
_remembered = lru_cache(4096)  # the sampled cells repeat, and each is looked at several times
_QUOTES = " '\"\t"


def split(line: str, separator: str) -> list[str]:
    if '"' in line:
        spaced = " ".join(line.split()) if separator == SPACES else line
        cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
    elif separator == SPACES:
        cells = [cell for cell in line.replace("\t", " ").split(" ") if cell]
    else:
        cells = line.split(separator)
    return [trimmed(cell) for cell in cells]


def trimmed(cell: str) -> str:
    return cell.strip().strip(_QUOTES)


def fits(row: list[str], width: int, separator: str) -> bool:
    """A remark may follow the last column, but a number there means that cells have shifted."""
    if separator == SPACES:
        return len(row) == width
    extra = [cell for cell in row[width:] if cell]
    return not extra or (not any(map(is_value, extra)) and is_value(row[width - 1] or "0"))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING or bool(_SHEET_ERROR.fullmatch(cell.lower()))


@_remembered
def is_value(cell: str) -> bool:
    """A number in some spelling, or a time of day."""
    word = _plain(cell)
    if _NUMBER.fullmatch(word):
        marks = [mark for mark in _GROUPED if mark in word]
        single = len(marks) < 2 and all(mark in ".," and word.count(mark) == 1 for mark in marks)
        return single or any(_GROUPED[mark].fullmatch(word) for mark in marks)
    return clock_s(word) is not None


@_remembered
def clock_s(cell: str) -> float | None:
    """The seconds of 0.002 sec, of m:ss.fff or of a time of day, with or without its date."""
    if duration := _DURATION.fullmatch(cell):
        return float(duration[1].replace(",", ".")) / (1000 if duration[2] else 1)
    clock = _CLOCK.search(cell)
    if not clock or sum(map(str.isalpha, cell)) > len("TZ"):
        return None
    hours, minutes, seconds = clock.groups("0")
    return 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))


def find_separator(lines: list[str]) -> str:
    """The one that makes the largest share of cells numbers."""

    def fit(separator: str) -> tuple[float, bool]:
        rows = [split(line, separator) for line in lines]
        cells = [cell for row in rows for cell in row if not is_missing(cell)]
        divides = 2 * sum(len(row) > 1 for row in rows) > len(rows)
        share = sum(map(is_value, cells)) / max(len(cells), 1)
        return (round(share, 2) if divides else 0.0), divides

    best = max(SEPARATORS, key=fit)
    if not fit(best)[0] or (best == "," and _is_decimal_column(lines)):
        return SEPARATORS[0]
    return best


def _is_decimal_column(lines: list[str]) -> bool:
    """0,05 is one number and 995,1011 two: a second lead has no leading zero, and passes 9."""
    found = [re.fullmatch(r"\s*[-+]?\d+(?:,(\d+))?\s*", line) for line in lines]
    fractions = [match[1] for match in found if match and match[1]]
    if 10 * sum(map(bool, found)) < 9 * len(lines):
        return False
    padded = any(len(digits) > 1 and digits[0] == "0" for digits in fractions)
    signed = any(line.lstrip().startswith("-0,") for line in lines)
    return padded or signed or all(len(digits) == 1 for digits in fractions)


@dataclass(frozen=True)
class Spelling:
    decimal: str  # every mark that is a decimal one in this column

    def value(self, cell: str) -> float:
        """NaN for a missing value, and seconds for a time. Raises ValueError for other text."""
        word = _plain(cell)
        if is_missing(word):
            return math.nan
        if not _NUMBER.fullmatch(word):
            if (time_s := clock_s(word)) is None:
                raise ValueError(cell)
            return time_s
        for mark, pattern in _GROUPED.items():
            if mark not in self.decimal and pattern.fullmatch(word):
                word = word.replace(mark, "")
        return float(word.replace(",", "."))


def is_grouped(cell: str) -> bool:
    return any(_GROUPED[mark].fullmatch(_plain(cell)) for mark in ".,")


def marks_shown(column: list[str]) -> tuple[set[str], Counter[str]]:
    """The marks that some cell, such as 0,12, shows to be decimal, and a count of the other cells.

    The count is by mark for cells such as 1,234, and under "" for whole numbers other than zero.
    """
    decimal, unsettled = set(), Counter[str]()
    for word, count in Counter(map(_plain, column)).items():
        if not _NUMBER.fullmatch(word):
            continue
        marks = [mark for mark in ".," if mark in word]
        unsettled[""] += count * (not marks and word != "0")
        for mark in marks:
            if _GROUPED[mark].fullmatch(word):
                unsettled[mark] += count
            else:
                decimal.add(mark)
    return decimal, unsettled


@_remembered
def _plain(cell: str) -> str:
    """With ASCII digits and signs, and a spreadsheet's (5) and 5- as -5."""
    word = unicodedata.normalize("NFKC", cell).translate(_PLAIN).lower()
    negative = _NEGATIVE.fullmatch(word)
    return f"-{negative[1] or negative[2]}" if negative else word
