"""A formula is arithmetic on a design's features. It is read node by node, and is never run."""

import ast
import re
from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from goals.simulate._names import comparable, locate
from goals.utils._errors import InputError, suggestion
from goals.utils._types import Array, Settings

LONGEST = 10_000  # characters
CONSTANTS = {"pi": np.pi, "e": np.e}
# By name: the function, and how many arguments it takes. None stands for two or more.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{
        name: (getattr(np, name), 1)
        for name in "abs sign sqrt exp log log2 log10 log1p sin cos tan tanh floor ceil".split()  # noqa: SIM905
    },
    "atan": (np.arctan, 1),
    "logistic": (expit, 1),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (np.where, 3),
}
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
    ast.Not: np.logical_not,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
ARITHMETIC = (
    *(ast.Constant, ast.Name, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.IfExp, ast.Compare, ast.Call),
    *(ast.List, ast.Tuple),  # after `in` alone
)
REFUSED = {
    ast.Attribute: "an attribute",
    ast.Subscript: "an index",
    ast.Lambda: "a lambda",
    ast.NamedExpr: "an assignment",
    ast.JoinedStr: "an f-string",
    ast.List: "a list",
    ast.Tuple: "a list",
    ast.Dict: "a mapping",
    ast.ListComp: "a comprehension",
    ast.GeneratorExp: "a comprehension",
}
QUOTED_NAME = re.compile(r"`([^`]+)`")
TEXT_OR_SIGN = re.compile(r"""'[^']*'|"[^"]*"|[&|]""")
# As in pandas, these bind more loosely than a comparison. In Python they would bind more tightly.
WORDS = {"&": " and ", "|": " or "}


class Formula:
    """`arguments` are named numbers. A name that is no single word stands in backticks."""

    def __init__(self, text: str, arguments: Settings | None = None) -> None:
        self.arguments = arguments or {}
        self._quoted: dict[str, str] = {}
        if len(text) > LONGEST:
            raise InputError(
                f"a formula may have at most {LONGEST:,} characters. Use a `function`."
            )
        plain = QUOTED_NAME.sub(self._stand_in, text)
        plain = TEXT_OR_SIGN.sub(lambda found: WORDS.get(found[0], found[0]), plain)
        plain = re.sub(r"\s", " ", plain).strip()
        try:
            self._tree = ast.parse(plain, mode="eval").body
            for node in ast.walk(self._tree):
                _check_kind(node)
        except InputError:
            raise
        except SyntaxError as error:
            place = f" near {plain[error.offset - 1 :][:20]!r}" if error.offset else ""
            raise InputError(f"{text!r} is not a formula: {error.msg}{place}.") from None
        except (RecursionError, MemoryError, ValueError):
            raise InputError(
                "the formula is too deeply nested to read. Use a `function`."
            ) from None

    @property
    def names(self) -> list[str]:
        """Everything that it names, other than functions."""
        nodes = list(ast.walk(self._tree))
        called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
        variables = (n for n in nodes if isinstance(n, ast.Name) and id(n) not in called)
        return list(dict.fromkeys(self._quoted.get(node.id, node.id) for node in variables))

    def features(self, columns: list[str]) -> dict[str, int]:
        """The position of each feature that it names. A feature outranks a constant of its name."""
        known = set(map(comparable, columns))
        for name in known.intersection(self.arguments):
            raise InputError(f"{name!r} is both a feature and one of the `arguments`.")
        others = {*self.arguments, *CONSTANTS} - known
        named = [name for name in self.names if name not in others]
        return dict(zip(named, locate(columns, named).tolist(), strict=True))

    def __call__(self, X: pd.DataFrame) -> Array:
        """One number a row, which may be NaN or infinite."""
        variables: dict[str, Any] = CONSTANTS | self.arguments
        for name, position in self.features(list(X.columns)).items():
            variables[name] = X.iloc[:, position]
        try:
            with np.errstate(all="ignore"):
                values = _Evaluation(variables, self._quoted).number(self._tree)
        except RecursionError:
            raise InputError("the formula has too many terms to read. Use a `function`.") from None
        return np.broadcast_to(values, len(X)).copy()

    def _stand_in(self, quoted: re.Match[str]) -> str:
        word = f"_quoted_{len(self._quoted)}"
        self._quoted[word] = quoted[1]
        return word


