"""Lays out a working folder for the image that tools/emulator builds, and starts QEMU on it."""

import shutil
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ..errors import InputError
from . import toolchain
from .toolchain import write_files

HEAP_BYTES_ADDRESS = 0x2000_0000  # see tools/emulator/link.ld
PICO_HEAP_KB = 210
LARGEST_HEAP_KB = 4000
COUNT_INSTRUCTIONS = ("-icount", "shift=7,sleep=off")  # see tools/emulator/clock.c
HARMLESS_WARNING = "has no peer"  # the board's network interface is left unplugged

# The third byte of an .mpy holds its architecture, above two bits of version.
MPY_ARMV7M, MPY_ARMV7EMSP = 5, 7


def prepare(folder: Path, files: Mapping[str, bytes], heap_kb: int, arch: str) -> list[str]:
    """Returns QEMU's command, to be run in `folder`. The flash will hold `files`."""
    if not 0 < heap_kb <= LARGEST_HEAP_KB:
        raise InputError(f"the emulator's heap holds 1 to {LARGEST_HEAP_KB} KB, not {heap_kb}")
    machine = "mps2-an385"
    if arch == "armv7emsp":
        machine = "mps2-an386"  # the same board with a Cortex-M4
        files = {name: _admit_on_armv7m(name, content) for name, content in files.items()}
    flash = {str(PurePosixPath("/", name)): content for name, content in files.items()}
    write_files(folder, {f"flash/{index}": content for index, content in enumerate(flash.values())})
    (folder / "flash.txt").write_text("".join(f"{name}\n" for name in flash), encoding="utf-8")
    shutil.copy(toolchain.ONBOARD / "install.py", folder)
    return [
        *(toolchain.QEMU, "-machine", machine, "-nodefaults", "-display", "none", "-semihosting"),
        *("-kernel", str(toolchain.image())),
        *("-device", f"loader,addr={HEAP_BYTES_ADDRESS},data={heap_kb * 1024},data-len=4"),
    ]


def _admit_on_armv7m(name: str, content: bytes) -> bytes:
    """The interpreter is built for a Cortex-M3, so it refuses a Cortex-M4's label on any core."""
    if not name.endswith(".mpy") or content[2] >> 2 != MPY_ARMV7EMSP:
        return content
    return content[:2] + bytes([MPY_ARMV7M << 2 | content[2] & 3]) + content[3:]
