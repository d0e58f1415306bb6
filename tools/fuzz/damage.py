"""Seeded ways to damage a file, by its bytes, its words or its lines."""

import re
from collections.abc import Callable
from random import Random

HEAD_BYTES = 600  # most of what a parser decides, it decides from a file's beginning
ODD_WORDS = [
    *b"0 -1 1 0.0 1e308 -1e308 1e-320 1e999 nan inf 65535 4294967296 1,234 1.234 1.2.3".split(),
    *b"99:99 0:00:01 - . , ; # % ' \" < > / = ( time II ms kind stage recovery".split(),
    *(word.encode() for word in ("", "\t", "\n", "\0", "²", "٣", "µ", "9" * 400, "0" * 5000)),
]
_WORD = re.compile(rb"[-\w.]+")


def damaged(data: bytes, random: Random) -> bytes:
    for _ in range(random.choice((1, 1, 2, 3, 8))):
        data = random.choice(WAYS)(data, random)
    return data


def _place(data: bytes, random: Random) -> int:
    return random.randint(0, min(len(data), HEAD_BYTES) if random.random() < 0.6 else len(data))


def _overwrite(data: bytes, random: Random) -> bytes:
    at, size = _place(data, random), random.choice((1, 2, 4))
    new = random.choice((random.randbytes(size), bytes(size), b"\xff" * size, b"\xff\x7f"))
    return data[:at] + new + data[at + len(new) :]


def _cut(data: bytes, random: Random) -> bytes:
    at = _place(data, random)
    return data[:at] + data[at + random.choice((1, 10, 300, len(data))) :]


def _repeat(data: bytes, random: Random) -> bytes:
    at = _place(data, random)
    return (
        data[:at] + data[at : at + random.randint(1, 40)] * random.choice((1, 9, 400)) + data[at:]
    )


def _replace_word(data: bytes, random: Random) -> bytes:
    """Once, or wherever it stands, or padded to its length as a fixed field would be."""
    if not (word := _WORD.search(data, _place(data, random))):
        return data
    new, way = random.choice(ODD_WORDS), random.randrange(4)
    if way == 0 and len(new) < 20:
        return data.replace(word[0], new)
    end = word.start() + len(new.ljust(len(word[0]))) if way == 1 else word.end()
    return data[: word.start()] + (new.ljust(len(word[0])) if way == 1 else new) + data[end:]


def _shuffle_lines(data: bytes, random: Random) -> bytes:
    lines = data.split(b"\n")
    at = data.count(b"\n", 0, _place(data, random))
    chosen = lines[at : at + random.choice((2, 5, len(lines)))]
    new = random.choice((chosen[::-1], chosen[::2], chosen[:1] * len(chosen), []))
    return b"\n".join(lines[:at] + new + lines[at + len(chosen) :])


WAYS: list[Callable[[bytes, Random], bytes]] = [
    _overwrite,
    _cut,
    _repeat,
    _replace_word,
    _replace_word,
    _shuffle_lines,
]
