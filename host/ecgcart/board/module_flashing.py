"""Installs `ecgembed` alone, and checks it. Nothing outside lib/ecgembed is touched."""

from pathlib import PurePosixPath

from ecgembed.known_answer import checksum

from .. import mpy
from ..mpy.embedding import PACKAGE, module_library
from .faults import BoardError
from .flashing import HELPERS, Say, check_kernels, check_origin, identify, mirror
from .repl import Repl

LEAST_HEAP_KB = 80  # no build fits in less; above it, the known-answer test finds out
NEEDS = "one lead needs about 100 KB with --backend native, and 125 KB with viper"

# The kernels alone, under the name that their check uses. All of the module would leave it no room.
KERNELS = """
import sys
sys.path.insert(0, {folder!r})
import _core.kernels
sys.modules["ecgcore"] = _core
"""
KNOWN_ANSWER = """
import gc
from ecgembed import Analyzer, known_answer
answer = known_answer.checksum()
ecg = Analyzer(["II"], 250)
gc.collect()
print(gc.mem_free(), answer)
"""


def flash(repl: Repl, backend: str | None, say: Say) -> None:
    board = identify(repl, LEAST_HEAP_KB, NEEDS)
    say(f"{board.machine}: MicroPython {'.'.join(map(str, board.version))}, {board.arch}")
    backend = backend or ("viper" if mpy.native_missing(board.arch) else "native")
    built = module_library(backend, board.arch)
    repl.run(HELPERS)
    files = {str(board.lib / name): code for name, code in built.items()}
    copied = mirror(repl, files, [str(board.lib / PACKAGE)])
    say(f"{backend} build: {copied} of {len(files)} files copied, and all checked by SHA-256")
    try:
        free_bytes = _known_answer(repl, board.lib)
    except BoardError as error:
        if "MemoryError" in str(error):
            raise BoardError(
                f"the board ran out of heap in the known-answer test; {NEEDS}"
            ) from error
        raise
    say(f"known-answer test passed; one lead leaves {free_bytes // 1024} KB of heap")
    say(f"installed: your program can now import {PACKAGE}")


def _known_answer(repl: Repl, lib: PurePosixPath) -> int:
    repl.restart()
    repl.run(KERNELS.format(folder=str(lib / PACKAGE)))
    check_kernels(repl)
    repl.restart()
    check_origin(repl, lib, (PACKAGE,))
    free_bytes, answer = map(int, repl.run(KNOWN_ANSWER).split())
    if answer != (expected := checksum()):
        raise BoardError(
            f"the known-answer test gave {answer:06x} on the board, and {expected:06x} on this host"
        )
    return free_bytes
