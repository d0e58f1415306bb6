"""Prepares the firmware's source for mpy-cross, which sees one module at a time.

MicroPython folds a `const` only in the module that defines it. Anywhere else the name costs RAM,
and a lookup at each use. So imported constants are written out here, as a C compiler would, and
imports that nothing executes are dropped. Every statement keeps its line.
"""

import ast
import operator
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.util import resolve_name
from itertools import accumulate
from typing import Any

STAND_INS = "ecgcore.port"  # names that MicroPython's compiler knows by their spelling
EMITTERS = ("micropython.viper", "micropython.asm_thumb")
OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitOr: operator.or_,
}

Edit = tuple[Any, str]  # a node, and the text that takes its place


def is_for_typing(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def executed_children(node: ast.AST) -> Iterator[ast.AST]:
    """The child nodes that a board executes: no annotations, nor `if TYPE_CHECKING` blocks."""
    if isinstance(node, ast.If) and is_for_typing(node):
        return iter(node.orelse)
    hints = _hints_of(node)
    return (child for child in ast.iter_child_nodes(node) if child not in hints)


class Folder:
    """`sources` holds the modules by path, such as "ecgcore/params/beats.py".

    With `words`, tuples that hold strings are written out too. That pays only if it spares a board
    the module that they are in.
    """

    def __init__(self, sources: Mapping[str, str], *, words: bool = False) -> None:
        self._sources = sources
        self._words = words
        self._trees = {path: ast.parse(text, path) for path, text in sources.items()}
        self._known: dict[str, dict[str, Any]] = {}

    def fold(self, path: str) -> str:
        tree = self._trees[path]
        imported = self._imported(path)
        edits: list[Edit] = []
        used: set[str] = set()
        _fold_names(tree, imported, edits, used)
        if not path.endswith("__init__.py"):  # whose imports are there for others
            edits += _trim_imports(tree, path, (set(imported) | _in_hints(tree)) - used, used)
        return apply_edits(self._sources[path], edits)

    def _imported(self, path: str) -> dict[str, Any]:
        """What its imports bind: a constant, or a dict of the constants in a whole module."""
        names: dict[str, Any] = {}
        for node in _imports(self._trees[path]):
            origin = _origin(node, path)
            for alias in node.names:
                found = self._constants(f"{origin}.{alias.name}") or None
                if (value := self._constants(origin).get(alias.name, found)) is not None:
                    names[alias.asname or alias.name] = value
        return {name: names[name] for name in names.keys() - _rebound(self._trees[path])}

    def _constants(self, module: str) -> dict[str, Any]:
        """Its `NAME = const(...)`, and its `NAME = (...)` that hold only integers."""
        path = module.replace(".", "/") + ".py"
        if path in self._trees and path not in self._known:
            own = self._known[path] = {}
            imported = self._imported(path)
            for node in self._trees[path].body:
                match node:
                    case ast.Assign(
                        targets=[ast.Name(id=name)],
                        value=ast.Call(func=ast.Name(id="const"), args=[value])
                        | (ast.Tuple() as value),
                    ) if name.isupper():
                        with suppress(ValueError):
                            own[name] = _evaluate(value, imported | own)
                        if self._words:
                            with suppress(ValueError):
                                own[name] = ast.literal_eval(value)
        return self._known.get(path, {})


def _evaluate(node: ast.expr, names: Mapping[str, Any]) -> Any:
    """Raises ValueError unless it is integer arithmetic on known names, or a tuple of such."""
    match node:
        case ast.Tuple(elts=items):
            return tuple(_evaluate(item, names) for item in items)
        case ast.Constant(value=int(value)):
            return value
        case ast.Name(id=name) if isinstance(names.get(name), int | tuple):
            return names[name]
        case ast.Attribute(value=ast.Name(id=name), attr=member) if isinstance(
            names.get(name), dict
        ):
            return _evaluate(ast.Name(member), names[name])
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_evaluate(operand, names)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            return OPERATORS[type(op)](_evaluate(left, names), _evaluate(right, names))
    raise ValueError("not a constant")


def _fold_names(
    node: ast.AST, imported: Mapping[str, Any], edits: list[Edit], used: set[str]
) -> None:
    """Adds an edit for each imported constant, and notes the names that are still read."""
    match node:
        case ast.JoinedStr():  # Python 3.11 misplaces the nodes inside one
            imported = {}
        case ast.Name(ctx=ast.Load()) | ast.Attribute(ctx=ast.Load()):
            with suppress(ValueError):
                edits.append((node, f"({_evaluate(node, imported)})"))
                return
    children = list(executed_children(node))
    match node:
        case ast.Name(id=name):
            used.add(name)
        case ast.Assign(targets=[ast.Name()], value=ast.Call(func=ast.Name(id="const"), args=args)):
            children = list(args)
        case ast.FunctionDef(decorator_list=decorators):
            viper = [it for it in decorators if ast.unparse(it) in EMITTERS]
            children = [child for child in children if child not in viper]
    for child in children:
        _fold_names(child, imported, edits, used)


def _trim_imports(tree: ast.Module, path: str, idle: set[str], used: set[str]) -> Iterator[Edit]:
    for node in _imports(tree):
        stand_ins = _origin(node, path) == STAND_INS
        kept = [
            alias
            for alias in node.names
            if (name := alias.asname or alias.name) in used or not (stand_ins or name in idle)
        ]
        yield node, ast.unparse(ast.ImportFrom(node.module, kept, node.level)) if kept else "pass"


def _in_hints(tree: ast.Module) -> set[str]:
    hints = [hint for node in ast.walk(tree) for hint in _hints_of(node)]
    return {it.id for hint in hints for it in ast.walk(hint) if isinstance(it, ast.Name)}


def _hints_of(node: ast.AST) -> list[ast.AST]:
    return [hint for field in ("annotation", "returns") if (hint := getattr(node, field, None))]


def _imports(tree: ast.Module) -> list[ast.ImportFrom]:
    return [node for node in tree.body if isinstance(node, ast.ImportFrom)]


def _origin(node: ast.ImportFrom, path: str) -> str:
    package = path.rpartition("/")[0].replace("/", ".")
    return resolve_name("." * node.level + (node.module or ""), package)


def _rebound(tree: ast.Module) -> set[str]:
    """Names that the module also uses for a variable or a parameter, in any scope."""
    nodes = list(ast.walk(tree))
    stored = {
        it.id for it in nodes if isinstance(it, ast.Name) and not isinstance(it.ctx, ast.Load)
    }
    return stored | {it.arg for it in nodes if isinstance(it, ast.arg)}


def apply_edits(source: str, edits: list[Edit]) -> str:
    text = source.encode()  # columns count bytes
    starts = [0, 0, *accumulate(map(len, text.splitlines(keepends=True)))]  # by line number
    spans = [
        (starts[node.lineno] + node.col_offset, starts[node.end_lineno] + node.end_col_offset, new)
        for node, new in edits
    ]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new.encode() + b"\n" * text.count(b"\n", start, end) + text[end:]
    return text.decode()
