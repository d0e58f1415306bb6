"""What a board's faults and counters mean, in words."""

import sys
from collections.abc import Iterator

from ecgboard import protocol as wire
from ecgboard.status import Status
from ecgcore.layout import FS_HZ, LANES, LEAD_NAMES

NOMINAL_PERIOD_NS = 10**9 // FS_HZ
CLOCK_TOLERANCE = 0.01  # 4 ms in a QT of 400

_FAULTS = {
    wire.CHIP_ABSENT: "no ADS1298 answers: check its power, PWDN, CLKSEL and the four SPI wires",
    wire.WRONG_CHIP: "the chip's ID is 0x{detail:02X}, where an ADS1298 has 0x92",
    wire.REGISTER_STUCK: "the ADS1298's register 0x{detail:02X} does not keep what is written",
    wire.CHIP_SILENT: "the ADS1298 sends no samples: check DRDY, its clock and its power",
    wire.FRAMES_GARBLED: "the ADS1298's frames are garbled: check SCLK and DOUT, and shorten them",
    wire.SELF_TEST_FAILED: "the ADS1298's test signal does not come through in {leads}",
    wire.NO_MEMORY: "the board has too little memory for a test",
}


class BoardError(Exception):
    """The board does not answer, or says that it cannot take a test."""


class LineLost(BoardError):
    """The port has gone, as when a cable is pulled."""


def failed(cause: object) -> int:
    """Says why a command failed, and returns its exit status."""
    print(f"ecgcart: {cause}", file=sys.stderr)
    return 1


def describe(status: Status) -> str:
    leads = ", ".join(LEAD_NAMES[k] for k in range(LANES) if status.fault_detail >> k & 1)
    text = _FAULTS.get(status.fault, "the board reports fault {fault}, detail {detail}")
    return text.format(fault=status.fault, detail=status.fault_detail, leads=leads)


def health_warnings(status: Status) -> Iterator[str]:
    if status.lost_frames:
        late = max(status.lost_frames - status.overruns - status.bad_frames, 0)
        yield (
            f"the board lost {status.lost_frames:,} frames, which are gaps: {status.overruns:,} to "
            f"overruns, {late:,} to late interrupts, and {status.bad_frames:,} were garbled"
        )
    error = status.period_ns / NOMINAL_PERIOD_NS - 1
    if status.period_ns and abs(error) > CLOCK_TOLERANCE:
        yield (
            f"the ADS1298 sampled at {10**9 / status.period_ns:.0f} Hz in place of {FS_HZ}, "
            f"so every interval is off by {abs(error):.1%}"
        )
