"""The part of a Gaussian process that depends on X alone, which every trait can share."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from goals.mixed_model._precision import eigendecompose
from goals.models._encoding import Encoding
from goals.models.kernels._duplicates import near_duplicates
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled, moments
from goals.utils._columns import Columns, Subset
from goals.utils._types import Array, Arrays


@dataclass
class Geometry:
    """Training rows in the kernel's units. `spread` is each column's sd in the input's units."""

    encoding: Encoding
    features: Scaled
    spread: Array
    kernel: Kernel
    base: Array

    @cached_property
    def K(self) -> Array:
        return self.kernel(self.base)

    @cached_property
    def single_K(self) -> Array:
        return self.K.astype(np.float32)

    def without(self, columns: Array) -> Array:
        """The kernel of the other columns. θ is kept, so it is a subtraction."""
        part = Subset(self.features, columns)
        base = self.kernel.base(part, part, progress=False)
        np.subtract(self.base, base, out=base)
        if self.kernel.name == "rbf":
            return np.exp(np.multiply(base, -self.kernel.theta, out=base), out=base)
        return self.kernel(base if self.kernel.name == "linear" else np.maximum(base, 0))


@dataclass
class Basis(Geometry):
    """The eigendecomposition pays only when many traits share it, so it is made on first use."""

    spectrum: tuple[Array, Array] | None = None

    @classmethod
    def of(
        cls,
        source: Columns,
        encoding: Encoding,
        kernel: str,
        theta: object,
        standardize: bool,
        weights: Array | None = None,
    ) -> "Basis":
        features, spread = scaled_features(source, encoding, standardize)
        if weights is not None:
            features = weighted(features, encoding, weights)
        base = Kernel(kernel).base(features, features)
        return cls(encoding, features, spread, fitted_kernel(kernel, theta, base, encoding), base)

    def decomposed(self) -> tuple[Array, Array]:
        """K's eigenvalues and eigenvectors."""
        if self.spectrum is None:
            self.spectrum = eigendecompose(self.kernel(self.base))
        return self.spectrum

    def to_arrays(self) -> Arrays:
        return {
            "centre": self.features.centre,
            "scale": self.features.scale,
            "spread": self.spread,
            "theta": np.array(self.kernel.theta),
            "base": self.base,
            "eigenvalues": self.decomposed()[0],
            "eigenvectors": self.decomposed()[1],
        }

    @classmethod
    def from_arrays(
        cls, stored: Arrays, source: Columns, encoding: Encoding, kernel: str
    ) -> "Basis":
        return cls(
            encoding,
            Scaled(source, stored["centre"], stored["scale"]),
            stored["spread"],
            Kernel(kernel, float(stored["theta"])),
            stored["base"],
            (stored["eigenvalues"], stored["eigenvectors"]),
        )

    @cached_property
    def near_duplicates(self) -> Array:
        return near_duplicates(self.kernel.distances(self.base), len(self.encoding.names))


def fitted_kernel(name: str, theta: Any, base: Array, encoding: Encoding) -> Kernel:
    """`base` is the stored matrix of some rows with themselves."""
    if theta == "median":
        return Kernel(name, 1 / _median_distance(Kernel(name).distances(base)))
    return Kernel(name, 1 / len(encoding.names) if theta == "inverse_features" else float(theta))


def scaled_features(source: Columns, encoding: Encoding, standardize: bool) -> tuple[Scaled, Array]:
    centre, spread = moments(source)
    scale = spread.copy() if standardize else np.ones_like(spread)
    for feature in encoding.levels:  # levels lie √2 apart, like two standardised values
        scale[encoding.columns_of(feature)] = 1
    return Scaled(source, centre, scale), spread


def weighted(features: Scaled, encoding: Encoding, weights: Array) -> Scaled:
    """A weight only rescales its feature's columns. One of 0 makes them 0."""
    with np.errstate(divide="ignore"):
        scale = features.scale / np.sqrt(np.repeat(weights, np.diff(encoding.starts)))
    return Scaled(features.source, features.centre, scale)


def is_positive(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < np.inf


def _median_distance(distances: Array) -> float:
    pairs = distances[np.triu(np.ones(distances.shape, dtype=bool), k=1)]
    # If most rows coincide the median is 0, and only the distinct ones can set a scale.
    return float(np.median(pairs) or (np.median(pairs[pairs > 0]) if pairs.any() else 1))
