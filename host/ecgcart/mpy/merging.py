"""Makes one module of a module and all that it imports, since each costs a board 250 bytes.

`link` rewrites the imports while the files are still apart, so that `renaming` can tell which names
meet. `join` then puts the files end to end.
"""

import ast
import builtins
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib.util import resolve_name

from .renaming import respell


@dataclass(frozen=True)
class Linked:
    sources: dict[str, str]
    members: list[str]  # the paths of the files to join, each after those that it imports
    names: set[str]  # the joined module's globals
    spelling: dict[str, dict[str, str]]  # of each member's globals, once joined


def link(
    sources: Mapping[str, str], root: str, also: Iterable[str] = (), without: Container[str] = ()
) -> Linked:
    """`root` is the path of the module that takes in the others of its folder.

    It takes in the paths in `also` though it does not import them, and none in `without`.
    """
    trees = {path: ast.parse(text, path) for path, text in sources.items()}
    folder = root.rpartition("/")[0]
    free = {
        path: it for path, it in trees.items() if path.startswith(folder) and path not in without
    }
    members = list(dict.fromkeys(it for top in (*also, root) for it in _loaded_by(top, free)))
    spelling, taken = _spell(members, trees)
    module = _module(root)
    modules = {_module(path) for path in members}
    linked = dict(sources)
    for path, tree in trees.items():
        local = dict(spelling.get(path, {}))
        for node, origin in _imports(tree, path):
            if origin in spelling:
                names = {it.asname or it.name: spelling[origin][it.name] for it in node.names}
                local |= names
                node.module, node.level = module, 0
                node.names = [ast.alias(name) for name in names.values()]
                if path in spelling:
                    tree.body.remove(node)
        if not local and path not in members and "__import__" not in sources[path]:
            continue
        _redirect_modules(tree, path, root, spelling)
        respell(tree, local, (ast.Name, ast.arg))
        for definition in tree.body:
            if isinstance(definition, ast.FunctionDef | ast.ClassDef):
                definition.name = local.get(definition.name, definition.name)
        for word in ast.walk(tree):
            if isinstance(word, ast.Constant) and word.value in modules:  # for `__import__`
                word.value = module
        linked[path] = ast.unparse(tree) + "\n"
    return Linked(linked, members, taken, spelling)


def join(sources: Mapping[str, str], members: list[str]) -> dict[str, str]:
    rest = {path: text for path, text in sources.items() if path not in members}
    return rest | {members[-1]: "".join(sources[path] for path in members)}


def stand_ins(sources: Mapping[str, str], linked: Linked) -> dict[str, str]:
    """For each module that is taken in, one that offers the same. `sources` are those unlinked."""
    *members, root = linked.members
    texts = {}
    for path in members:
        constants = _constants(ast.parse(sources[path]))
        lines = [ast.unparse(node) for node in constants.values()]
        for name, joined in linked.spelling[path].items():
            if name not in constants and not name.startswith("_"):
                lines += [f"from {_module(root)} import {joined}", f"{name} = {joined}"]
        texts[path] = "\n".join(lines) + "\n"
    return texts


def _redirect_modules(
    tree: ast.Module, path: str, root: str, spelling: Mapping[str, Mapping[str, str]]
) -> None:
    """`from . import member` becomes `from . import root as member`, at any depth."""
    folder = path.rpartition("/")[0]
    nodes = list(ast.walk(tree))
    whole = {}
    for node in nodes:
        match node:
            case ast.ImportFrom(module=None, level=1, names=aliases):
                for it in aliases:
                    if (member := f"{folder}/{it.name}.py") in spelling:
                        it.name, it.asname = _module(root).rpartition(".")[2], it.asname or it.name
                        whole[it.asname] = spelling[member]
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id=name)) if name in whole:
                node.attr = whole[name].get(node.attr, node.attr)


def _spell(
    members: list[str], trees: Mapping[str, ast.Module]
) -> tuple[dict[str, dict[str, str]], set[str]]:
    """No two globals may meet. A constant that nobody imports turns private, and takes no heap."""
    imports = [(path, *it) for path, tree in trees.items() for it in _imports(tree, path)]
    wanted = {(origin, it.name) for _, node, origin in imports for it in node.names}
    taken = set(dir(builtins))
    for path, node, origin in imports:
        if path in members and origin not in members:
            taken.update(it.asname or it.name for it in node.names)
    spelling: dict[str, dict[str, str]] = {}
    for number, path in enumerate(members):
        spelling[path] = {}
        idle = {it for it in _constants(trees[path]) if (path, it) not in wanted}
        for name in _globals(trees[path]):
            joined = f"_{name}" if name in idle and name[0] != "_" else name
            spelling[path][name] = f"{joined}_{number}" if joined in taken else joined
        taken.update(spelling[path].values())
    return spelling, taken


def _constants(tree: ast.Module) -> dict[str, ast.stmt]:
    found: dict[str, ast.stmt] = {}
    for node in tree.body:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Call(func=ast.Name(id="const"))):
                found[name] = node
    return found


def _module(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _loaded_by(path: str, trees: Mapping[str, ast.Module]) -> Iterator[str]:
    for _, origin in _imports(trees[path], path):
        if origin in trees:
            yield from _loaded_by(origin, trees)
    yield path


def _imports(tree: ast.Module, path: str) -> list[tuple[ast.ImportFrom, str]]:
    """Each `from ... import` at the top level, and the path that it names."""
    package = path.rpartition("/")[0].replace("/", ".")
    nodes = [node for node in tree.body if isinstance(node, ast.ImportFrom)]
    names = (resolve_name("." * node.level + (node.module or ""), package) for node in nodes)
    return [(it, name.replace(".", "/") + ".py") for it, name in zip(nodes, names, strict=True)]


def _globals(tree: ast.Module) -> Iterator[str]:
    for node in tree.body:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                yield name
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                yield name
