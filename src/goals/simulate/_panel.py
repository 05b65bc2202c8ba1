"""A design: the feature matrix on which traits are simulated."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from goals.simulate._names import locate, numbered
from goals.utils._errors import InputError, examples
from goals.utils._files import load_arrays, save_arrays
from goals.utils._types import Array

COMPONENTS = 10  # principal components of population structure, as in the paper


def _no_text() -> Array:
    return np.empty(0, dtype=str)


@dataclass(frozen=True)
class Panel:
    """`values` are complete and in the features' own units, with a category's as codes from 0.

    `level_names` lists every category's levels in turn, and `level_owners` the column of each.
    `gaps` marks the cells that methods do not see. It is empty if there are none. `outcomes` has a
    row for each of a real table's columns from which a plasmode learns.
    """

    values: Array
    names: Array
    population: Array
    components: Array
    chromosome: Array = field(default_factory=_no_text)  # none if unlinked
    level_names: Array = field(default_factory=_no_text)
    level_owners: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    gaps: Array = field(default_factory=lambda: np.empty(0, dtype=bool))
    outcome_names: Array = field(default_factory=_no_text)
    outcomes: Array = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(
        cls,
        values: Array,
        names: Array | None = None,
        population: Array | None = None,
        chromosome: Array | None = None,
        *,
        levels: dict[int, list[str]] | None = None,
        gaps: Array | None = None,
    ) -> "Panel":
        """By default, features are numbered from 1 and each half of the rows is a population."""
        rows, columns = values.shape
        if names is None:
            names = np.arange(1, columns + 1).astype(str)
        if population is None:
            population = 1 + (np.arange(rows) >= rows // 2)
        seen = values if gaps is None else np.where(gaps, np.nan, values)
        constant = ~(np.fmax.reduce(seen) > np.fmin.reduce(seen))
        if constant.any():
            raise InputError(f"The design has constant features: {examples(names[constant])}.")
        if np.isin(values, (0, 1, 2)).all():
            values = values.astype(np.int8)
        components = _principal_components(_standardize(values))
        levels = levels or {}
        return cls(
            values,
            np.asarray(names, dtype=str),
            population,
            components,
            chromosome=np.asarray([] if chromosome is None else chromosome, dtype=str),
            level_names=np.array([name for names in levels.values() for name in names], dtype=str),
            level_owners=np.array([j for j, names in levels.items() for _ in names], dtype=int),
            gaps=np.empty(0, dtype=bool) if gaps is None else gaps,
        )

    @classmethod
    def load(cls, path: str | Path) -> "Panel":
        return cls(**load_arrays(path))

    def save(self, path: str | Path) -> None:
        save_arrays(path, {name: getattr(self, name) for name in self.__dataclass_fields__})

    def unlinked_to(self, causal: Array) -> Array:
        """The features that have no effect, and share no chromosome with one that has."""
        if not len(self.chromosome):
            return ~causal
        return ~np.isin(self.chromosome, self.chromosome[causal])

    @cached_property
    def standardized(self) -> Array:
        return _standardize(self.values)

    @cached_property
    def levels(self) -> dict[int, list[str]]:
        owners = np.unique(self.level_owners).tolist()
        return {j: self.level_names[self.level_owners == j].tolist() for j in owners}

    @cached_property
    def labels(self) -> list[str]:
        """The features' names in a table, where those that have only a number are x1, x2, …"""
        names = self.names.tolist()
        by_number = all(name == str(place) for place, name in enumerate(names, 1))
        return numbered(len(names)) if by_number else names

    def locate(self, features: list[int | str]) -> Array:
        return locate(self.labels, features)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The complete table, as the true function sees it."""
        frame = pd.DataFrame(self.values.astype(float), columns=self.labels)
        for j, levels in self.levels.items():
            frame.isetitem(j, pd.Categorical.from_codes(self.values[:, j].astype(int), levels))
        return frame

    def observed(self) -> pd.DataFrame:
        """The table as methods see it, with NaN in its gaps."""
        return self.frame.mask(self.gaps) if self.gaps.size else self.frame


def _standardize(values: Array) -> Array:
    X = np.array(values, dtype=float, order="C")
    X -= X.mean(axis=0)
    X /= np.sqrt(np.einsum("ij,ij->j", X, X) / len(X))
    return X


def _principal_components(X: Array) -> Array:
    """The leading components, each with unit variance and its largest entry positive."""
    from scipy.linalg import eigh

    wide = X.shape[1] >= X.shape[0]
    gram = X @ X.T if wide else X.T @ X
    kept = min(COMPONENTS, X.shape[0] - 1, X.shape[1])
    values, vectors = eigh(gram, subset_by_index=(len(gram) - kept, len(gram) - 1))
    vectors = vectors[:, values > 1e-10 * values[-1]][:, ::-1]
    scores = vectors if wide else X @ vectors
    signs = np.sign(scores[np.abs(scores).argmax(axis=0), np.arange(scores.shape[1])])
    return scores * signs / scores.std(axis=0)
