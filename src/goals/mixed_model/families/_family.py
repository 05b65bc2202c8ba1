"""What a user meets of an outcome: its columns, their faults, its words and its measures of fit."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.random import Generator

from goals.mixed_model.families._likelihood import Likelihood
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays, Settings

TARGET = "y"
WEIGHTS = "sample_weight"
# The name of a column, its faulty rows (None if the whole is at fault), and the cause.
Fault = tuple[str, Array | None, str]


@dataclass(frozen=True)
class Family(Likelihood):
    """Its `columns` are named as the arguments of `fit`: y, and perhaps further ones."""

    name: ClassVar[str]
    title: ClassVar[str]  # as in "not available for …"
    # The further arguments that it takes, and those of them that it needs.
    takes: ClassVar[tuple[str, ...]] = ()
    needs: ClassVar[tuple[str, ...]] = ()
    most_labels: ClassVar[int] = 0  # that y may hold, or 0 if it holds numbers
    scales: ClassVar[dict[str, bool]] = {"link": True}  # by name, whether each is the link's
    ratio: ClassVar[str] = ""  # the field's name for e to the power of a score on the link's scale
    suits_genomes: ClassVar[bool] = False
    # Its `measures` that a summary gives, with their names in words. The first compares models.
    measured: ClassVar[dict[str, str]]
    scenario: ClassVar[Settings] = {}  # the keys that `simulated` reads, with their defaults

    @classmethod
    def of(cls, columns: Arrays, horizon: float | None = None) -> "Family":
        """From columns that have been checked. Equal weights are as none."""
        family = cls._of(columns, horizon)
        weights = columns.get(WEIGHTS)
        if weights is None or np.ptp(weights) <= 1e-12 * weights.max():
            return family
        return family.weighted(columns[TARGET], weights / weights.mean())

    @classmethod
    def check(cls, columns: Arrays, place: Callable[[str, int | None], str]) -> None:
        """`place` names a column, or one of its rows. Rows of weight 0 have been left out."""
        weights = columns.get(WEIGHTS, np.ones(1))
        negative = WEIGHTS, weights < 0, "a weight must be positive, or 0 to leave its row out"
        for name, rows, cause in (negative, *cls._faults(columns)):
            if rows is None:
                raise InputError(f"{place(name, None)}: {cause}.")
            if rows.any():
                row = int(rows.argmax())
                raise InputError(
                    f"{place(name, row)}: {cause}, but this is {columns[name][row]:g}."
                )

    @property
    def serves_genomes(self) -> bool:
        return self.suits_genomes and not self.is_weighted

    def refusal(self, what: str) -> InputError:
        return self.refusal_for(what, self.is_weighted)

    @classmethod
    def refusal_for(cls, what: str, is_weighted: bool) -> InputError:
        case = "with sampling weights" if is_weighted else f"for {cls.title}"
        return InputError(f"{what} is not available {case}.")

    def weighted(self, y: Array, sampling: Array) -> "Family":
        return replace(self, sampling=sampling)

    def parts(self) -> list[Self]:
        """Each gets a fit of its own."""
        return [self]

    @property
    def facts(self) -> Settings:
        """What a summary says of it, once it is fitted."""
        return {}

    @property
    def headline(self) -> str:
        return next(iter(self.measured))

    @property
    def strata(self) -> Array | None:
        """Labels that every fold must have its share of."""
        return None

    @abstractmethod
    def measures(self, y: Array, predicted: Array) -> dict[str, float]:
        """Of fit, from each row's predicted response."""

    @classmethod
    @abstractmethod
    def quantity(cls, facts: Settings, on_link: bool) -> str:
        """What a score is a change in, from a summary's facts."""

    @classmethod
    def simulated(cls, latent: Array, scenario: Settings, rng: Generator) -> Arrays:
        """Its columns. The `scenario` has each formula's values in its place."""
        raise NotImplementedError

    @classmethod
    def true_response(cls, latent: Array, scenario: Settings) -> Array:
        """Of what `simulated` draws."""
        raise NotImplementedError

    @classmethod
    def _of(cls, columns: Arrays, horizon: float | None) -> Self:
        return cls(columns[TARGET], np.zeros(len(columns[TARGET])))

    @classmethod
    def _faults(cls, columns: Arrays) -> Iterator[Fault]:
        yield from ()

    def _mean(self, values: Array) -> float:
        return float(np.average(values, weights=self.sampling if self.is_weighted else None))

    def _r2(self, y: Array, predicted: Array) -> float:
        return 1 - self._mean((y - predicted) ** 2) / self._mean((y - self._mean(y)) ** 2)
