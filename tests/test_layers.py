"""Imports run one way. A module may import its own layer and those below it."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = (
    "__init__ __main__ cli",
    "commands",
    "verify validation simulator",
    "monitor",
    "board mpy synth",
    "report outputs",
    "analysis",
    "methods corrections",
    "readers frames figures",
    "errors escaping reasons recording result schema __version__ _kernels",
    "ecgboard ecgembed",
    "ecgcore",
)
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}
SOURCES = sorted([*ROOT.glob("host/ecgcart/**/*.py"), *ROOT.glob("firmware/ecg*/**/*.py")])


def part_of(dotted):
    """The entry of LAYERS that a name belongs to; None for another project's."""
    package, *inside = dotted.split(".")
    if package == "ecgcart":
        return inside[0] if inside else "__init__"
    return package if package in DEPTH and package.startswith("ecg") else None


def upward_imports(module, source):
    package = module.rpartition(".")[0]
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{base}.{alias.name}" for alias in node.names]
    depth = DEPTH[part_of(module)]
    return [f"{module} -> {name}" for name in names if DEPTH.get(part_of(name), depth) < depth]


def test_imports_run_down():
    modules = {".".join(p.relative_to(ROOT).with_suffix("").parts[1:]): p for p in SOURCES}
    found = [it for name, p in modules.items() for it in upward_imports(name, p.read_text("utf-8"))]
    assert len(modules) > 100
    assert found == ["ecgcart.result -> ecgcart.outputs.notebook"]  # lazily, for `Result`'s methods


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("ecgcart.readers.edf", "from ..analysis import analyze"),
        ("ecgcart.board.session", "def late():\n    from .. import monitor"),
        ("ecgcore.core", "import ecgboard.app"),
    ],
)
def test_an_upward_import_is_seen(module, source):
    assert upward_imports(module, source)
