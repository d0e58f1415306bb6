"""Version 1 of the link as it was released, written without any of ecgcart's code."""

import re
import struct
import zlib
from typing import NamedTuple

HELLO, SETTINGS, START, MARK, STOP, RAW, QUIT = range(1, 8)
REPLY, STATUS, STARTED, MARKED, LEAD_OFF, FRAMES = range(0x80, 0x86)
BEAT, EPOCH, WAVE, TREND, ST_STAGE, SUMMARY = range(0x86, 0x8C)
DONE, UNKNOWN = 0, 1
IDLE, LEARNING, RUNNING = 0, 1, 2
FLAG = b"\x7e"


class Message(NamedTuple):
    kind: int
    sequence: int
    sections: tuple[bytes, ...]

    def words(self, section=0):
        data = self.sections[section]
        return struct.unpack(f"<{len(data) // 4}i", data)

    def with_word(self, place, word):
        words = list(self.words())
        words[place] = word
        return self._replace(sections=(pack(*words), *self.sections[1:]))


def pack(*words):
    return struct.pack(f"<{len(words)}i", *words)


def encode(message):
    """As a board escapes it, or with a kind below 0x80 as a host does."""
    body = struct.pack("<BBH", 1, message.kind, message.sequence)
    body += b"".join(struct.pack("<H", len(it)) + it for it in message.sections)
    body += struct.pack("<I", zlib.crc32(body))
    unsafe = rb"[\x7d\x7e]" if message.kind >= REPLY else rb"[\x00-\x1f\x7d-\x7f]"
    return FLAG + re.sub(unsafe, lambda it: bytes([0x7D, it[0][0] ^ 0x20]), body) + FLAG


def pieces(stream):
    """What lies between flags. An unfinished last piece is left out."""
    return [it for it in stream.split(FLAG)[:-1] if it]


def decode(stream):
    """Stricter than a host has to be: nothing is lost or damaged on these tests' lines."""
    return [_message(it) for it in pieces(stream)]


def _message(piece):
    body = re.sub(rb"(?s)\x7d(.)", lambda it: bytes([it[1][0] ^ 0x20]), piece)
    body, (crc,) = body[:-4], struct.unpack("<I", body[-4:])
    version, kind, sequence = struct.unpack_from("<BBH", body)
    assert (version, crc) == (1, zlib.crc32(body)) and len(body) + 4 <= 4096
    sections, at = [], 4
    while at < len(body):
        (length,) = struct.unpack_from("<H", body, at)
        sections.append(body[at + 2 : at + 2 + length])
        at += 2 + length
    return Message(kind, sequence, tuple(sections))
