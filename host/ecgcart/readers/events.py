"""Which words announce a stage or recovery, and which merely mention one."""

import re
import unicodedata
from collections.abc import Iterable

from ..recording import Marker

LONGEST_CHARS = 200
LISTED = 8

_ENDED = r"(?:end(?:e|s|ed)?|stop(?:s|ped)?)"
_RECOVERY = (
    r"(?:recov(?:er|ery\w*)?|recup(?:eration|eracion|eracao|ero)?|erholung\w*|cool ?down"
    rf"|post ?exercise|exercise (?:test |phase )?{_ENDED}|{_ENDED} (?:of )?(?:the )?exercise)"
)
_STAGE = r"(?:stage|(?:belastungs)?stufe|palier|etapa)"
_EXERCISE = r"(?:exercise|bruce|belastung(?:sphase|sbeginn)?)"
# Words that can stand beside one of those and leave it an announcement.
_PLAIN = (
    r"(?:(?:start|begin|enter|chang|commenc)\w*|debut|inicio|of|the|to|on|de|du|la|der|new|next"
    r"|first|second|third|fourth|fifth|sixth|last|final|\d+|st|nd|rd|th|event|mark(?:er)?|phase"
    r"|fase|test|stress|ecg|protocol|manual|treadmill|bike|bicycle|cycle|ergometer|ramp|warm ?up"
    rf"|mod(?:ified)?|a[ck]tive|passive|seated|supine|early|immediate|{_STAGE}|{_EXERCISE})"
)
_ANNOUNCES_RECOVERY = re.compile(
    rf"(?:(?:{_PLAIN}|{_ENDED}|peak|rest) )*{_RECOVERY}"
    r"(?! (?:of|from|soon|not|signal|leads?|electrodes?|baseline|du|de la senal)\b)(?: .*)?"
)
_ANNOUNCES_STAGE = re.compile(rf"(?:{_PLAIN} )*(?:{_STAGE}(?: .*)?|{_EXERCISE}(?: {_PLAIN}\b.*)?)")
_NUMBERED_STAGE = re.compile(rf"\b{_STAGE} (\d{{1,3}})\b(?! (?:w|watts?|mph|km|min)\b)")
_PROTOCOL_STAGE = re.compile(rf"(?:\w+ ){{1,2}}{_STAGE} \d.*")  # such as "Naughton stage 2"
_REMARK = re.compile(r"\b(?:in|at|during|after|before|since|im|bei|nach|au|en|bp|hr|rpe|pain)\b")
_NO_STAGE = re.compile(
    rf"sleep|\b(?:rest(?:ing)?|pre|pretest|preexercise|peak|baseline|{_ENDED})\b"
    r"|stage (?:0+|w|r|rem|n \d)\b"
)
_MENTION = re.compile(rf"recov|recup|\b(?:{_RECOVERY}|{_STAGE}|{_EXERCISE})\b")


def from_annotation(time_s: float, text: str) -> Marker | None:
    """A text such as "start of recovery" announces; "signal recovered" is a mere remark."""
    clauses = _clauses(text)
    if any(map(_ANNOUNCES_RECOVERY.fullmatch, clauses)):
        return Marker(time_s, "recovery")
    if any(map(_announces_stage, clauses)) and not _NO_STAGE.search(" ".join(clauses)):
        return Marker(time_s, "stage")
    return None


class Stages:
    """A log may name the current stage at each entry."""

    def __init__(self) -> None:
        self._number: int | None = None

    def goes_on(self, text: str) -> bool:
        """Whether the text gives the same number as the stage before."""
        numbered = _NUMBERED_STAGE.search(" ".join(_clauses(text)))
        before, self._number = self._number, int(numbered[1]) if numbered else self._number
        return bool(numbered) and before == self._number


def markers_among(annotations: Iterable[tuple[float, str]], notes: list[str]) -> list[Marker]:
    """`notes` learns when a remark mentions a stage or recovery, but never its text."""
    markers, remarks_s, stages = [], [], Stages()
    for time_s, text in sorted(annotations):
        marker, words = from_annotation(time_s, text), " ".join(_clauses(text))
        if marker is None:
            if _MENTION.search(words) and not _NO_STAGE.search(words):
                remarks_s.append(f"{time_s:g}")
        elif marker.kind == "recovery" or not stages.goes_on(text):
            markers.append(marker)
    if remarks_s:
        notes.append(
            f"annotations at {listed(remarks_s)} s mention a stage or recovery, but are taken for"
            " remarks; --stages and --recovery give the times"
        )
    return markers


def listed(items: list[str]) -> str:
    more = f" and {len(items) - LISTED} more" if len(items) > LISTED else ""
    return ", ".join(items[:LISTED]) + more


def _announces_stage(clause: str) -> bool:
    if _ANNOUNCES_STAGE.fullmatch(clause):
        return True
    return bool(_PROTOCOL_STAGE.fullmatch(clause)) and not _REMARK.search(clause)


def _clauses(text: str) -> list[str]:
    """Each as lower-case words and numbers without accents, one space apart."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:LONGEST_CHARS])
    letters = unicodedata.normalize("NFKD", apart).lower()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    parts = re.split(r"[;,()\[\]/|>]|\s[-–—]\s|\.\s", plain)
    return [" ".join(re.findall(r"[^\W\d_]+|\d+", part)) for part in parts]
