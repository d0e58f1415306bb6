"""SCP-ECG. The standard counts bytes and samples from 1, but some writers count from 0."""

import struct
from binascii import crc_hqx
from pathlib import Path

from .. import limits
from ..source import Source, reading_as
from . import library

FORMAT = "SCP-ECG"
RECORD_HEADER_BYTES = 6  # CRC, length
SECTION_HEADER_BYTES = 16
SECTION = struct.Struct("<HHI")  # how a section's header begins: CRC, number, length
POINTER = struct.Struct("<HII")  # in section 0: number, length, first byte
LEAD = struct.Struct("<IIB")  # in section 3: first sample, last sample, code
LEADS_SECTION = 3
UNUSED_SECTIONS = (1, 7, 8, 9, 10, 11)  # the patient, and the cart's measurements and statements
CRC_START = 0xFFFF


def read(path: Path) -> Source:
    limits.check_size(path.stat().st_size, limits.PACKED_MB, f"a {FORMAT} file")
    data = bytearray(path.read_bytes())
    with reading_as(FORMAT):
        _mend(data)
    notes: list[str] = []
    leads = library.parse(bytes(data), FORMAT, notes)
    starts_s = [
        (int(lead.annotations.get("start_sample", 1)) - 1) / lead.sampling_rate for lead in leads
    ]
    return library.source(library.parts_by_start(leads, starts_s), notes)


def _mend(data: bytearray) -> None:
    """Count from 1, and hide the sections that only could cost the recording.

    A checksum that was right is kept right, so that real damage still shows.
    """
    (stated,) = struct.unpack_from("<I", data, 2)
    length = SECTION.unpack_from(data, RECORD_HEADER_BYTES)[2]
    record, pointers = (
        slice(0, stated or len(data)),
        slice(RECORD_HEADER_BYTES, RECORD_HEADER_BYTES + length),
    )
    intact = [span for span in (pointers, record) if _is_intact(data, span)]
    struct.pack_into("<I", data, 2, record.stop)
    first = RECORD_HEADER_BYTES + SECTION_HEADER_BYTES
    for at in range(first, min(pointers.stop, len(data)) - POINTER.size + 1, POINTER.size):
        number, length, index = POINTER.unpack_from(data, at)
        if not _begins(data, index - 1, number, length) and _begins(data, index, number, length):
            index += 1
        POINTER.pack_into(data, at, number, 0 if number in UNUSED_SECTIONS else length, index)
        if number == LEADS_SECTION and _begins(data, index - 1, number, length):
            section = slice(index - 1, index - 1 + length)
            intact[:0] = [section] * _is_intact(data, section)
            _count_samples_from_one(data, section)
    for span in intact:
        struct.pack_into("<H", data, span.start, crc_hqx(data[span][2:], CRC_START))


def _begins(data: bytearray, at: int, number: int, length: int) -> bool:
    inside = 0 <= at <= len(data) - SECTION.size
    return inside and SECTION.unpack_from(data, at)[1:] == (number, length)


def _is_intact(data: bytearray, span: slice) -> bool:
    return crc_hqx(data[span][2:], CRC_START) == int.from_bytes(data[span][:2], "little")


def _count_samples_from_one(data: bytearray, section: slice) -> None:
    body = section.start + SECTION_HEADER_BYTES
    places = range(body + 2, min(section.stop, len(data)) - LEAD.size + 1, LEAD.size)[: data[body]]
    leads = [LEAD.unpack_from(data, at) for at in places]
    if any(first == 0 for first, _, _ in leads):
        for at, (first, last, code) in zip(places, leads, strict=True):
            LEAD.pack_into(data, at, first + 1, last + 1, code)
