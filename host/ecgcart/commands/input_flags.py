"""The flags that describe an input, for every command that takes a recording."""

import argparse
from typing import Any

FLAGS: dict[str, dict[str, Any]] = {
    "fs": {"type": float, "metavar": "HZ", "help": "the sampling rate"},
    "units": {"metavar": "UNIT", "help": "uV, mV or V"},
    "gain": {"type": float, "metavar": "UV", "help": "µV (or --units) for each stored count"},
    "leads": {
        "metavar": "I,II,...",
        "help": "each channel's lead, in order, with skip for one to leave out; or: standard",
    },
    "raw": {
        "metavar": "LAYOUT",
        "help": "bare samples: exr, or int16[,channels=N][,offset=BYTES][,big-endian][,by-lead]",
    },
    "rest": {"metavar": "FILE", "help": "a resting recording to put in front"},
    "stages": {"metavar": "T1,T2,...", "help": "when each exercise stage starts, in s or m:ss"},
    "recovery": {"metavar": "T", "help": "when exercise ends"},
    "markers": {"metavar": "FILE", "help": "those times as a table of time_s,kind"},
}


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input", "What a file does not state, or states wrongly.")
    for name, settings in FLAGS.items():
        group.add_argument(f"--{name}", **settings)


def input_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `open_recording`."""
    return {name: value for name in FLAGS if (value := getattr(args, name)) is not None}
