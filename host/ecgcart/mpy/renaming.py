"""Lets a program's inner names share a few short ones.

MicroPython keeps every distinct name in its heap, at about 20 bytes each. A class's members, a
module's globals and a function's parameters are all written in the module that defines them. So
two names that no module uses both of can be spelt alike.
"""

import ast
import builtins
from array import array
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from .folding import Edit, apply_edits

# Where a node holds an identifier.
FIELDS: dict[type[ast.AST], str] = {
    ast.Name: "id",
    ast.Attribute: "attr",
    ast.arg: "arg",
    ast.keyword: "arg",
    ast.alias: "name",
    ast.FunctionDef: "name",
    ast.ClassDef: "name",
}
PYTHONS_OWN = {
    name for it in (builtins, int, str, bytearray, list, dict, array) for name in dir(it)
}


def shorten(
    sources: Mapping[str, str], kept: Iterable[str], *apart: Iterable[str]
) -> dict[str, str]:
    """`sources` is the whole program, by path.

    The `kept` names are used from outside it, and those in each of `apart` must stay different.
    """
    trees = {path: ast.parse(text, path) for path, text in sources.items()}
    modules = {part for path in sources for part in path.removesuffix(".py").split("/")}
    inner = {name for tree in trees.values() for name in _defined(tree)}
    inner -= {*kept, *modules, *PYTHONS_OWN, *_unsafe(list(trees.values()))}
    short = _share([{*names} & inner for names in (*map(names_in, trees.values()), *apart)])
    for tree in trees.values():
        respell(tree, short, tuple(FIELDS))
    return {path: _text_of(tree) for path, tree in trees.items()}


def _text_of(tree: ast.Module) -> str:
    """`unparse` writes `a, b = (b, a)`, and with those brackets MicroPython would make a tuple."""
    text = ast.unparse(tree) + "\n"
    edits: list[Edit] = []
    for node in ast.walk(ast.parse(text)):
        match node:
            case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple(elts=[_, _, *_] as items)):
                edits.append((node.value, ", ".join(map(ast.unparse, items))))
    return apply_edits(text, edits)


def respell(tree: ast.AST, spelling: Mapping[str, str], kinds: tuple[type[ast.AST], ...]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, kinds) and (name := getattr(node, FIELDS[type(node)])) in spelling:
            setattr(node, FIELDS[type(node)], spelling[name])


def names_in(tree: ast.AST) -> set[str]:
    return {getattr(it, FIELDS[type(it)]) for it in ast.walk(tree) if type(it) in FIELDS} - {None}


def _defined(tree: ast.Module) -> Iterator[str]:
    """All but constants, which `folding` has dealt with, and locals, which have no name in RAM."""
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.arg(arg=name):
                yield name
            case ast.Attribute(attr=name, ctx=ast.Store()):
                yield name


def _unsafe(trees: list[ast.Module]) -> Iterator[str]:
    """What the rule does not cover: inherited members, and names that Python or a string spells."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    bases = {name for it in classes for base in it.bases for name in names_in(base)}
    for node in nodes:
        match node:
            case ast.ClassDef(name=name) if name in bases:
                yield from names_in(node)
            case ast.FunctionDef(name=name) if name.startswith("__"):
                yield name
            case ast.Constant(value=str(name)) | ast.Global(names=[name]):
                yield name


def _share(modules: list[set[str]]) -> dict[str, str]:
    """Each name gets the first number that none of its neighbours has, the busiest name first."""
    neighbours = {
        name: set[str]().union(*(names for names in modules if name in names))
        for name in set[str]().union(*modules)
    }
    numbers: dict[str, int] = {}
    for name in sorted(neighbours, key=lambda it: (-len(neighbours[it]), it)):
        taken = {numbers.get(other) for other in neighbours[name]}
        numbers[name] = next(number for number in count() if number not in taken)
    return {name: f"_{number}" for name, number in numbers.items()}
