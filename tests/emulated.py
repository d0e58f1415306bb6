"""The emulator on a serial port, as one board or another."""

import subprocess
import sys
from pathlib import Path

from ecgcart import mpy
from ecgcart.mpy.building import library
from ecgcart.simulator.targets import MODEL

IMPOSTOR = Path(__file__).parent / "onboard" / "impostor.py"
PICO = "Raspberry Pi Pico with RP2040"
ARMV6M = 4 << 10 | 3 << 8 | 6  # as in `sys.implementation._mpy`


def board(boot, files=(), heap_kb=215):
    """`boot` are calls of the impostor's."""
    script = f"from impostor import *\n{boot}\n".encode()
    own = {"boot.py": script, "impostor.py": IMPOSTOR.read_bytes()}
    return mpy.serial_board(own | dict(files), heap_kb)


def installed(*, with_model=False):
    modules = [MODEL] if with_model else []
    return {f"lib/{name}": code for name, code in library("viper", "armv7m", modules).items()}


def mpremote(port, *words):
    command = [sys.executable, "-m", "mpremote", "connect", port, *words]
    return subprocess.check_output(command, timeout=120)
