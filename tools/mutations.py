"""Every way to change one operator or one constant in the core's decisions."""

import ast
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.FloorDiv,),
    ast.FloorDiv: (ast.Mult,),
    ast.Mod: (ast.FloorDiv,),
    ast.LShift: (ast.RShift,),
    ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
}
FUNCTIONS = {"min": "max", "max": "min", "abs": "int"}


@dataclass(frozen=True)
class Mutant:
    path: str
    node: ast.expr | ast.AugAssign
    new: str
    lines: range  # a run that reaches none of them cannot change; empty outside functions

    def __str__(self) -> str:
        where = f"{self.path}:{self.node.lineno}:{self.node.col_offset + 1}"
        return f"{where}: {ast.unparse(self.node)}  ->  {self.new}"

    def apply(self, text: str) -> str:
        """Columns count bytes."""
        node, lines = self.node, text.encode().splitlines(keepends=True)
        start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
        stop = sum(map(len, lines[: (node.end_lineno or 0) - 1])) + (node.end_col_offset or 0)
        new = self.new if isinstance(node, ast.AugAssign) else f"({self.new})"
        return (text.encode()[:start] + new.encode() + text.encode()[stop:]).decode()


def mutants(texts: Mapping[str, str]) -> list[Mutant]:
    return [it for path, text in texts.items() for it in _within(path, ast.parse(text), 0, False)]


def _within(path: str, node: Any, statement: int, in_function: bool) -> Iterator[Mutant]:
    statement = node.lineno if isinstance(node, ast.stmt) else statement
    for changed in _changes(node):
        lines = range(statement, node.end_lineno + 1) if in_function else range(0)
        yield Mutant(path, node, ast.unparse(changed), lines)
    if isinstance(node, ast.FunctionDef):
        children, in_function = list[ast.AST](node.body), True
    else:
        annotation = getattr(node, "annotation", None)
        children = [it for it in ast.iter_child_nodes(node) if it is not annotation]
    for child in children:
        yield from _within(path, child, statement, in_function)


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            yield from (_with(node, op=new()) for new in OPERATORS.get(type(op), ()))
        case ast.Compare(ops=ops):
            for at, old in enumerate(ops):
                for new in OPERATORS.get(type(old), ()):
                    yield _with(node, ops=[*ops[:at], new(), *ops[at + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Call(func=ast.Name(id=name)) if name in FUNCTIONS:
            yield _with(node, func=ast.Name(FUNCTIONS[name]))
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)


def _with(node: ast.AST, **parts: Any) -> ast.AST:
    changed = copy(node)
    vars(changed).update(parts)
    return changed
