"""Choose the channels to analyse, and name them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from ecgcore.layout import LANES, LEAD_NAMES

from ..errors import InputError
from ..escaping import printable
from ..schema import DISPLAY_ORDER
from .leads import CHEST, LIMB, Kind, Lead, identify
from .source import Channel
from .units import uv_per

MOST_UNNAMED = 2  # more would be a set of leads in an order that only the user knows
SKIP = "skip"
NO_NAMES = (SKIP, "-", "")
PRESET = "standard"
LABEL_CHARS = 32
LISTED = 12
ECG_KINDS = (Kind.STANDARD, Kind.ECG)


class UnnamedLeadsError(InputError):
    def __init__(self, count: int) -> None:
        super().__init__(f"the names of its {count} leads (--leads I,II,... or --leads {PRESET})")


def choose(
    channels: list[Channel], given: Sequence[str] | None, notes: list[str]
) -> dict[int, Lead]:
    """Channel index -> lead, each with a name of its own. `notes` learns what was left out."""
    labels = [_label(channel.label) for channel in channels]
    stated = identify(labels)
    live = [index for index, channel in enumerate(channels) if channel.role == "signal"]
    if given is None:
        chosen = _by_label({index: stated[index] for index in live}, channels)
    else:
        names = _for_each_channel(given, channels, live)
        labels = [_label(names.get(index, "")) for index in range(len(channels))]
        leads = identify(labels, of_an_ecg=True)
        live = [index for index in live if labels[index].lower() not in NO_NAMES]
        chosen = {index: leads[index] for index in live if leads[index].kind is not Kind.OTHER}
        notes += _renamed(chosen, stated)
    if not chosen:
        raise InputError(f"has no ECG lead among {_listed(labels)}; name them with --leads")
    chosen = _fitting(_of_one_rate(chosen, channels))
    if left := [labels[index] or f"channel {index + 1}" for index in live if index not in chosen]:
        notes.append(f"channels left out: {_listed(left)}")
    named = zip(labels, identify(labels), channels, strict=True)
    if empty := [name for name, lead, c in named if c.role == "empty" and lead.kind in ECG_KINDS]:
        notes.append(f"leads without a sample: {_listed(empty)}")
    return _uniquely_named(chosen, notes)


def _by_label(leads: dict[int, Lead], channels: list[Channel]) -> dict[int, Lead]:
    def of_kind(*kinds: Kind) -> dict[int, Lead]:
        return {index: lead for index, lead in leads.items() if lead.kind in kinds}

    if named := of_kind(*ECG_KINDS):
        in_volts = {index: lead for index, lead in named.items() if uv_per(channels[index].unit)}
        if in_volts:  # then a channel in other units is a rate, a status or the uncalibrated twin
            named = {k: lead for k, lead in named.items() if _is_lead(channels[k], lead, in_volts)}
        if len(named) > LANES and not of_kind(Kind.STANDARD):
            raise UnnamedLeadsError(len(named))
        return named
    unnamed = {
        index: lead
        for index, lead in of_kind(Kind.UNNAMED, Kind.UNKNOWN).items()
        if not channels[index].unit or uv_per(channels[index].unit)
    }
    if len(unnamed) > MOST_UNNAMED:
        raise UnnamedLeadsError(len(unnamed))
    return unnamed


def _is_lead(channel: Channel, lead: Lead, in_volts: dict[int, Lead]) -> bool:
    if uv_per(channel.unit) or not channel.unit:
        return True
    return lead.kind is Kind.STANDARD and lead not in in_volts.values()


def _for_each_channel(
    given: Sequence[str], channels: list[Channel], live: list[int]
) -> dict[int, str]:
    """The names may pass over a table's time column and empty columns, or count them.

    Failing that, they are for the channels that the file calls an ECG.
    """
    if [name.lower() for name in given] == [PRESET]:
        given = LEAD_NAMES[:LANES] if len(live) == LANES else DISPLAY_ORDER
    unclocked = [index for index, channel in enumerate(channels) if channel.role != "clock"]
    readings = [
        dict(zip(indices, given, strict=False))
        for indices in (live, unclocked, range(len(channels)))
        if len(given) <= len(indices) and set(live) <= set(indices[: len(given)])
    ]
    stated = identify([channel.label for channel in channels])
    ecg = [index for index in unclocked if stated[index].kind in ECG_KINDS]
    for indices in (ecg, [index for index in ecg if index in live]):
        if not readings and len(given) == len(indices):
            readings = [dict(zip(indices, given, strict=True))]
    if not readings:
        raise InputError(
            f"has {len(live)} channels, but --leads names {len(given)};"
            f" name each in order, with {SKIP} for one to leave out"
        )
    is_lead = [lead.kind in ECG_KINDS for lead in identify(given)]
    return max(readings, key=lambda names: sum(k in live for k in compress(names, is_lead)))


def _renamed(chosen: dict[int, Lead], stated: list[Lead]) -> list[str]:
    changes = [
        f"{stated[index].name} as {lead.name}"
        for index, lead in chosen.items()
        if stated[index].kind is Kind.STANDARD and stated[index].name != lead.name
    ]
    return [f"--leads overrides the file, and reads {_listed(changes)}"] if changes else []


def _of_one_rate(chosen: dict[int, Lead], channels: list[Channel]) -> dict[int, Lead]:
    """Those at the rate that most of them have; of two such rates, the higher."""
    votes = Counter(channels[index].fs_hz for index in chosen)
    rate = max(votes, key=lambda fs_hz: (votes[fs_hz], fs_hz or 0))
    return {index: lead for index, lead in chosen.items() if channels[index].fs_hz == rate}


def _fitting(chosen: dict[int, Lead]) -> dict[int, Lead]:
    """The standard leads, and as many others as the core has lanes for."""
    standard = [lead.name for lead in chosen.values() if lead.kind is Kind.STANDARD]
    if twice := [name for name, count in Counter(standard).items() if count > 1]:
        raise InputError(
            f"has two channels named {twice[0]}; name each with --leads, with {SKIP} for one"
            " to leave out"
        )
    taken = sum(name in CHEST for name in standard) + min(sum(name in LIMB for name in standard), 2)
    others = [index for index, lead in chosen.items() if lead.kind is not Kind.STANDARD]
    return {index: lead for index, lead in chosen.items() if index not in others[LANES - taken :]}


def _uniquely_named(chosen: dict[int, Lead], notes: list[str]) -> dict[int, Lead]:
    others = {k: lead.name or "ECG" for k, lead in chosen.items() if lead.kind is not Kind.STANDARD}
    if len(set(others.values())) < len(others):
        others = {index: f"{name} {n}" for n, (index, name) in enumerate(others.items(), 1)}
    if others:
        notes.append(
            f"measured, but not as any of the 12 standard leads: {_listed(list(others.values()))}"
            " (--leads names them)"
        )
    return {k: replace(lead, name=others.get(k, lead.name)) for k, lead in chosen.items()}


def _label(text: str) -> str:
    return printable(text[:LABEL_CHARS]).strip()


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - LISTED} more" if len(names) > LISTED else ""
    return ", ".join(names[:LISTED]) + more
