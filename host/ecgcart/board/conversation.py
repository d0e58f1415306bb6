"""Sends commands to a board, and repeats each until its reply arrives."""

import random
from collections import deque
from collections.abc import Iterator
from typing import Protocol

from ecgboard import protocol as wire

from .faults import BoardError, LineLost
from .link import Decoder, Message, encode, section

RESEND_S = 0.3
# A longer pause between two exchanges means that the host was busy, not that the board was silent.
LONGEST_PAUSE_S = 1.0
SEQUENCES = 1 << 16


class Line(Protocol):
    """Bytes each way. Both raise OSError once the board is gone."""

    def read(self) -> bytes:
        """What has arrived. It may wait a moment for some."""

    def write(self, data: bytes) -> None: ...

    def clock_s(self) -> float: ...


class Conversation:
    """One command is out at a time, and is sent again until the board replies."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.missed = 0  # messages, by the board's sequence numbers
        self.silence_s = 0.0  # spent listening since the last message
        self.outcomes: dict[int, int] = {}  # of the latest command of each kind
        self._decoder = Decoder()
        self._commands: deque[Message] = deque()
        self._sequence = random.randrange(SEQUENCES)  # unlikely to repeat the last host's
        self._sent_s: float | None = None
        self._expected: int | None = None
        self._listened_s = line.clock_s()

    @property
    def waiting(self) -> bool:
        return bool(self._commands)

    def send(self, kind: int, *words: int) -> None:
        self._sequence = (self._sequence + 1) % SEQUENCES
        self._commands.append(Message(kind, self._sequence, (section(words),)))

    def exchange(self) -> Iterator[Message]:
        try:
            arrived = self._write_and_read()
        except OSError as error:
            raise LineLost(f"the connection to the board was lost ({error})") from error
        for message in self._decoder.feed(arrived):
            if message.version != wire.VERSION:
                raise BoardError(
                    f"the board speaks version {message.version} of the link, and this ecgcart "
                    f"version {wire.VERSION}: run `ecgcart flash`"
                )
            if message.kind >= wire.REPLY:  # a REPL echoes our own
                self._note(message)
                yield message

    def _write_and_read(self) -> bytes:
        now_s = self.line.clock_s()
        self.silence_s += min(now_s - self._listened_s, LONGEST_PAUSE_S)
        self._listened_s = now_s
        if self._commands and (self._sent_s is None or now_s - self._sent_s >= RESEND_S):
            self.line.write(encode(self._commands[0]))
            self._sent_s = now_s
        return self.line.read()

    def _note(self, message: Message) -> None:
        self.silence_s = 0.0
        if self._expected is not None:
            self.missed += (message.sequence - self._expected) % SEQUENCES
        self._expected = message.sequence + 1
        if message.kind == wire.REPLY and message.sections and self._commands:
            command, words = self._commands[0], message.words()
            if len(words) > 2 and words[:2] == (command.kind, command.sequence):
                self.outcomes[command.kind] = words[2]
                self._commands.popleft()
                self._sent_s = None