class _Evaluation:
    """Every branch is evaluated, so that one pass over any rows finds every mistake."""

    def __init__(self, variables: dict[str, Any], quoted: dict[str, str]) -> None:
        self.variables = variables
        self.quoted = quoted

    def number(self, node: ast.expr) -> Array:
        """Always floats: whole numbers could grow without limit, and truth values do not add."""
        return np.asarray(self._value(node), dtype=float)

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as value):
                return float(Decimal(value))  # a huge whole number becomes infinite
            case ast.Constant(value=str() as label):
                raise InputError(f"the text {label!r} can only be compared with a category.")
            case ast.Name():
                if (category := self._category(node)) is not None:
                    raise InputError(
                        f"{category.name!r} is a category, not a number. Compare it with a level, "
                        f"as in ({category.name} == {category.cat.categories[-1]!r})."
                    )
                return self._variable(node)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError("^ is not allowed. Write a power as **.")
            case ast.BinOp() if type(node.op) in OPERATORS:
                return OPERATORS[type(node.op)](self.number(node.left), self.number(node.right))
            case ast.UnaryOp() if type(node.op) in OPERATORS:
                return OPERATORS[type(node.op)](self.number(node.operand))
            case ast.BoolOp():
                return reduce(OPERATORS[type(node.op)], map(self.number, node.values))
            case ast.IfExp():
                return np.where(*map(self.number, (node.test, node.body, node.orelse)))
            case ast.Compare():
                sides = [node.left, *node.comparators]
                return reduce(np.logical_and, map(self._compare, sides, node.ops, sides[1:]))
            case ast.Call():
                return self._call(node)
        raise _not_arithmetic(node)

    def _variable(self, node: ast.Name) -> Any:
        return self.variables[self.quoted.get(node.id, node.id)]

    def _category(self, node: ast.expr) -> pd.Series | None:
        value = self._variable(node) if isinstance(node, ast.Name) else None
        return value if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype) else None

    def _compare(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Array:
        if self._category(right) is not None:
            left, right = right, left
        is_membership = isinstance(operator, ast.In | ast.NotIn)
        if is_membership and not isinstance(right, ast.List | ast.Tuple):
            raise InputError("`in` needs a list, as in (x1 in ['a', 'b']).")
        options: list[ast.expr] = right.elts if is_membership else [right]  # type: ignore[attr-defined]
        if (category := self._category(left)) is not None:
            if not is_membership and not isinstance(operator, ast.Eq | ast.NotEq):
                raise InputError(f"{category.name!r} is a category, whose levels have no order.")
            found = category.isin([_level(category, option) for option in options]).to_numpy()
        elif is_membership:
            members = [self.number(option) for option in options]
            if any(member.ndim for member in members):
                raise InputError("the list after `in` may hold no feature. Compare with ==.")
            found = np.isin(self.number(left), members)
        elif type(operator) in OPERATORS:
            return OPERATORS[type(operator)](self.number(left), self.number(right))
        else:
            raise InputError("`is` is not allowed. Compare with ==.")
        return ~found if isinstance(operator, ast.NotEq | ast.NotIn) else found

    def _call(self, node: ast.Call) -> Array:
        name = ast.unparse(node.func)
        function, count = FUNCTIONS[name]
        if node.keywords or (len(node.args) != count if count else len(node.args) < 2):
            raise InputError(f"{name} takes {count or 'two or more'} argument(s), without names.")
        return function(*map(self.number, node.args))


def _level(category: pd.Series, node: ast.expr) -> str:
    levels = {comparable(level): level for level in category.cat.categories}
    if not isinstance(node, ast.Constant):
        raise InputError(
            f"{category.name!r} is a category. Compare it with a level in quotes, such as "
            f"{category.cat.categories[-1]!r}."
        )
    if (wanted := comparable(str(node.value))) not in levels:
        raise InputError(f"{category.name!r} has no level {wanted!r}. {suggestion(wanted, levels)}")
    return levels[wanted]


def _check_kind(node: ast.AST) -> None:
    """Code is refused as such, before any of its names is looked up."""
    if isinstance(node, ast.Call) and (name := ast.unparse(node.func)) not in FUNCTIONS:
        hint = suggestion(name.rpartition(".")[2], FUNCTIONS)
        raise InputError(f"{name!r} is not a function that a formula may call. {hint}")
    if isinstance(node, ast.expr) and not isinstance(node, ARITHMETIC):
        raise _not_arithmetic(node)


def _not_arithmetic(node: ast.expr) -> InputError:
    kind = REFUSED.get(type(node), "not arithmetic")
    return InputError(
        f"{ast.unparse(node)!r} is {kind}, which no formula may hold. For code, use a `function`."
    )
