"""What a released board sent, damaged, and played to the host's end of the link."""

import json
import lzma
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random

from ecgboard import protocol as wire
from ecgcart.board.faults import BoardError
from ecgcart.board.link import Decoder, Message, encode, section
from ecgcart.board.session import Session
from ecgcore.layout import LEAD_NAMES
from ecgcore.settings import Settings

from .damage import damaged

RELEASED = Path(__file__).resolve().parents[2] / "tests/release/8697755"
MOST_OF_A_KIND = {wire.STATUS: 3, wire.FRAMES: 3, wire.WAVE: 8, wire.BEAT: 20}
ODD_WORDS = (0, 1, -1, 2, 12, 255, -32768, 65536, 1 << 20, (1 << 31) - 1, -(1 << 31))
PIECE_BYTES = 4093


def _thinned(name: str) -> bytes:
    """With only the first messages of the kinds that come often, and the closing ones."""
    sent = Decoder().feed(lzma.decompress((RELEASED / name / "board.bin.xz").read_bytes()))
    kept: list[Message] = []
    for message in sent[:-2]:
        count = sum(it.kind == message.kind for it in kept)
        kept += [message] * (count < MOST_OF_A_KIND.get(message.kind, len(sent)))
    return b"".join(map(encode, kept + sent[-2:]))


STREAMS = [_thinned("exercise"), _thinned("recorded")]


def damaged_stream(data: bytes, random: Random) -> bytes:
    """Noise on the line, or a faulty board, whose messages have a sound checksum."""
    if random.random() < 0.2:
        return damaged(data, random)
    messages = Decoder().feed(data)
    for _ in range(random.choice((1, 2, 8))):
        kind = random.choice(sorted({message.kind for message in messages}))
        at = random.choice([k for k, message in enumerate(messages) if message.kind == kind])
        messages[at] = _faulty(messages[at], random)
    return b"".join(map(encode, messages))


def _faulty(message: Message, random: Random) -> Message:
    sections = list(message.sections)
    if not sections or random.random() < 0.1:
        return replace(message, kind=random.randrange(wire.REPLY, wire.REPLY + 16))
    k = random.choice((0, random.randrange(len(sections))))
    at = 4 * random.randint(0, len(sections[k]) // 4)
    if random.random() < 0.2:
        sections[k:] = [sections[k][: at + random.randrange(2)]]
    else:
        sections[k] = sections[k][:at] + section([random.choice(ODD_WORDS)]) + sections[k][at + 4 :]
    return replace(message, sections=tuple(sections))


class _Replay:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def read(self) -> bytes:
        if not self._data:
            raise OSError("the stream has ended")
        piece, self._data = self._data[:PIECE_BYTES], self._data[PIECE_BYTES:]
        return piece

    def write(self, data: bytes) -> None:
        """A replay does not listen."""

    def clock_s(self) -> float:
        return 0.0


def play(path: Path) -> None:
    """To a result. A BoardError is the link's way of refusing."""
    data = path.read_bytes()
    session = Session(_Replay(data), LEAD_NAMES, Settings())
    started = (it for it in Decoder().feed(data) if it.kind == wire.STARTED and it.sections)
    session._test = next((word for message in started for word in message.words()), 1)
    with suppress(BoardError):
        while session.poll():
            pass
        result = session.collector.result(
            "fuzz", 500, session.time_s, markers=session.markers, warnings=session.warnings()
        )
        json.dumps(result.to_dict(), allow_nan=False)
