"""A design: the feature matrix on which traits are simulated."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from goals.ground._errors import InputError, examples
from goals.ground._files import load_arrays, save_arrays
from goals.ground._types import Array

COMPONENTS = 10


@dataclass(frozen=True)
class Panel:
    values: Array
    names: Array
    population: Array
    components: Array
    chromosome: Array = field(default_factory=lambda: np.empty(0, dtype=str))  # none if unlinked

    @classmethod
    def of(
        cls,
        values: Array,
        names: Array | None = None,
        population: Array | None = None,
        chromosome: Array | None = None,
    ) -> "Panel":
        """By default, features are numbered from 1 and each half of the rows is a population."""
        rows, columns = values.shape
        if names is None:
            names = np.arange(1, columns + 1).astype(str)
        if population is None:
            population = 1 + (np.arange(rows) >= rows // 2)
        constant = np.ptp(values, axis=0) == 0
        if constant.any():
            raise InputError(f"The design has constant features: {examples(names[constant])}.")
        if np.isin(values, (0, 1, 2)).all():
            values = values.astype(np.int8)
        components = _principal_components(_standardize(values))
        labels = np.asarray([] if chromosome is None else chromosome, dtype=str)
        return cls(values, np.asarray(names, dtype=str), population, components, labels)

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
