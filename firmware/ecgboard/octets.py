"""Loops over bytes, as viper code: the chip's codes, and the link's CRC, escaping and numbers.

In the UF2, the C twins of csrc/builtin/octets.c take the place of the four busiest.
"""

from array import array

from ecgcore.layout import LANES, NO_SAMPLE, WAVE_ZERO
from ecgcore.port import Buffer, const, micropython, ptr16, ptr32
from ecgcore.port import Buffer as ptr8

from .board import PACKET_BYTES
from .protocol import CRC_BYTES, ESCAPE, ESCAPED, FLAG, NO_RAW_SAMPLE

QUEUE_BYTES = const(8192)
_QUEUE_MASK = const(QUEUE_BYTES - 1)
_FULL_SCALE = const(0x7FFFFF)
_UV_Q16 = const(3125)  # one count: 2.4 V / 6 / 2^23


def _crc_table() -> Buffer:
    """For the CRC-32 of IEEE 802.3, as signed words. `binascii.crc32` returns a big integer."""
    table = array("i", range(256))
    for byte in range(256):
        crc = byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xEDB88320 if crc & 1 else 0)
        table[byte] = crc - (crc >> 31 << 32)
    return table


CRC_TABLE = _crc_table()


@micropython.viper
def decode(slots: ptr8, block: ptr32, first: int, last: int, channels: ptr8) -> None:
    """The chip's frames to µV, rounded, or NO_SAMPLE at a rail. Largest intermediate: 2^15 × 3125.

    Each frame of the block starts as a word that has its place in `slots` above the low byte, and
    in that byte the lanes to leave without a sample.
    """
    for frame in range(first, last):
        out = frame * int(LANES)
        at = block[out] >> 8
        blank = block[out] & 0xFF
        lane = 0
        while lane < int(LANES):
            k = at + 3 * channels[lane]
            high = ((slots[k + 3] ^ 0x80) - 0x80) << 8 | slots[k + 4]
            low = slots[k + 5]
            block[out + lane] = (high * _UV_Q16 + (low * _UV_Q16 >> 8) + 128) >> 8
            if blank or (high - 0x7FFF) & 0xFFFE == 0:  # near either rail
                code = high << 8 | low
                if blank >> lane & 1 or code >= _FULL_SCALE or code < -_FULL_SCALE:
                    block[out + lane] = int(NO_SAMPLE)
            lane += 1


@micropython.viper
def seal(body: ptr8, size: int, table: ptr32) -> int:
    """Put the CRC of `size` bytes after them. Return 0 if that is what was there already."""
    crc = -1
    low_bits = 0xFFFFFF  # viper would build a constant anew at each use
    at = 0
    while at < size - 3:
        crc = table[(crc ^ body[at]) & 0xFF] ^ (crc >> 8 & low_bits)
        crc = table[(crc ^ body[at + 1]) & 0xFF] ^ (crc >> 8 & low_bits)
        crc = table[(crc ^ body[at + 2]) & 0xFF] ^ (crc >> 8 & low_bits)
        crc = table[(crc ^ body[at + 3]) & 0xFF] ^ (crc >> 8 & low_bits)
        at += 4
    while at < size:
        crc = table[(crc ^ body[at]) & 0xFF] ^ (crc >> 8 & low_bits)
        at += 1
    changed = 0
    while at < size + int(CRC_BYTES):
        byte = (crc & 0xFF) ^ 0xFF
        changed |= body[at] ^ byte
        body[at] = byte
        crc >>= 8
        at += 1
    return changed


@micropython.viper
def enqueue(body: ptr8, size: int, queue: ptr8, head: int, room: int) -> int:
    """Escape a message into the queue, between flags. Return its length, or 0 if over `room`."""
    room -= size + 2  # what is left is for escapes
    if room < 0:
        return 0
    first = head
    queue[head & _QUEUE_MASK] = int(FLAG)
    at = 0
    while at < size:
        byte = body[at]
        at += 1
        head += 1
        if byte == int(FLAG) or byte == int(ESCAPE):
            room -= 1
            if room < 0:
                return 0
            queue[head & _QUEUE_MASK] = int(ESCAPE)
            head += 1
            byte ^= int(ESCAPED)
        queue[head & _QUEUE_MASK] = byte
    queue[(head + 1) & _QUEUE_MASK] = int(FLAG)
    return head + 2 - first


@micropython.viper
def pad(queue: ptr8, at: int) -> None:
    """Fill the rest of a packet with flags."""
    while at & (int(PACKET_BYTES) - 1):
        queue[at] = int(FLAG)
        at += 1


@micropython.viper
def put_word(body: ptr8, at: int, value: int) -> None:
    body[at] = value & 0xFF
    body[at + 1] = value >> 8 & 0xFF
    body[at + 2] = value >> 16 & 0xFF
    body[at + 3] = value >> 24 & 0xFF


@micropython.viper
def get_word(body: ptr8, at: int) -> int:
    """Its top byte saturates, so that the result is a small integer."""
    top = (body[at + 3] ^ 0x80) - 0x80
    if top > 0x3F:
        top = 0x3F
    elif top < -0x3F:
        top = -0x3F
    return top << 24 | body[at + 2] << 16 | body[at + 1] << 8 | body[at]


@micropython.viper
def put_samples(body: ptr8, at: int, block: ptr32, frames: int) -> int:
    """Frames of µV as 24-bit integers. Return where they end."""
    for k in range(frames * int(LANES)):
        sample = block[k]
        if sample == int(NO_SAMPLE):
            sample = int(NO_RAW_SAMPLE)
        body[at] = sample & 0xFF
        body[at + 1] = sample >> 8 & 0xFF
        body[at + 2] = sample >> 16 & 0xFF
        at += 3
    return at


@micropython.viper
def put_wave(body: ptr8, at: int, wave: ptr16, first: int, frames: int) -> int:
    """Frames of an average beat as signed 16-bit integers. Return where they end."""
    for k in range(first * int(LANES), (first + frames) * int(LANES)):
        sample = wave[k] - int(WAVE_ZERO)
        body[at] = sample & 0xFF
        body[at + 1] = sample >> 8 & 0xFF
        at += 2
    return at
