import numpy as np
import pandas as pd
import pytest

from goals.simulate._formula import Formula
from goals.utils._errors import InputError

X = pd.DataFrame(
    {
        "age": [1.0, 2.0, 3.0],
        "body mass": [4.0, 0.0, -1.0],
        "site": pd.Categorical(["a", "b", "2"]),
        "e\u0301ta": [0.0, 1.0, 1.0],
        "x1": [7.0, 8.0, 9.0],
    }
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age ** 2 - x2 / 2", [-1, 4, 9.5]),
        ("x1", [7, 8, 9]),
        ("`body mass` * b", [12, 0, -3]),
        ("(age > 1) + (age > 2)", [0, 1, 2]),
        ("-(1 < age <= 2)", [0, -1, 0]),
        ("(site == 'b') + 2 * (site == 2)", [0, 1, 2]),
        ("site not in ['a', 'b'] or not \u00e9ta", [1, 0, 1]),
        ("(age > 1) & (x2 < 0)", [0, 0, 1]),
        ("age if x4 else\n\tmax(x2, 5, age)", [5, 2, 3]),
        ("where(age in (1, 3), cos(pi), log(e))", [-1, 1, -1]),
        ("age + 9 ** 9 ** 9 ** 9", [np.inf] * 3),
    ],
)
def test_a_formula_is_the_arithmetic_that_it_shows(text, expected):
    np.testing.assert_allclose(Formula(text, {"b": 3})(X), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').getcwd()", "is not a function that a formula may call"),
        ("np.sin(age)", "'np.sin' is not a function .* Did you mean 'sin'"),
        ("age.sum", "an attribute"),
        ("age[0]", "an index"),
        ("(lambda: age)", "a lambda"),
        ("[age for age in age]", "a comprehension"),
        ("(b := age)", "an assignment"),
        ("f'{age}'", "an f-string"),
        ("age ^ 2", r"Write a power as \*\*"),
        ("age << 2", "not arithmetic"),
        ("age + 1j", "not arithmetic"),
        ("age + 'a'", "can only be compared with a category"),
        ("age if 1 else open", "no feature 'open'"),
        ("site > 'a'", "levels have no order"),
        ("sin(age, 2)", "sin takes 1"),
        ("age; age", "is not a formula"),
        ("age" + " + age" * 1500, "too many terms|too deeply nested"),
    ],
)
def test_anything_else_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text)(X)
