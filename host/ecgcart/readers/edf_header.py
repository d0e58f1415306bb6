"""Rewrites an EDF header as the specification has it, so that no harmless field costs the file."""

import math
from contextlib import suppress

from ..errors import InputError

FIXED_BYTES = 256  # and as many again for each signal
LABEL_BYTES = 16
NUMBER_BYTES = 8
DESCRIPTION = slice(8, 184)  # the patient, the recording, and its date and time
HEADER_BYTES = slice(184, 192)
RESERVED = slice(192, 236)
RECORDS = slice(236, 244)
RECORD_S = slice(244, 252)
SIGNALS = slice(252, 256)
# Each field is given for all signals in turn; these are the bytes that each has before it.
PHYSICAL_RANGE = (104, 112)
DIGITAL_RANGE = (120, 128)
SAMPLES = 216
ANONYMOUS = b"X X X X".ljust(80) + b"Startdate X X X X".ljust(80) + b"01.01.8500.00.00"


def number(header: bytearray, field: slice) -> float | None:
    with suppress(ValueError):
        value = float(header[field].replace(b",", b".").replace(b"\0", b" "))
        return value if math.isfinite(value) and abs(value) < 10**NUMBER_BYTES else None
    return None


def positive(header: bytearray, field: slice, name: str) -> float:
    value = number(header, field)
    if value is None or value <= 0:
        text = header[field].decode("latin-1").strip()
        raise InputError(f"the {name} in its EDF header is {text!r}, not a number above zero")
    return value


def mend(header: bytearray, count: int) -> None:
    """A signal whose range is no number gets a gain of zero, which matters only if it is used."""
    header[:] = header.replace(b"\0", b" ")
    header[RECORD_S] = header[RECORD_S].replace(b",", b".")
    header[DESCRIPTION] = ANONYMOUS
    header[HEADER_BYTES] = b"%-8d" % len(header)
    header[SIGNALS] = b"%-4d" % count
    for index in range(count):
        samples = _field(SAMPLES, count, index)
        name = f"number of samples in a data record of signal {index + 1}"
        if number(header, samples) != 0:
            header[samples] = b"%-8d" % positive(header, samples, name)
        physical, digital = (
            [_field(before, count, index) for before in ends]
            for ends in (PHYSICAL_RANGE, DIGITAL_RANGE)
        )
        if any(number(header, field) is None for field in physical + digital):
            for field in physical + digital:
                header[field] = b"0".ljust(NUMBER_BYTES)
        for field in physical:
            header[field] = header[field].replace(b",", b".")
        for field in digital:
            header[field] = (b"%-8d" % (number(header, field) or 0))[:NUMBER_BYTES]


def _field(before: int, count: int, index: int) -> slice:
    start = FIXED_BYTES + before * count + index * NUMBER_BYTES
    return slice(start, start + NUMBER_BYTES)
