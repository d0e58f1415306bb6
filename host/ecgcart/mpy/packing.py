"""Makes the whole firmware small enough for a Pico's heap: fewer modules, and fewer names.

The public modules keep their public names. A module that is joined to another leaves a file in its
place, which takes no heap unless a program imports it.
"""

import ast
from collections.abc import Iterable, Iterator, Mapping

from .merging import join, link, stand_ins
from .renaming import names_in, shorten

KERNELS = "ecgcore/kernels/__init__.py"
# Each takes in the modules listed, and what it or they import from its folder that is still free.
ROOTS = {
    KERNELS: (),
    "ecgcore/core.py": ("ecgcore/angle.py", "ecgcore/parabola.py", "ecgcore/end_of_test.py"),
    "ecgcore/t_end.py": (),
    "ecgboard/app.py": (),
}
# Only `ecgembed` calls these kernels, so they are loaded when they are first asked for.
EAGER = "from .convert import microvolts, resample\n"
LAZY = """def __getattr__(name):
    return getattr(__import__("ecgcore.kernels.convert", None, None, ("",)), name)
"""
STAND_IN = "/stand_in.py"  # its path until the module of the same name has been joined away
PUBLIC = (
    "ecgcore/core.py",
    "ecgcore/records.py",
    "ecgcore/settings.py",
    "ecgboard/known_answer.py",
    "ecgembed/analyzer.py",
    "ecgembed/results.py",
)
# These speak to MicroPython or to users in every line, so none of their names may change.
OUTWARD = (
    KERNELS,
    "ecgcore/port.py",
    "ecgboard/board.py",
    "ecgboard/hardware.py",
    "ecgboard/loader.py",
    "ecgboard/pico.py",
    "ecgboard/pinmaps.py",
    "ecgembed/__init__.py",
    "ecgembed/known_answer.py",
    "ecgembed/reasons.py",
)


def pack(sources: Mapping[str, str], scripts: Iterable[str] = ()) -> dict[str, str]:
    """`sources` are folded. Any name that the `scripts` use is kept, even a private one."""
    kept = {*_public(sources), *(name for it in scripts for name in names_in(ast.parse(it)))}
    sources = {**sources, KERNELS: sources[KERNELS].replace(EAGER, LAZY)}
    placed: set[str] = set()
    left: dict[str, str] = {}
    groups = []
    for root, also in ROOTS.items():
        linked = link(sources, root, also, without=placed)
        left |= stand_ins(sources, linked)
        sources = linked.sources
        placed.update(linked.members)
        groups.append(linked)
    beside = {path.removesuffix(".py") + STAND_IN: text for path, text in left.items()}
    packed = shorten({**sources, **beside}, kept, *(it.names for it in groups))
    for linked in groups:
        packed = join(packed, linked.members)
    return {path.replace(STAND_IN, ".py"): text for path, text in packed.items()}


def _public(sources: Mapping[str, str]) -> Iterator[str]:
    names = [name for path in OUTWARD for name in names_in(ast.parse(sources[path]))]
    for path in PUBLIC:
        for node in ast.walk(ast.parse(sources[path])):
            match node:
                case ast.ClassDef(name=name) | ast.Attribute(attr=name, ctx=ast.Store()):
                    names.append(name)
                case ast.FunctionDef(name=name) if name == "__init__" or name[0] != "_":
                    names += [name, *names_in(node.args)]
    return (name for name in names if not name.startswith("_"))
