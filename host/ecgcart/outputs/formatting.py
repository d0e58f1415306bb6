"""Numbers, times and names as the report and the live views print them."""

from ..reasons import explain
from ..schema import EpochInfo

ABSENT = "–"


def number(value: float | None, digits: int = 0, *, signed: bool = False) -> str:
    if value is None:
        return ABSENT
    rounded = round(value, digits) + 0.0  # the sum turns -0.0 into 0.0
    return f"{rounded:{'+' if signed and rounded else ''}.{digits}f}".replace("-", "−")


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def length(time_s: float) -> str:
    """Unlike `clock`, this cannot be taken for a time of day."""
    minutes, seconds = divmod(round(time_s), 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def plain(name: str) -> str:
    """A snake_case name as words."""
    letters = {"t": "T", "p": "P", "q": "Q", "j": "J", "qt": "QT", "st": "ST", "qrs": "QRS"}
    return " ".join(letters.get(word, word) for word in name.split("_"))


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def why(reason: str) -> str:
    return sentence(explain(reason))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def share(part: int, whole: int) -> str:
    """Never 0% for some, nor 100% for nearly all."""
    percent = round(100 * part / whole)
    if 0 < part < whole and percent in (0, 100):
        return "<1%" if percent == 0 else ">99%"
    return f"{percent}%"


def span(epoch: EpochInfo) -> str:
    return f"{clock(epoch['start_s'])}–{clock(epoch['end_s'])}"
