"""Compiles `ecgembed` alone, as small as it will go, for a board with a program of its own.

The core goes inside it, so this build has one folder and cannot meet another copy of the core.
"""

import ast
import os
import re
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import ecgcore
import ecgembed

from .bytecode import compile_source, read_sources, without_typing
from .folding import Folder
from .merging import join, link
from .natmod import native_kernels
from .renaming import names_in, shorten

PACKAGE = "ecgembed"
CORE = "ecgembed._core"
KERNELS = "ecgembed/_core/kernels"
ENTRIES = ("ecgembed/__init__.py", "ecgembed/reasons.py", "ecgembed/known_answer.py")


def module_library(backend: str, arch: str) -> dict[str, bytes]:
    """By path under /lib. `backend` is "viper" or "native"."""
    debugging = bool(os.environ.get("ECGCART_LINE_NUMBERS"))
    files = {
        path.removesuffix(".py") + ".mpy": compile_source(text, path, arch, lines=debugging)
        for path, text in _sources(short=not debugging).items()
        if backend == "viper" or not path.startswith(KERNELS)
    }
    if backend == "native":
        files[KERNELS + ".mpy"] = native_kernels(arch, small=True)
    return files


@cache
def _sources(*, short: bool) -> dict[str, str]:
    sources = read_sources(Path(it.__file__ or "").parent for it in (ecgcore, ecgembed))
    folder = Folder(sources, words=True)
    folded = {path: folder.fold(path) for path in sources}
    used = {path: folded[path] for path in sorted(_imported(folded))}
    if short:
        linked = link(used, "ecgcore/core.py")
        shortened = shorten(linked.sources, _seen_from_outside(sources), linked.names)
        used = join(shortened, linked.members)
    return {
        re.sub("^ecgcore", CORE.replace(".", "/"), path): re.sub(r"\becgcore\b", CORE, text)
        for path, text in used.items()
    }


def _imported(sources: dict[str, str]) -> set[str]:
    """The modules that a board can come to import. Folding leaves the thresholds' out of reach."""
    found, waiting = set(), list(ENTRIES)
    while waiting:
        if (path := waiting.pop()) in sources and path not in found:
            found.add(path)
            for name in _imports(without_typing(sources[path]), path):
                stem = name.replace(".", "/")
                waiting += [f"{stem}.py", f"{stem}/__init__.py"]
            waiting.append(path.rpartition("/")[0] + "/__init__.py")
    return found


def _imports(source: str, path: str) -> Iterator[str]:
    package = path.rpartition("/")[0].replace("/", ".")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def _seen_from_outside(sources: dict[str, str]) -> set[str]:
    """The public names, those of the kernels, and MicroPython's own."""
    names = {"threshold"} | names_in(
        ast.parse(sources["ecgcore/port.py"] + sources["ecgcore/kernels/__init__.py"])
    )
    for path, text in sources.items():
        for node in ast.parse(text).body:
            public = path.startswith(PACKAGE) and getattr(node, "name", "") in ecgembed.__all__
            if public or path in ENTRIES:
                names |= {name for name in names_in(node) if not name.startswith("_")}
    return names
