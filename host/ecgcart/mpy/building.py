"""Compiles the firmware into the files that go in a board's /lib."""

import os
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError
from .bytecode import compile_source, read_sources
from .folding import Folder
from .natmod import native_kernels
from .packing import pack
from .toolchain import CHECKOUT, ONBOARD, write_files

PACKAGES = ("ecgcore", "ecgboard", "ecgembed")
CORE = "ecgcore/"
KERNELS = "ecgcore/kernels/"
BACKENDS = ("viper", "native", "python")


def library(
    backend: str, arch: str, modules: Iterable[Path] = (), *, packed: bool = True, script: str = ""
) -> dict[str, bytes]:
    """The firmware's packages and any other `modules`, compiled, by path under /lib.

    If `packed`, the only inner names left are those that `modules` and `script` spell out.
    """
    if backend not in BACKENDS:
        raise InputError(f"unknown backend {backend!r}: choose from {', '.join(BACKENDS)}")
    viper_arch = None if backend == "python" or arch == "x64" else arch
    others = read_sources(modules)
    debugging = bool(os.environ.get("ECGCART_LINE_NUMBERS"))
    firmware = _folded_firmware()
    if packed and not debugging:
        firmware = _packed(tuple(firmware.items()), (script, *others.values()))
    if backend == "native":
        firmware = {path: text for path, text in firmware.items() if not path.startswith(KERNELS)}
    files = {
        path.removesuffix(".py") + ".mpy": compile_source(
            text, path, viper_arch, lines=debugging or path in others
        )
        for path, text in (firmware | others).items()
    }
    if backend == "native":
        files["ecgcore/kernels.mpy"] = native_kernels(arch)
    return files


def build(folder: Path, backend: str, arch: str) -> list[str]:
    """Writes the firmware's packages under `folder`, and returns their files' relative paths."""
    files = library(backend, arch)
    write_files(folder, files)
    return sorted(files)


def main_script() -> Path:
    """The board's main.py. A wheel carries a copy."""
    packaged = ONBOARD / "main.py"
    return packaged if packaged.exists() else CHECKOUT / "firmware" / "main.py"


@cache
def _packed(sources: tuple[tuple[str, str], ...], scripts: tuple[str, ...]) -> dict[str, str]:
    return pack(dict(sources), scripts)


@cache
def _folded_firmware() -> dict[str, str]:
    specs = (find_spec(name) for name in PACKAGES)
    sources = read_sources(Path(spec.origin).parent for spec in specs if spec and spec.origin)
    folder = Folder(sources, words=True)
    return {path: folder.fold(path) for path in sources}
