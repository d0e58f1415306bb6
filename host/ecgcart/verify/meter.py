"""A copy of the core that notes the largest result of every sum, product and left shift in it."""

import ast
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from itertools import count
from pathlib import Path, PurePosixPath
from types import CodeType, FrameType, ModuleType
from typing import Any

import ecgcore

KERNEL_LIMIT = 2**31 - 1
DECISION_LIMIT = 2**30 - 1  # beyond this, MicroPython allocates
SATURATION_MARK = "# saturates"
GROWING = (ast.Add, ast.Sub, ast.Mult, ast.LShift, ast.Pow)

# Shared helpers and kernels belong to the stage that calls them.
_MODULES = {
    "condition": "stream",
    "envelope": "envelope",
    "detect": "detector",
    "align": "beats matcher template rhythm credence wide_run",
    "average": "averager sway",
    "qrs": "qrs conduction",
    "st": "st",
    "t_end": "measurer t_end t_cells t_network p_wave leaps shape thesis",
    "angle": "angle",
    "trend": "history end_of_test phases trend trend_fit rest st_changes guideline pryor",
}
STAGES = {f"{name}.py": stage for stage, names in _MODULES.items() for name in names.split()}
FOLDER = "<ecgcore>/"
_copies = count()


def sources() -> dict[str, str]:
    """The core's modules, by path within it."""
    root = Path(ecgcore.__file__).parent
    paths = sorted(root.rglob("*.py"))
    return {path.relative_to(root).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def stage_in(frames: Iterable[FrameType]) -> str:
    """The stage of the innermost frame that has one. The core's own loop counts as the first."""
    paths = (frame.f_code.co_filename.removeprefix(FOLDER) for frame in frames)
    return next((STAGES[path] for path in paths if path in STAGES), "condition")


def _callers(frame: FrameType | None) -> Iterator[FrameType]:
    while frame and frame.f_code.co_filename.startswith(FOLDER):
        yield frame
        frame = frame.f_back


@dataclass(frozen=True)
class Site:
    path: str
    line: int
    function: str
    expression: str

    @property
    def in_kernel(self) -> bool:
        return self.path.startswith("kernels/")

    @property
    def limit(self) -> int:
        return KERNEL_LIMIT if self.in_kernel else DECISION_LIMIT


@dataclass(frozen=True)
class Peak:
    site: Site
    stage: str
    largest: int


class Copy:
    """The core, imported anew from these sources, each module when it is first wanted."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = texts
        self._sites: list[Site] = []
        self._largest: list[int] = []
        self._stages: dict[int, str] = {}
        self._saturations: Counter[int] = Counter()
        self._package = f"{ecgcore.__name__}_copy_{next(_copies)}"
        sys.meta_path.insert(0, self)

    @property
    def core(self) -> ModuleType:
        return import_module(self._name("core.py"))

    @property
    def kernels(self) -> ModuleType:
        return import_module(self._name("kernels/__init__.py"))

    def reset(self) -> None:
        self._largest[:] = [0] * len(self._largest)
        self._stages.clear()
        self._saturations.clear()

    def peaks(self) -> Iterator[Peak]:
        """Only a `Meter` has any."""
        for site, stage in self._stages.items():
            if site not in self._saturations:
                yield Peak(self._sites[site], stage, self._largest[site])

    def saturations(self) -> Counter[tuple[str, Site]]:
        """How often each statement that clips a value has run, by stage."""
        return Counter({(self._stages[k], self._sites[k]): n for k, n in self._saturations.items()})

    def _name(self, path: str) -> str:
        parts = PurePosixPath(path).with_suffix("").parts
        return ".".join([self._package, *parts]).removesuffix(".__init__")

    def _compile(self, path: str, module: ModuleType) -> CodeType:
        return _compiled(self._texts[path], path)

    # The import system's finder and loader.

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name.partition(".")[0] != self._package:
            return None
        path = next((path for path in self._texts if self._name(path) == name), None)
        if path is None:
            return None
        return ModuleSpec(name, self, origin=path, is_package=path.endswith("__init__.py"))  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        exec(self._compile(str(module.__spec__ and module.__spec__.origin), module), vars(module))


@cache
def _compiled(text: str, path: str) -> CodeType:
    return compile(text, FOLDER + path, "exec")


class Meter(Copy):
    """A copy with gauges in it."""

    def _compile(self, path: str, module: ModuleType) -> CodeType:
        text = self._texts[path]
        tree = _Gauges(path, text, self._sites).visit(ast.parse(text))
        self._largest += [0] * (len(self._sites) - len(self._largest))
        vars(module).update(largest__=self._largest, note__=self._note, saturated__=self._saturated)
        return compile(ast.fix_missing_locations(tree), FOLDER + path, "exec")

    def _note(self, site: int, value: int) -> int:
        self._largest[site] = abs(value)
        self._stages[site] = stage_in(_callers(sys._getframe(1)))
        return value

    def _saturated(self, site: int) -> None:
        if not self._saturations[site]:
            self._stages[site] = stage_in(_callers(sys._getframe(1)))
        self._saturations[site] += 1


class _Gauges(ast.NodeTransformer):
    """Wraps the arithmetic inside functions. Indices and constants are left alone."""

    def __init__(self, path: str, text: str, sites: list[Site]) -> None:
        self._path = path
        self._lines = text.split("\n")
        self._sites = sites
        self._function = ""

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.FunctionDef):
            self._function = "" if node.name == "__init__" else node.name
            self.generic_visit(node)
            self._function = ""
            return node
        if not self._function:
            return self.generic_visit(node)
        if isinstance(node, ast.Subscript):
            return node
        if isinstance(node, ast.Assign | ast.AugAssign | ast.Return):
            return self._statement(node)
        if isinstance(node, ast.BinOp) and isinstance(node.op, GROWING) and _varies(node):
            site = self._site(node)
            gauge = f"v__ if abs(v__ := 0) <= largest__[{site}] else note__({site}, v__)"
            wrapped = _parse(gauge, node)
            walrus = next(it for it in ast.walk(wrapped) if isinstance(it, ast.NamedExpr))
            walrus.value = self.generic_visit(node)  # type: ignore[assignment]
            return wrapped
        return self.generic_visit(node)

    def _statement(self, node: ast.Assign | ast.AugAssign | ast.Return) -> list[ast.AST]:
        before: list[ast.AST] = []
        if SATURATION_MARK in self._lines[(node.end_lineno or node.lineno) - 1]:
            before = [ast.Expr(_parse(f"saturated__({self._site(node)})", node))]
        if isinstance(node, ast.AugAssign):
            value = ast.BinOp(_parse(ast.unparse(node.target), node), node.op, node.value)
            spelt = ast.Assign([node.target], ast.copy_location(value, node))
            node = ast.copy_location(spelt, node)
        return [*before, self.generic_visit(node)]

    def _site(self, node: ast.stmt | ast.expr) -> int:
        self._sites.append(Site(self._path, node.lineno, self._function, ast.unparse(node)))
        return len(self._sites) - 1


def _parse(expression: str, place: ast.AST) -> ast.expr:
    tree = ast.parse(expression, mode="eval").body
    for node in ast.walk(tree):
        ast.copy_location(node, place)
    return tree


def _varies(node: ast.AST) -> bool:
    names = (it.id for it in ast.walk(node) if isinstance(it, ast.Name))
    return any(not name.isupper() and name not in ("int", "p") for name in names)
