"""`ecgcart flash`: install the firmware on a board."""

import argparse
from functools import partial

from ..board import flashing, ports, repl
from ..board.faults import BoardError, failed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", help="the board's serial port (default: the only board)")
    parser.add_argument(
        "--backend",
        choices=("viper", "native"),
        help="the core's kernels (default: native where it can be built, else viper)",
    )


def run(args: argparse.Namespace) -> int:
    try:
        with repl.connect(args.port or ports.find_port()) as board:
            flashing.flash(board, args.backend, partial(print, flush=True))
    except BoardError as error:
        return failed(error)
    return 0
