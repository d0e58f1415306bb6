"""Builds the firmware and runs it on MicroPython: the one from PyPI, or an emulated Cortex-M3."""

from .building import build, main_script
from .jobs import Job, Output, run, start
from .serial import serial_board
from .toolchain import NATIVE_ARCHS, TargetError, missing, native_missing

__all__ = [
    "NATIVE_ARCHS",
    "Job",
    "Output",
    "TargetError",
    "build",
    "main_script",
    "missing",
    "native_missing",
    "run",
    "serial_board",
    "start",
]
