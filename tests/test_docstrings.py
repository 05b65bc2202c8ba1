"""Every public name has an example, which runs, and every public function says what it returns."""

import doctest
import inspect

import pytest

import goals

PUBLIC = [getattr(goals, name) for name in goals.__all__ if name != "methods"]


@pytest.mark.parametrize("thing", [*PUBLIC, goals.methods.score], ids=lambda thing: thing.__name__)
def test_the_example_gives_what_it_shows(thing):
    text = inspect.getdoc(thing)
    example = doctest.DocTestParser().get_doctest(text, {}, thing.__name__, None, None)
    found = doctest.DocTestRunner().run(example)
    assert found.attempted and not found.failed and "SKIP" not in text
    assert inspect.isclass(thing) or "\nReturns\n" in text
