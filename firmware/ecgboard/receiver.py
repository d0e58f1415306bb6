"""Finds the host's commands among whatever bytes arrive."""

from .octets import CRC_TABLE, get_word, seal
from .protocol import CRC_BYTES, ESCAPE, ESCAPED, FLAG, HEADER_BYTES, LONGEST_COMMAND, MOST_COUNTED


class Receiver:
    """After `take` returns True, the fields and `word` describe a command, until the next byte."""

    def __init__(self) -> None:
        self.version = 0
        self.kind = 0
        self.sequence = 0
        self.rejected = 0
        self._body = bytearray(LONGEST_COMMAND)
        self._size = 0
        self._flip = 0
        self._words = 0

    def take(self, byte: int) -> bool:
        if byte == FLAG:
            return self._close()
        if byte == ESCAPE:
            self._flip = ESCAPED
        elif self._size <= LONGEST_COMMAND:
            if self._size < LONGEST_COMMAND:
                self._body[self._size] = byte ^ self._flip
            self._size += 1
            self._flip = 0
        return False

    def word(self, index: int, default: int) -> int:
        """A word of the command's first section. An older host sends fewer words."""
        if index >= self._words:
            return default
        return get_word(self._body, HEADER_BYTES + 2 + 4 * index)

    def _close(self) -> bool:
        body = self._body
        size = self._size - CRC_BYTES
        self._size = self._flip = 0
        if size == -CRC_BYTES:
            return False
        if not HEADER_BYTES <= size <= LONGEST_COMMAND - CRC_BYTES or seal(body, size, CRC_TABLE):
            self.rejected = min(self.rejected + 1, MOST_COUNTED)
            return False
        self.version = body[0]
        self.kind = body[1]
        self.sequence = body[2] | body[3] << 8
        stated = body[HEADER_BYTES] | body[HEADER_BYTES + 1] << 8
        self._words = min(stated, size - HEADER_BYTES - 2) // 4
        return True
