"""Installs `ecgembed` alone, and checks it. Nothing outside lib/ecgembed is touched."""

from ast import literal_eval

from ecgembed.known_answer import checksum

from .. import mpy
from ..mpy.embedding import PACKAGE, module_library
from .faults import BoardError
from .flashing import HELPERS, Say, identify, mirror
from .repl import Repl

LEAST_HEAP_KB = 80  # no build fits in less; above it, the known-answer test finds out
NEEDS = "one lead needs about 95 KB with --backend native, and 115 KB with viper"

KNOWN_ANSWER = """
import gc
try:
    from ecgembed import Analyzer, known_answer
    answer = known_answer.checksum()
    ecg = Analyzer(["II"], 250)
    gc.collect()
    print((gc.mem_free(), answer))
except MemoryError:
    print(None)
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
    repl.restart()
    free_bytes = _known_answer(repl)
    say(f"known-answer test passed; one lead leaves {free_bytes // 1024} KB of heap")
    say(f"installed: your program can now import {PACKAGE}")


def _known_answer(repl: Repl) -> int:
    outcome = literal_eval(repl.run(KNOWN_ANSWER))
    if outcome is None:
        raise BoardError(f"the board ran out of heap in the known-answer test; {NEEDS}")
    free_bytes, answer = outcome
    if answer != (expected := checksum()):
        raise BoardError(
            f"the known-answer test gave {answer:06x} on the board, and {expected:06x} on this host"
        )
    return int(free_bytes)
