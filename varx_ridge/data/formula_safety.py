"""Which formulas may be evaluated when they come from a file."""

import ast
from collections.abc import Collection

from varx_ridge.data.formula import Formula

SAFE_FUNCTIONS = frozenset(
    """C I Q abs bs cc center cr scale standardize
    Diff Helmert Poly Sum Treatment""".split()
)
SAFE_NUMPY = frozenset(
    """abs clip cos exp expm1 log log10 log1p log2 maximum minimum sign sin sqrt
    square tanh where""".split()
)
SAFE_METHODS = frozenset(["diff", "pct_change", "shift"])
_ARITHMETIC = ast.Add | ast.Sub | ast.Mult | ast.Div | ast.FloorDiv | ast.Mod
_LOGICAL = ast.BitAnd | ast.BitOr
_MAX_ARGUMENT = 10_000


def unsafe_part(
    text: str, variables: Collection[str], numpy_names: Collection[str]
) -> str | None:
    """The first piece of a formula that is not on the lists, or None.

    Only names on the lists can be called or have attributes taken, and no operation
    is allowed that could build a huge number or string.
    """

    def check(node: ast.expr, is_argument: bool = False) -> ast.AST | None:
        parts: list[ast.expr] = []
        match node:
            case ast.Constant(value=str() | None):
                return None if is_argument else node
            case ast.Constant(value=int() | float() as number):
                too_large = (
                    is_argument and isinstance(number, int) and number > _MAX_ARGUMENT
                )
                return node if too_large else None
            case ast.Name(id=name) if name in variables or (
                is_argument and name in SAFE_FUNCTIONS
            ):
                return None
            case ast.Attribute(value=ast.Name(id=module), attr="pi") if (
                module in numpy_names
            ):
                return None
            case ast.List(elts=items) | ast.Tuple(elts=items) if is_argument:
                return first([check(item, True) for item in items])
            case ast.Compare(left=left, comparators=others):
                return first([check(each, _is_text(each)) for each in (left, *others)])
            case ast.UnaryOp(operand=operand):
                parts = [operand]
            case ast.BinOp(left=left, op=op, right=right) if isinstance(
                op, _ARITHMETIC | _LOGICAL
            ):
                parts = [left, right]
            case ast.BinOp(
                left=left,
                op=ast.Pow(),
                right=ast.Constant(value=int() | float() as power),
            ) if power <= 10:
                if any(isinstance(inner, ast.Pow) for inner in ast.walk(left)):
                    return node
                parts = [left]
            case ast.Call():
                return check_call(node)
            case _:
                return node
        return first([check(part) for part in parts])

    def check_call(call: ast.Call) -> ast.AST | None:
        found = []
        match call.func:
            case ast.Name(id="Q"):
                named = [
                    getattr(each, "value", None) in variables for each in call.args
                ]
                return None if named == [True] and not call.keywords else call
            case ast.Name(id=name) if name in SAFE_FUNCTIONS:
                pass
            case ast.Attribute(value=ast.Name(id=module), attr=name) if (
                module in numpy_names and name in SAFE_NUMPY
            ):
                pass
            case ast.Attribute(value=inner, attr=name) if name in SAFE_METHODS:
                found.append(check(inner))
            case _:
                return call.func
        # I() hands its argument back, so a string or list must not pass through it.
        literal = getattr(call.func, "id", "") != "I"
        arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
        return first(found + [check(argument, literal) for argument in arguments])

    def first(found: list[ast.AST | None]) -> ast.AST | None:
        return next(filter(None, found), None)

    roots = [
        node.body for node in Formula.nodes(text) if isinstance(node, ast.Expression)
    ]
    culprit = first([check(root) for root in roots])
    return None if culprit is None else ast.unparse(culprit)


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)
