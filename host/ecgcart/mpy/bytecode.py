"""Python source to .mpy, with mpy-cross."""

import ast
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from .folding import is_for_typing
from .toolchain import TargetError, call, write_files

VIPER_DECORATOR = re.compile(r"^[ \t]*@micropython\.(viper|asm_thumb)\b.*$", re.MULTILINE)

RETURNS_NONE = re.compile(r"\) -> None:$", re.MULTILINE)

# A viper load on Thumb overwrites the register that holds its index. The code runs, and is wrong.
MISCOMPILING = ("1.26", "1.27")


@cache
def cross_compiler() -> str:
    """The path of mpy-cross, if it is one that can be trusted."""
    import mpy_cross

    mpy_cross.fix_perms()
    path = str(mpy_cross.mpy_cross)
    said = re.search(r"\bv(\d+\.\d+)", call(path, "--version", folder=Path(path).parent))
    if said and said[1] in MISCOMPILING:
        raise TargetError(
            f"mpy-cross {said[1]} miscompiles viper code, which then gives wrong results: "
            "run `pip install --upgrade mpy-cross`"
        )
    return path


@lru_cache(maxsize=512)
def compile_source(source: str, name: str, arch: str | None, *, lines: bool = True) -> bytes:
    """Without an architecture, viper functions become bytecode. `name` is the file's path."""
    # Tracebacks show the module's name, which is in RAM anyway.
    module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    options = ["-s", module, "-O0" if lines else "-O3", *([f"-march={arch}"] if arch else [])]
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text = without_typing(source if arch else VIPER_DECORATOR.sub("", source))
        write_files(folder, {name: text.encode()})
        call(cross_compiler(), *options, "-o", "out.mpy", name, folder=folder)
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
