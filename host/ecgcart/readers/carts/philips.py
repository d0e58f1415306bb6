"""Philips Sierra XML, whose leads are all recorded at once."""

from ..source import Source
from . import library


def read(data: bytes) -> Source:
    notes: list[str] = []
    leads = library.parse(library.with_decimal_points(data), "Philips XML", notes)
    return library.source([library.part(leads, 0.0)], notes)
