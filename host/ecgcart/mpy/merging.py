"""Makes one module of a module and all that it imports, since each costs a board 250 bytes.

`link` rewrites the imports while the files are still apart, so that `renaming` can tell which names
meet. `join` then puts the files end to end.
"""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.util import resolve_name

from .renaming import respell


@dataclass(frozen=True)
class Linked:
    sources: dict[str, str]
    members: list[str]  # the paths of the files to join, each after those that it imports
    names: set[str]  # the joined module's globals


def link(sources: Mapping[str, str], root: str) -> Linked:
    """`root` is the path of the module that takes in the others."""
    trees = {path: ast.parse(text, path) for path, text in sources.items()}
    members = list(dict.fromkeys(_loaded_by(root, trees)))
    spelling: dict[str, dict[str, str]] = {}  # of each member's globals, once joined
    taken: set[str] = set()
    for number, path in enumerate(members):
        spelling[path] = {
            it: f"{it}_{number}" if it in taken else it for it in _globals(trees[path])
        }
        taken.update(spelling[path].values())

    module = root.removesuffix(".py").replace("/", ".")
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
        respell(tree, local, (ast.Name, ast.arg))
        for definition in tree.body:
            if isinstance(definition, ast.FunctionDef | ast.ClassDef):
                definition.name = local.get(definition.name, definition.name)
    return Linked({path: ast.unparse(tree) + "\n" for path, tree in trees.items()}, members, taken)


def join(sources: Mapping[str, str], members: list[str]) -> dict[str, str]:
    rest = {path: text for path, text in sources.items() if path not in members}
    return rest | {members[-1]: "".join(sources[path] for path in members)}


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
