"""Installs the firmware on a board, then checks the copied files and the board's arithmetic."""

import hashlib
from ast import literal_eval
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import PurePosixPath

from ecgboard import pinmaps
from ecgboard.known_answer import KnownAnswer

from .. import mpy
from ..analysis import backends
from ..errors import InputError
from ..escaping import printable
from ..mpy.building import PACKAGES, library
from . import kernel_check
from .faults import BoardError
from .repl import Repl

OLDEST_MICROPYTHON = (1, 23)
MPY_ABI = (6, 3)
# By their number in `sys.implementation._mpy`. A Cortex-M7 runs the Cortex-M4's code.
ARCHS = {4: "armv6m", 5: "armv7m", 6: "armv7m", 7: "armv7emsp", 8: "armv7emsp"}
MAIN = "main.py"
LEAST_HEAP_KB = 160  # no build fits in less; above it, the known-answer test finds out
NEEDS = "the firmware needs about 215 KB, which a Pico or Pico 2 has"

PROBE = """
import gc, sys
it = sys.implementation
print(repr((it.version[:3], getattr(it, "_mpy", 0), getattr(it, "_machine", sys.platform),
            [path for path in sys.path if path.endswith("/lib")], gc.mem_free() + gc.mem_alloc())))
"""
HELPERS = """
import binascii, hashlib, os

def walk(path):
    try:
        folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    if folder:
        for name in os.listdir(path):
            yield from walk(path + "/" + name)
    else:
        yield path

def sha256(path):
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while piece := file.read(512):
            digest.update(piece)
    return binascii.hexlify(digest.digest()).decode()

def make_folders(paths):
    for path in paths:
        try:
            os.stat(path)
        except OSError:
            os.mkdir(path)
"""
KNOWN_ANSWER = """
import gc
try:
    from ecgboard import loader
    loader.load()
    from ecgboard import hardware, known_answer
    test = known_answer.KnownAnswer(hardware.kernels)
    gc.collect()
    print((gc.mem_free(), test.run()))
    del test  # the rest of the installation needs its heap
except MemoryError:
    print(None)
"""

Say = Callable[[str], object]


@dataclass(frozen=True)
class Identity:
    version: tuple[int, ...]
    machine: str
    arch: str
    lib: PurePosixPath


def identify(repl: Repl, least_heap_kb: int = LEAST_HEAP_KB, needs: str = NEEDS) -> Identity:
    version, mpy, machine, libs, heap_bytes = literal_eval(repl.run(PROBE))
    release = ".".join(map(str, version))
    if version < OLDEST_MICROPYTHON or (mpy & 0xFF, mpy >> 8 & 3) != MPY_ABI:
        raise InputError(
            f"the board's MicroPython {release} does not load .mpy files of version 6.3; "
            "put MicroPython 1.23 or a later 1.x on it"
        )
    if mpy >> 10 & 0x1F not in ARCHS:
        raise InputError(f"there is no build for {printable(machine)}: it needs an Arm Cortex-M")
    if not libs:
        raise InputError("the board has no lib folder in its sys.path")
    if heap_bytes < least_heap_kb * 1024:
        raise InputError(f"{printable(machine)} has {heap_bytes // 1024} KB of heap; {needs}")
    return Identity(version, printable(machine), ARCHS[mpy >> 10 & 0x1F], PurePosixPath(libs[0]))


