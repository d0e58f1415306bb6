"""`ecgcart flash`: install the firmware on a board."""

import argparse
from functools import partial

from ..board import flashing, module_flashing, ports, repl
from ..board.faults import BoardError, failed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", help="the board's serial port (default: the only board)")
    parser.add_argument(
        "--backend",
        choices=("viper", "native"),
        help="the core's kernels (default: native where it can be built, else viper)",
    )
    parser.add_argument(
        "--core",
        action="store_true",
        help="install only the module `ecgembed`, for your own program; main.py is left alone",
    )


def run(args: argparse.Namespace) -> int:
    flash = module_flashing.flash if args.core else flashing.flash
    try:
        with repl.connect(args.port or ports.find_port()) as board:
            flash(board, args.backend, partial(print, flush=True))
    except BoardError as error:
        return failed(error)
    return 0
