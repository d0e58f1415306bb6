"""Python source to .mpy, with mpy-cross."""

import ast
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from .folding import is_for_typing
from .toolchain import call, write_files

VIPER_DECORATOR = re.compile(r"^[ \t]*@micropython\.viper\b.*$", re.MULTILINE)

RETURNS_NONE = re.compile(r"\) -> None:$", re.MULTILINE)


@lru_cache(maxsize=512)
def compile_source(source: str, name: str, arch: str | None, *, lines: bool = True) -> bytes:
    """Without an architecture, viper functions become bytecode. `name` is the file's path."""
    import mpy_cross

    mpy_cross.fix_perms()
    # Tracebacks show the module's name, which is in RAM anyway.
    module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    options = ["-s", module, "-O0" if lines else "-O3", *([f"-march={arch}"] if arch else [])]
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text = without_typing(source if arch else VIPER_DECORATOR.sub("", source))
        write_files(folder, {name: text.encode()})
        call(mpy_cross.mpy_cross, *options, "-o", "out.mpy", name, folder=folder)
        return (folder / "out.mpy").read_bytes()


def without_typing(source: str) -> str:
    """Blanks what only a type checker reads and MicroPython minds. Lines keep their place.

    That is each `if TYPE_CHECKING:`, which would take RAM, and `-> None`, which viper refuses.
    """
    lines = RETURNS_NONE.sub("):", source).split("\n")
    for node in ast.parse(source).body:
        if isinstance(node, ast.If) and is_for_typing(node):
            first, last = node.lineno, node.body[-1].end_lineno or node.lineno
            lines[first - 1 : last] = ["if False: pass", *[""] * (last - first)]
    return "\n".join(lines)


def read_sources(roots: Iterable[Path]) -> dict[str, str]:
    """Modules and packages, by path under /lib."""
    return {
        path.relative_to(root.parent).as_posix(): path.read_text(encoding="utf-8")
        for root in roots
        for path in (sorted(root.rglob("*.py")) if root.is_dir() else [root])
    }