def flash(repl: Repl, backend: str | None, say: Say) -> None:
    """main.py goes last, so a board keeps its own program unless the firmware passes its test."""
    board = identify(repl)
    say(f"{board.machine}: MicroPython {'.'.join(map(str, board.version))}, {board.arch}")
    backend = backend or ("viper" if mpy.native_missing(board.arch) else "native")
    files = {str(board.lib / name): code for name, code in library(backend, board.arch).items()}
    repl.run(HELPERS)
    copied = mirror(repl, files, [str(board.lib / package) for package in PACKAGES])
    say(f"{backend} build: {copied} of {len(files)} files copied, and all checked by SHA-256")
    repl.restart()
    check_origin(repl, board.lib, PACKAGES)
    check_kernels(repl)
    repl.restart()
    free_bytes = _known_answer(repl)
    say(f"known-answer test passed, with {free_bytes // 1024} KB of heap to spare")
    repl.run(HELPERS)
    if kept := _install_main(repl, str(board.lib.parent / MAIN)):
        say(f"the board's own {MAIN} is kept as {kept}")
    if pinmaps.find(board.machine):
        say("installed; the firmware is starting")
    else:
        say(f"installed, but there is no pin map for this board: give one in its {MAIN}")


def _digests(repl: Repl, paths: list[str]) -> dict[str, str]:
    """The hash of each of these files, and of every file under these folders."""
    script = f"for top in {paths}:\n for path in walk(top): print(sha256(path), path)"
    lines = (line.split(" ", 1) for line in repl.run(script).splitlines())
    return {path: digest for digest, path in lines}


def mirror(repl: Repl, files: dict[str, bytes], tops: list[str]) -> int:
    """Leaves `files` under `tops` and nothing else, since a stale module would hide a new one."""
    wanted = {path: hashlib.sha256(content).hexdigest() for path, content in files.items()}
    found = _digests(repl, tops)
    for path in found.keys() - wanted.keys():
        repl.run(f"os.remove({path!r})")
    folders = {str(folder) for path in files for folder in PurePosixPath(path).parents}
    for folder in {str(PurePosixPath(path).parent) for path in found} - folders:
        repl.run(f"if not os.listdir({folder!r}): os.rmdir({folder!r})")
    repl.run(f"make_folders({sorted(folders)})")
    changed = [path for path in files if found.get(path) != wanted[path]]
    for path in changed:
        repl.write(path, files[path])
    if wrong := sorted(dict(_digests(repl, tops).items() ^ wanted.items())):
        raise BoardError(f"{printable(wrong[0])} on the board is not what was copied")
    return len(changed)


def check_origin(repl: Repl, lib: PurePosixPath, packages: tuple[str, ...]) -> None:
    """Frozen modules, and those beside main.py, come before the lib folder."""
    for package in packages:
        found = repl.run(f"print(__import__({package!r}).__path__)").strip()
        if found != str(lib / package):
            raise BoardError(
                f"what was copied would not run, since the board finds {package} at "
                f"{printable(found)} before {lib}: remove that, or if it is frozen, "
                "put a plain MicroPython on the board"
            )


def check_kernels(repl: Repl) -> None:
    if wrong := kernel_check.wrong_kernels(repl.run):
        raise BoardError(
            f"the known-answer test found wrong kernels on the board: {', '.join(wrong)}"
        )


def _known_answer(repl: Repl) -> int:
    outcome = literal_eval(repl.run(KNOWN_ANSWER))
    if outcome is None:
        raise BoardError(f"the board ran out of heap in the known-answer test; {NEEDS}")
    free_bytes, answer = outcome
    expected = KnownAnswer(backends.load(backends.default())).run()
    if answer != expected:
        raise BoardError(
            f"the known-answer test gave {answer:08x} on the board, and {expected:08x} on this host"
        )
    return int(free_bytes)


def _install_main(repl: Repl, path: str) -> str | None:
    """Returns where another main.py was moved to. No earlier copy is overwritten."""
    content = mpy.main_script().read_bytes()
    found = _digests(repl, [path]).get(path)
    kept = None
    if found not in (None, hashlib.sha256(content).hexdigest()):
        names = (f"{path}.bak{number or ''}" for number in count())
        kept = next(name for name in names if not _digests(repl, [name]))
        repl.run(f"os.rename({path!r}, {kept!r})")
    mirror(repl, {path: content}, [path])
    return kept
