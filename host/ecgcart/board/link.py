"""Encodes and decodes the link's messages. docs/link.md is the specification."""

import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ecgboard import protocol as wire

LONGEST_MESSAGE = 4096  # bytes before escaping

_FLAG = bytes([wire.FLAG])
_HEADER = struct.Struct("<BBH")
_LENGTH = struct.Struct("<H")
# Control characters are escaped too, so that a board at its REPL comes to no harm.
_UNSAFE = re.compile(rb"[\x00-\x1f\x7d-\x7f]")
_ESCAPED = re.compile(rb"\x7d(.)", re.DOTALL)


@dataclass(frozen=True)
class Message:
    kind: int
    sequence: int
    sections: tuple[bytes, ...] = ()
    version: int = wire.VERSION

    def words(self, section: int = 0) -> tuple[int, ...]:
        data = self.sections[section]
        return struct.unpack_from(f"<{len(data) // 4}i", data)


def section(words: Iterable[int]) -> bytes:
    return b"".join(word.to_bytes(4, "little", signed=True) for word in words)


def encode(message: Message) -> bytes:
    body = _HEADER.pack(message.version, message.kind, message.sequence)
    body += b"".join(_LENGTH.pack(len(data)) + data for data in message.sections)
    body += zlib.crc32(body).to_bytes(wire.CRC_BYTES, "little")
    escaped = _UNSAFE.sub(lambda byte: bytes([wire.ESCAPE, byte[0][0] ^ wire.ESCAPED]), body)
    return _FLAG + escaped + _FLAG


class Decoder:
    """Takes bytes in any pieces. What lies between two flags and is no message is passed over."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[Message]:
        *frames, rest = (self._pending + data).split(_FLAG)
        self._pending = rest[: 2 * LONGEST_MESSAGE + 1]
        return [message for frame in frames if frame and (message := _parse(frame))]


def _parse(frame: bytes) -> Message | None:
    body = _ESCAPED.sub(lambda pair: bytes([pair[1][0] ^ wire.ESCAPED]), frame)
    if not wire.HEADER_BYTES + wire.CRC_BYTES <= len(body) <= LONGEST_MESSAGE:
        return None
    body, crc = body[: -wire.CRC_BYTES], body[-wire.CRC_BYTES :]
    if zlib.crc32(body) != int.from_bytes(crc, "little"):
        return None
    version, kind, sequence = _HEADER.unpack_from(body)
    payload = body[wire.HEADER_BYTES :] if version == wire.VERSION else b""
    try:
        return Message(kind, sequence, tuple(_sections(payload)), version)
    except struct.error:
        return None


def _sections(payload: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(payload):
        (length,) = _LENGTH.unpack_from(payload, at)
        yield from struct.unpack_from(f"{length}s", payload, at + _LENGTH.size)
        at += _LENGTH.size + length
