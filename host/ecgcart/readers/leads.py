"""Lead names in their many dialects, and how the limb leads depend on each other."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ecgcore.layout import LANES, LEAD_NAMES
from ecgcore.traces import DERIVED_HALVES

_HALVES = {"I": (2, 0), "II": (0, 2)} | dict(zip(LEAD_NAMES[LANES:], DERIVED_HALVES, strict=True))
# Each limb lead as a sum of I and II (Einthoven and Goldberger), the better-conditioned first.
LIMB = {
    name: (_HALVES[name][0] / 2, _HALVES[name][1] / 2)
    for name in ("I", "II", "III", "aVF", "aVL", "aVR")
}
CHEST = ("V1", "V2", "V3", "V4", "V5", "V6")

_PLAIN = {name.lower(): name for name in (*LIMB, *CHEST)}
_PLAIN |= {f"{prefix}{'i' * n}": "I" * n for prefix in ("d", "l", "ml") for n in (1, 2, 3)}
_PLAIN |= {"lara": "I", "llra": "II", "llla": "III"}  # by their electrodes, such as LA-RA
_FILLER = re.compile(r"mdc|e[ck]g|leads?|ableitung|derivation|derivacion|derivazione|channel")
_NUMBERED = re.compile(r"(?:mdc|e[ck]g)*(lead|d|l|ml|c)(\d+)")
_UNNAMED = re.compile(r"(ch|chan|col|column|sig|signal|var|unnamed|data|value|voltage|c|d|l)?\d*")
_OTHER_ECG = re.compile(r"v|v[789]|v\dr|v?[xyz]|(mcl|ml|mv|cm|cc|cs|cb|ca)\d|[ae]s|ai")
_SCALP = re.compile(r"eeg.*|[fcp]z|fp[12]|o[12]|[fp][3478]")
_CENTRAL = {"c3", "c4"}  # the scalp's, or the chest's
_NOT_ECG = re.compile(
    r"(eeg|emg|eog|resp|pleth|ppg|abp|art|pap|cvp|icp|nibp|spo2|sao2|co2|temp|acc|gyr|pace|mark"
    r"|event|status|trig|annot|time|sample|index|elapsed|heartrate|pulse|quality|stage).*|hr|bp|rr"
    r"|(rsp|eda|gsr|battery|ibi|tohr|rrinterval).*|(rate|bpm|l?off)\d*|.*status\d*"
)


class Kind(Enum):
    STANDARD = auto()  # one of the twelve
    ECG = auto()  # some other ECG lead
    UNNAMED = auto()  # no label, or a mere number
    UNKNOWN = auto()
    OTHER = auto()  # known not to be an ECG


@dataclass(frozen=True)
class Lead:
    name: str
    kind: Kind
    sign: int = 1  # −1 for the Cabrera lead −aVR


def identify(labels: Sequence[str], of_an_ecg: bool = False) -> list[Lead]:
    """Read a file's labels together: C3 beside Cz is an EEG, and D2 beside D7 a mere number.

    So are C3 and C4 without another chest lead, unless the labels are known to be `of_an_ecg`.
    """
    words = [_squeeze(label) for label in labels]
    counting = {
        match[1]
        for match in map(_NUMBERED.fullmatch, words)
        if match and _numbered_lead(match) is None
    }
    if any(map(_SCALP.fullmatch, words)):
        counting.add("c")
    leads = [_identify(label, counting) for label in labels]
    central = _CENTRAL.intersection(words)
    others = [lead for lead, word in zip(leads, words, strict=True) if word not in central]
    if central and not of_an_ecg and not any(lead.name in CHEST for lead in others):
        limb_leads = sum(lead.name in LIMB for lead in others)
        if limb_leads < 2 and (len(central) == 2 or any(lead.kind is Kind.ECG for lead in others)):
            return [_identify(label, counting | {"c"}) for label in labels]
    return leads


def _identify(label: str, counting: set[str]) -> Lead:
    word = _squeeze(label)
    bare = _FILLER.sub("", word)
    if bare in _PLAIN:
        inverted = bare == "avr" and re.search(r"(^|\s)[-−–]\s*avr", label, re.IGNORECASE)
        return Lead(_PLAIN[bare], Kind.STANDARD, -1 if inverted else 1)
    numbered = _NUMBERED.fullmatch(word)
    if numbered and numbered[1] not in counting and (name := _numbered_lead(numbered)):
        return Lead(name, Kind.STANDARD)
    return Lead(" ".join(label.split()), _kind(word, bare))


def _kind(word: str, bare: str) -> Kind:
    if _NOT_ECG.fullmatch(bare) or _SCALP.fullmatch(bare):
        return Kind.OTHER
    if re.search("e[ck]g|^exgchannel", word) or _OTHER_ECG.fullmatch(bare):
        return Kind.ECG
    return Kind.UNNAMED if _UNNAMED.fullmatch(bare) else Kind.UNKNOWN


def _numbered_lead(match: re.Match[str]) -> str | None:
    names = CHEST if match[1] == "c" else ("I", "II", "III")
    return {str(number): name for number, name in enumerate(names, 1)}.get(match[2])


def _squeeze(label: str) -> str:
    """Lower-case letters and digits, without accents or a remark in brackets."""
    plain = unicodedata.normalize("NFKD", label).lower()
    outside = re.sub(r"[(\[][^()\[\]]*[)\]]", "", plain)
    for text in (re.sub(r"[\W_]", "", outside), re.sub(r"[\W_]", "", plain)):
        if _FILLER.sub("", text):
            return text
    return re.sub(r"[\W_]", "", outside)
