"""The link's constants, shared by board and host. docs/link.md is the specification.

Released numbers keep their meaning. This module holds only constants, so no board loads it.
"""

from ecgcore.port import const

VERSION = const(1)

FLAG = const(0x7E)
ESCAPE = const(0x7D)
ESCAPED = const(0x20)  # the bit that is flipped in the byte after an ESCAPE
HEADER_BYTES = const(4)  # version, kind, sequence
CRC_BYTES = const(4)
LONGEST_COMMAND = const(128)  # bytes before escaping, with header and CRC

# From the host.
HELLO = const(0x01)
SETTINGS = const(0x02)
START = const(0x03)
MARK = const(0x04)
STOP = const(0x05)
RAW = const(0x06)
QUIT = const(0x07)

# From the board.
REPLY = const(0x80)
STATUS = const(0x81)
STARTED = const(0x82)
MARKED = const(0x83)
LEAD_OFF = const(0x84)
FRAMES = const(0x85)
BEAT = const(0x86)
EPOCH = const(0x87)
WAVE = const(0x88)
TREND = const(0x89)
ST_STAGE = const(0x8A)
SUMMARY = const(0x8B)

# A command's outcome.
DONE = const(0)
UNKNOWN = const(1)
INVALID = const(2)
REFUSED = const(3)

# The board's phase.
IDLE = const(0)
LEARNING = const(1)
RUNNING = const(2)
FINISHING = const(3)

# Faults.
CHIP_ABSENT = const(1)
WRONG_CHIP = const(2)  # detail: its ID
REGISTER_STUCK = const(3)  # detail: the address
CHIP_SILENT = const(4)
FRAMES_GARBLED = const(5)
SELF_TEST_FAILED = const(6)  # detail: the lanes
NO_MEMORY = const(7)

LONGEST_LEAD_IN_FRAMES = const(30_000)
LONGEST_TEST_FRAMES = const(7 * 24 * 3600 * 500)
WAVE_PART_FRAMES = const(64)
NO_RAW_SAMPLE = const(-(1 << 23))
MOST_COUNTED = const(1 << 29)  # where a counter stops
