"""Holds source to the restricted subset: integers only, and no allocation after construction.

Construction is a module's top level, `__init__`, and any function or private method that only
construction calls. This reads syntax, not values: the emulator's locked heap is the proof.
"""

import argparse
import ast
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from ecgcart.mpy.folding import executed_children

SMALL_INT_LIMIT = 1 << 30
IMPORTS = {"array", "micropython"}
GROWTH = {"append", "extend", "insert", "pop", "setdefault"}
STRING_BUILDERS = {"str", "repr", "chr", "hex", "bin", "format", "join", "encode", "decode"}
ALLOCATORS = {
    *("array", "bytearray", "bytes", "dict", "list", "memoryview", "set", "tuple"),
    *("divmod", "enumerate", "filter", "iter", "map", "reversed", "sorted", "zip"),
}
ALLOCATING_SYNTAX: dict[type[ast.AST], str] = {
    ast.Slice: "slice",
    ast.JoinedStr: "string building",
    ast.Starred: "argument unpacking",
    ast.Raise: "new exception",
    ast.Import: "import",
    ast.ImportFrom: "import",
    **dict.fromkeys((ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp), "comprehension"),
    **dict.fromkeys((ast.Lambda, ast.FunctionDef, ast.ClassDef), "closure"),
    **dict.fromkeys((ast.Yield, ast.YieldFrom), "generator"),
    **dict.fromkeys((ast.List, ast.Set, ast.Dict), "new container"),
}


class Module:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.tree = ast.parse(path.read_text(encoding="utf-8"), str(path))
        self.parents = {
            child: node for node in walk(self.tree) for child in executed_children(node)
        }
        self.constants = {
            ast.unparse(node.targets[0])
            for node in self.tree.body
            if isinstance(node, ast.Assign) and called_name(node.value) == "const"
        }

    def function_of(self, node: ast.AST) -> ast.FunctionDef | None:
        """The outermost function that holds the node."""
        holder = None
        while parent := self.parents.get(node):
            if isinstance(parent, ast.FunctionDef) and node in parent.body:
                holder = parent
            node = parent
        return holder

    def is_constant(self, node: ast.expr) -> bool:
        """Whether MicroPython's compiler folds it. It folds no imported name."""
        match node:
            case ast.UnaryOp(operand=operand):
                return self.is_constant(operand)
            case ast.BinOp(left=left, right=right):
                return self.is_constant(left) and self.is_constant(right)
            case ast.Tuple(elts=items):
                return all(map(self.is_constant, items))
            case ast.Name(id=name):
                return name in self.constants
        return isinstance(node, ast.Constant)


def walk(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for child in executed_children(node):
        yield from walk(child)


def name_of(node: ast.AST) -> str | None:
    return getattr(node, "id", None) or getattr(node, "attr", None)


def called_name(node: ast.AST) -> str | None:
    return name_of(node.func) if isinstance(node, ast.Call) else None


def constructors(modules: list[Module]) -> set[ast.FunctionDef | None]:
    """The functions that count as construction; None stands for the top level."""
    found: set[ast.FunctionDef | None] = {None}
    helpers: list[ast.FunctionDef] = []
    callers: dict[str | None, set[ast.FunctionDef | None]] = defaultdict(set)
    passed_around = set()
    for module in modules:
        for node, parent in module.parents.items():
            if isinstance(node, ast.FunctionDef):
                if node.name == "__init__":
                    found.add(node)
                elif parent is module.tree or node.name.startswith("_"):
                    helpers.append(node)
            elif isinstance(parent, ast.Call) and node is parent.func:
                callers[name_of(node)].add(module.function_of(node))
            elif isinstance(getattr(node, "ctx", None), ast.Load):
                passed_around.add(name_of(node))
    helpers = [it for it in helpers if callers[it.name] and it.name not in passed_around]
    while more := {it for it in helpers if callers[it.name] <= found} - found:
        found |= more
    return found


def fault_anywhere(node: ast.AST) -> str | None:
    match node:
        case ast.Constant(value=float() | complex()) | ast.Name(id="float"):
            return "float"
        case ast.BinOp(op=ast.Div()) | ast.AugAssign(op=ast.Div()):
            return "`/` makes a float"
        case ast.Import(names=names) if {alias.name for alias in names} - IMPORTS:
            return "import from outside the core"
        case ast.ImportFrom(level=0, module=name) if name not in IMPORTS:
            return "import from outside the core"
        case ast.Try():
            return "`try` could hide a failed allocation"
    return None


def fault_in_call(node: ast.Call, module: Module, classes: set[str]) -> str | None:
    name = called_name(node)
    if name in STRING_BUILDERS:
        return "string building"
    if name in GROWTH and isinstance(node.func, ast.Attribute):
        return "container growth"
    if name in classes or (name in ALLOCATORS and isinstance(node.func, ast.Name)):
        return "new object"
    if name == "range" and not isinstance(module.parents[node], ast.For):
        return "range object"
    if name == "range" and not all(map(module.is_constant, node.args[2:])):
        return "range object (its step is not a constant of this module)"
    return None


def fault_when_running(node: ast.AST, module: Module, classes: set[str]) -> str | None:
    match node:
        case ast.Call():
            return fault_in_call(node, module, classes)
        case (
            ast.BinOp(left=ast.Constant(value=str() | bytes()))
            | ast.BinOp(right=ast.Constant(value=str() | bytes()))
            | ast.AugAssign(value=ast.Constant(value=str() | bytes()))
        ):
            return "string building"
        case ast.Tuple(ctx=ast.Load()) if not module.is_constant(node):
            return None if is_unpacked_at_once(node, module.parents[node]) else "new tuple"
        case ast.Constant(value=int(value)) if value >= SMALL_INT_LIMIT:
            return None if is_viper(module.function_of(node)) else "big integer"
    return ALLOCATING_SYNTAX.get(type(node))


def is_unpacked_at_once(node: ast.Tuple, parent: ast.AST) -> bool:
    """MicroPython compiles `a, b = c, d` without a tuple, for two or three items."""
    match parent:
        case ast.Assign(targets=[ast.Tuple(elts=names)]):
            return len(names) == len(node.elts) and len(names) in (2, 3)
    return False


def is_viper(function: ast.FunctionDef | None) -> bool:
    return function is not None and "viper" in map(name_of, function.decorator_list)


def check(paths: Iterable[Path]) -> list[str]:
    """The faults, each as `file:line: what`."""
    modules = [Module(path) for path in paths]
    construction = constructors(modules)
    nodes = [(module, node) for module in modules for node in module.parents]
    classes = {node.name for _, node in nodes if isinstance(node, ast.ClassDef)}
    faults = set()
    for module, node in nodes:
        fault = fault_anywhere(node)
        if not fault and module.function_of(node) not in construction:
            running = fault_when_running(node, module, classes)
            fault = f"{running} outside construction" if running else None
        if fault:
            faults.add((module.path, getattr(node, "lineno", 0), fault))
    return [f"{path}:{line}: {fault}" for path, line, fault in sorted(faults)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("package", type=Path)
    paths = sorted(parser.parse_args().package.rglob("*.py"))
    if not paths:
        parser.error("that folder holds no Python files")
    faults = check(paths)
    print("\n".join(faults) or f"subset: {len(paths)} files, no faults")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
