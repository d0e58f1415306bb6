"""Builds messages and queues them. When the queue is full a message is dropped, never awaited."""

from ecgcore.codes import TEST_TOO_LONG
from ecgcore.port import TYPE_CHECKING, const, micropython
from ecgcore.port import Buffer as ptr8

from .board import PACKET_BYTES
from .fields import NEAREST_REASONS, REASON_FIELDS
from .octets import CRC_TABLE, QUEUE_BYTES, enqueue, pad, put_word, seal
from .protocol import CRC_BYTES, HEADER_BYTES, MOST_COUNTED, VERSION

if TYPE_CHECKING:
    from .board import Port

_BODY_BYTES = const(1408)  # an EPOCH is the longest message
_RESERVED_BYTES = const(2048)  # of the queue: signal leaves this much to the results
_BYTES_A_TURN = const(2048)  # whole packets


@micropython.viper
def _put_fields(body: ptr8, at: int, record: object, names: object, last_reason: int) -> int:
    """Return where the words end. A reason beyond `last_reason` gives way to its nearest."""
    get, put = getattr, put_word
    for name in names:  # type: ignore[attr-defined]
        value = int(get(record, name))
        if value > last_reason and name in REASON_FIELDS:
            value = int(NEAREST_REASONS[value - last_reason - 1])
        put(body, at, value)
        at += 4
    return at


class Sender:
    """A message is `begin`, then sections, each closed by `end_section`, then `send`."""

    def __init__(self) -> None:
        self.body = bytearray(_BODY_BYTES)
        self.size = 0
        self.dropped = 0
        self.queued = 0
        self._section = 0
        self._sequence = 0
        self._queue = bytearray(QUEUE_BYTES)
        self._tail = 0  # always at the start of a packet

    def begin(self, kind: int) -> None:
        body = self.body
        body[0] = VERSION
        body[1] = kind
        body[2] = self._sequence & 0xFF
        body[3] = self._sequence >> 8
        self._sequence = (self._sequence + 1) & 0xFFFF
        self._section = HEADER_BYTES
        self.size = HEADER_BYTES + 2

    def word(self, value: int) -> None:
        put_word(self.body, self.size, value)
        self.size += 4

    def end_section(self) -> None:
        length = self.size - self._section - 2
        self.body[self._section] = length & 0xFF
        self.body[self._section + 1] = length >> 8
        self._section = self.size
        self.size += 2

    def fields(
        self, record: object, names: "tuple[str, ...]", added: "tuple[str, ...]" = ()
    ) -> None:
        at = _put_fields(self.body, self.size, record, names, TEST_TOO_LONG)
        self.size = _put_fields(self.body, at, record, added, MOST_COUNTED)
        self.end_section()

    def words(self, values: "list[int]") -> None:
        for value in values:
            self.word(value)
        self.end_section()

    def send(self, is_signal: bool = False) -> None:
        size = self._section
        seal(self.body, size, CRC_TABLE)
        room = QUEUE_BYTES - self.queued - (_RESERVED_BYTES if is_signal else 0)
        length = enqueue(self.body, size + CRC_BYTES, self._queue, self._tail + self.queued, room)
        self.queued += length
        if length == 0:
            self.dropped = min(self.dropped + 1, MOST_COUNTED)

    def has_room(self) -> bool:
        """Whether any message would fit, however many of its bytes need escaping."""
        return self.queued + 2 * _BODY_BYTES <= QUEUE_BYTES - _RESERVED_BYTES

    def pump(self, port: "Port") -> bool:
        """Hand the port what it takes without waiting. True if it took any."""
        queued, tail = self.queued, self._tail
        size = min(queued, _BYTES_A_TURN, QUEUE_BYTES - tail)
        if size % PACKET_BYTES:  # the next message overwrites this, if the port does not take it
            pad(self._queue, tail + size)
        sent = port.send(self._queue, tail, size + -size % PACKET_BYTES) if size else 0
        self._tail = (tail + sent) % QUEUE_BYTES
        self.queued = max(queued - sent, 0)
        return sent > 0
