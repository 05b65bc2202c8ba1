"""Which terms a table is offered: each feature's curves, and what goes with a proposed product."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from goals.models._encoding import Encoding
from goals.models.adaptive._proposals import COARSE_STEPS, Shapes, coarse_steps
from goals.models.adaptive._shapes import Line, Parabola, Shape, Smooth, Step, Warped
from goals.utils._types import Array

# Length scales in sds: a broad bend, a wave, and detail such as the hours of a day.
BROAD, WAVY, FINE = 1.5, 0.4, 0.12
PAIR_LENGTH = 1.0  # for a surface of two features, which has less data for each part
# In sds. Too few rows lie further out to tell a feature's own curve from its part in a pair.
PAIR_REACH = 4
ROWS_FOR_FINE = 2000  # with fewer, such detail cannot be told from noise
# How seldom a table has a term of some kind. These were set on functions outside the benchmarks.
UNUSUAL = 3
RARE = 15
SKEWED = 1.0
FEW_VALUES = 31  # such as the hours of a day or the days of a month, which may each differ
MOST_LEVELS_IN_PRODUCTS = 12  # the commonest levels of a category, each as a flag

Offer = tuple[str, Shapes]  # a kind of term, and its shapes


class Vocabulary:
    def __init__(self, X: Array, encoding: Encoding, y: Array) -> None:
        self.X = X
        self.encoding = encoding
        self.count = len(encoding.names)
        self.distinct = [len(np.unique(X[:, start])) for start in encoding.starts[:-1]]
        self.lines = [self._line(j) for j in range(self.count)]
        self._factors = [self._factor(j) for j in range(self.count)]
        # A search takes another path if its features come in another order. So they come by their
        # correlation with y, wherever they stand in the table.
        closeness = np.abs(y @ X) / np.maximum(X.std(axis=0), 1e-12)
        closest = np.maximum.reduceat(closeness, encoding.starts[:-1])
        self.order: list[int] = np.argsort(-closest, kind="stable").tolist()
        self._smooths: dict[tuple[int, float, bool, float], Smooth] = {}
        self._singles: dict[int, list[Shape]] = {}

    def in_order(self, features: Iterable[int]) -> list[int]:
        return sorted(features, key=self.order.index)

    def log_choices(self) -> dict[str, float]:
        """For each kind, ln of the prior odds against its first term.

        They are about the number of distinct terms of the kind, times how seldom a table has one.
        A false step or product spoils far more local scores than a missed weak one would.
        """
        count = max(self.count, 2)
        pairs = count * (count - 1) / 2
        steps = COARSE_STEPS / 2
        choices = {
            "line": count,
            "parabola": count * UNUSUAL,
            "curve": count * UNUSUAL,
            "detail": count * RARE,
            "step": count * steps * UNUSUAL,
            "lines": pairs * 2,
            "product": pairs * steps**2 * RARE,
            "triple": pairs * count * steps**2 * RARE,
            "pair surface": pairs * RARE,
            "varying coefficient": UNUSUAL,
        }
        return {kind: float(np.log(number)) for kind, number in choices.items()}

    def curves(self, feature: int) -> Iterator[Offer]:
        if self._bends(feature):
            yield "parabola", (self.single_columns(feature)[1],)
        if self._bends(feature) and self.distinct[feature] > 3:
            yield "curve", (self._smooth(feature, BROAD),)
            yield "detail", (self._smooth(feature, WAVY),)
            if len(self.X) >= ROWS_FOR_FINE and self.distinct[feature] > 10:
                yield "detail", (self._smooth(feature, FINE),)

    def single_columns(self, feature: int) -> list[Shape]:
        """What a proposed product may be made of."""
        if feature not in self._singles:
            self._singles[feature] = list(self._single_columns(feature))
        return self._singles[feature]

    def with_product(self, product: Shapes) -> Iterator[Offer]:
        """The product, the products of its parts, and smooth surfaces of its features' pairs."""
        for size in range(1, len(product) + 1):
            for part in combinations(product, size):
                # One level's flag is among as many rivals as a step is, and so counts as one.
                straight = all(shape is self._factors[shape.feature] for shape in part)
                if size == 1 and isinstance(part[0], Step):
                    yield "step", part
                elif size > 1:
                    yield "triple" if size > 2 else "lines" if straight else "product", part
        for first, second in combinations(self.in_order(shape.feature for shape in product), 2):
            yield from self.pair_surfaces(first, second)

    def product_of_lines(self, first: int, second: int) -> Offer:
        """With a category's many levels it can bend as freely as a surface, and is as unlikely."""
        is_straight = all(self.lines[j].contrasts.shape[1] == 1 for j in (first, second))
        factors = self._factors[first], self._factors[second]
        return "lines" if is_straight else "pair surface", factors

    def pair_surfaces(self, first: int, second: int) -> Iterator[Offer]:
        yield self.product_of_lines(first, second)
        if self._bends(first) and self._bends(second):
            smooths = (self._smooth(j, PAIR_LENGTH, True, PAIR_REACH) for j in (first, second))
            yield "pair surface", tuple(smooths)
        # One feature's effect may also follow a wavy curve of the other.
        length = FINE if len(self.X) >= ROWS_FOR_FINE else WAVY
        for curved, straight in ((first, second), (second, first)):
            if self._bends(curved):
                few_values = self.distinct[curved] <= FEW_VALUES
                smooth = self._smooth(curved, length if few_values else WAVY, reach=PAIR_REACH)
                yield "pair surface", (smooth, self._factors[straight])

    def lines_and_curves(self, features: list[int]) -> Shapes:
        curved = [j for j in features if self._bends(j) and self.distinct[j] > 3]
        curves = (self._smooth(j, WAVY, reach=PAIR_REACH) for j in curved)
        return (*(self._factors[j] for j in features), *curves)

    def _bends(self, feature: int) -> bool:
        return feature not in self.encoding.levels and self.distinct[feature] > 2

    def _line(self, feature: int) -> Line:
        columns = self.encoding.columns_of(feature)
        if len(columns) == 2:  # two levels have one contrast
            return Line(feature, columns, np.array([[-1.0], [1.0]]))
        return Line(feature, columns, np.eye(len(columns)))

    def _factor(self, feature: int) -> Shape:
        """What stands for its line in a product, where a long tail would swamp every other row."""
        column = self.encoding.starts[feature]
        if self._bends(feature) and abs(np.mean(self.X[:, column] ** 3)) > SKEWED:
            return Warped.of(feature, column, self.X)
        return self.lines[feature]

    def _smooth(
        self, feature: int, length: float, with_line: bool = False, reach: float = np.inf
    ) -> Smooth:
        key = feature, length, with_line, reach
        if key not in self._smooths:
            column = self.encoding.starts[feature]
            self._smooths[key] = Smooth.of(
                feature, column, self.X[:, column], length, with_line, reach
            )
        return self._smooths[key]

    def _single_columns(self, feature: int) -> Iterator[Shape]:
        columns = self.encoding.columns_of(feature)
        if len(columns) > 2:
            commonest = np.argsort(-self.X[:, columns].var(axis=0), kind="stable")
            for column in columns[commonest[:MOST_LEVELS_IN_PRODUCTS]]:
                yield Line(feature, np.array([column]), np.ones((1, 1)))
            return
        yield self._factors[feature]
        if self._bends(feature):
            x = self.X[:, columns[0]]
            yield Parabola(feature, columns[0], float(np.mean(x**3)))
            yield from coarse_steps(feature, columns[0], x)
