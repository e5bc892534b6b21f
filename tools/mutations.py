"""Small faults in a module's functions, and how one is planted in the running process."""

import ast
import builtins
import copy
import gc
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from numba.extending import overload

# A comparison is turned round. `<` for `<=` seldom differs for measured numbers.
_OPERATORS: dict[type, type] = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult},
    **{ast.Pow: ast.Mult, ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv},
    **{ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.And: ast.Or, ast.Or: ast.And},
    **{ast.Lt: ast.Gt, ast.LtE: ast.Gt, ast.Gt: ast.Lt, ast.GtE: ast.Lt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In},
}
_PAIRS = ("min max", "minimum maximum", "fmin fmax", "ceil floor", "any all", "sin cos", "sum mean")
_NAMES = {a: b for pair in _PAIRS for a, b in (pair.split(), pair.split()[::-1])}
_WORDS_OR_TYPES = (ast.JoinedStr, ast.Raise, ast.Assert, ast.arguments, ast.pattern)
_COMPILERS = {"compiled", "kernel", "inner"}


class Mutant(NamedTuple):
    file: str  # within the package
    line: int
    name: str  # which stays the same when lines move
    position: int  # among the nodes of `ast.walk`
    compiled: bool
    on_import: bool  # its function builds a constant of its module


def _mutated(node: Any) -> ast.AST | None:
    new = copy.copy(node)
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            new.op = _OPERATORS[type(op)]()
        case ast.Compare(ops=[op, *others]) if type(op) in _OPERATORS:
            new.ops = [_OPERATORS[type(op)](), *others]
        case ast.UnaryOp(operand=operand):
            return operand
        case ast.Constant(value=bool(flag)):
            new.value = not flag
        case ast.Constant(value=int(number) | float(number)):
            new.value = number * 2 or 1
        case ast.Call(func=ast.Name(id=name)) if name in _NAMES:
            new.func = (
                ast.Name(_NAMES[name], ast.Load()) if name != "sum" else ast.Name("max", ast.Load())
            )
        case ast.Call(func=ast.Attribute(value=owner, attr=name)) if name in _NAMES:
            new.func = ast.Attribute(owner, _NAMES[name], ast.Load())
        case _:
            return None
    return new


def _in_functions(node: ast.AST, function: str = "") -> Iterator[tuple[Any, str]]:
    if function:
        yield node, function
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns", "decorator_list"):
            continue
        for child in value if isinstance(value, list) else [value]:
            is_check = isinstance(child, ast.keyword) and child.arg == "strict"  # of zip
            if (
                isinstance(child, ast.AST)
                and not isinstance(child, _WORDS_OR_TYPES)
                and not is_check
            ):
                own = node.name if isinstance(node, ast.FunctionDef) else ""
                yield from _in_functions(child, function or own)


def mutants_of(package: Path, file: str) -> Iterator[Mutant]:
    tree = ast.parse((package / file).read_text("utf-8"))
    positions = {id(node): position for position, node in enumerate(ast.walk(tree))}
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    compiled = {f.name for f in functions if _COMPILERS & set(map(ast.unparse, f.decorator_list))}
    inside = {node for function in functions for node in ast.walk(function)}
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call) and node not in inside)
    on_import = {ast.unparse(call.func) for call in calls}
    seen: dict[str, int] = {}
    for node, function in _in_functions(tree):
        if new := _mutated(node):
            name = f"{file} {function}: {ast.unparse(node):.70} -> {ast.unparse(new):.70}"
            seen[name] = seen.get(name, 0) + 1
            name += f" ({seen[name]})" * (seen[name] > 1)
            kinds = function in compiled, function in on_import
            yield Mutant(file, node.lineno, name, positions[id(node)], *kinds)


@cache
def loaded_functions() -> list[FunctionType]:
    found = (each for each in gc.get_objects() if type(each) is FunctionType)
    return [each for each in found if "specneed" in each.__code__.co_filename]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _codes(inner)


def _rewrite(path: Path, changes: dict[int, Callable[[Any], Any]]) -> CodeType:
    """Only in memory: a changed file would have Numba compile everything again."""
    tree = ast.parse(path.read_text("utf-8"))
    before = compile(tree, str(path), "exec")
    by_node = {node: changes[n] for n, node in enumerate(ast.walk(tree)) if n in changes}

    class Rewriter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            self.generic_visit(node)
            return by_node[node](node) if node in by_node else node

    after = compile(ast.fix_missing_locations(Rewriter().visit(tree)), str(path), "exec")
    changed = {
        old: new for old, new in zip(_codes(before), _codes(after), strict=False) if old != new
    }
    for function in loaded_functions():
        if function.__code__.co_filename == str(path):
            function.__code__ = changed.get(function.__code__, function.__code__)
    return after


def plant(package: Path, mutant: Mutant) -> None:
    code = _rewrite(package / mutant.file, {mutant.position: _mutated})
    if mutant.on_import:
        for name in [name for name in sys.modules if name.partition(".")[0] == package.name]:
            del sys.modules[name]
        from_disk = SourceFileLoader.get_code
        SourceFileLoader.get_code = lambda loader, name: (
            code if loader.path == code.co_filename else from_disk(loader, name)
        )


def _watched(name: str, node: Any) -> Any:
    if isinstance(node, ast.AugAssign):
        node.value = _watched(name, node.value)
        return node
    return ast.Call(ast.Name("_mutant_reached", ast.Load()), [ast.Constant(name), node], [])


def watch(package: Path, mutants: list[Mutant]) -> set[str]:
    """A set that gains the name of each of `mutants` whenever its expression is evaluated."""
    names: set[str] = set()

    def reached(name, value):
        names.add(name)
        return value

    overload(reached)(lambda name, value: lambda name, value: value)  # in a formula, compiled
    vars(builtins)["_mutant_reached"] = reached
    for file in {each.file for each in mutants}:
        here = (each for each in mutants if each.file == file)
        _rewrite(package / file, {each.position: partial(_watched, each.name) for each in here})
    return names
