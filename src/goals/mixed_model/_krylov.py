"""Products and solves with the genetic relationship matrix (GRM), which is never formed.

The GRM is the linear kernel ZZᵀ of the scaled features. As in BOLT-LMM (Loh et al. 2015), each
product with it is one pass over the genotypes.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy.linalg import eigh_tridiagonal

from goals.mixed_model._packed import Blocks, Packed
from goals.mixed_model._precision import project_out, squared_lengths
from goals.utils._progress import progress_bar
from goals.utils._types import Array

TOLERANCE = 1e-3  # of a solve's relative residual; single precision allows little better
MOST_PASSES = 300  # a cohort takes about ten, and close relatives with little noise some dozens
MOST_LANCZOS_STEPS = 40  # beyond it, the vectors lose their orthogonality in single precision
POWER_ITERATIONS = 2  # enough to separate population structure and families from the rest


@dataclass
class Grm:
    """K = ZZᵀ, where Z is the features times `scale`, with each row times its `root` weight, and
    with the orthonormal `fixed` projected out."""

    packed: Packed
    scale: Array
    root: Array
    fixed: Array

    def project(self, V: Array) -> Array:
        return project_out(self.fixed, V)

    def loadings(self, V: Array) -> Array:
        """ZᵀV."""
        return self.packed.centred_products(self._weighted(V)) * self.scale[:, None]

    def squared_lengths(self) -> Array:
        """The diagonal of ZᵀZ, and 0 for a feature that `fixed` spans."""
        packed = self.packed
        weights = (self.root**2).astype(np.float32)
        means = ((packed.centre - packed.low) / packed.step).astype(np.float32)
        fixed = (self.root[:, None] * self.fixed).astype(np.float32)

        def of_block(span: slice, block: Array) -> Array:
            block -= means[span, None]
            spanned = ((block @ fixed) ** 2).sum(axis=1)
            whole = np.square(block, out=block) @ weights
            return np.where(spanned < (1 - 1e-4) * whole, whole - spanned, 0)

        def of_part(blocks: Blocks) -> Array:
            return np.concatenate([of_block(span, block) for span, block in blocks])

        return np.concatenate(list(packed.sweep(of_part))) * (self.scale * packed.step) ** 2

    def times(self, V: Array, kept: Array | None = None) -> Array:
        """KV, in one pass. `kept` (features × columns of V) says which features count for each."""
        given = self._weighted(V).astype(np.float32)
        variance = ((self.scale * self.packed.step)[:, None] ** 2).astype(np.float32)

        def of_part(blocks: Blocks) -> Array:
            total, term = np.zeros((2, *V.shape[::-1]), np.float32)
            for span, block in blocks:
                inner = (block @ given) * variance[span]
                if kept is not None:
                    inner *= kept[span]
                total += np.matmul(inner.T, block, out=term)
            return total

        return self.project(self.root[:, None] * reduce(np.add, self.packed.sweep(of_part)).T)

    def _weighted(self, V: Array) -> Array:
        return self.root[:, None] * self.project(V)


@dataclass
class Deflation:
    """K's leading eigenvectors U, and ZᵀU. They hold the population structure and the families."""

    vectors: Array
    loadings: Array

    @classmethod
    def of(cls, grm: Grm, rank: int, rng: np.random.Generator) -> "Deflation":
        """By randomised subspace iteration (Halko, Martinsson and Tropp 2011)."""
        vectors = rng.standard_normal((len(grm.root), rank))
        for _ in range(POWER_ITERATIONS):
            vectors = np.linalg.qr(grm.times(vectors))[0]
            vectors = np.linalg.qr(grm.project(vectors))[0]
        return cls(vectors, grm.loadings(vectors))

    def inside(self, without: Array) -> Array:
        """UᵀKU, where K lacks these features."""
        return self._whole - self.loadings[without].T @ self.loadings[without]

    @cached_property
    def _whole(self) -> Array:
        return self.loadings.T @ self.loadings

    def preconditioned(self, V: Array, noise: Array, rest: float) -> Array:
        """Near (K + noise·I)⁻¹V, where K is taken to be `rest`·I beside U."""
        values, rotation = np.linalg.eigh(self._whole)
        change = 1 / (values[:, None] + noise) - 1 / (noise + rest)
        coordinates = rotation.T @ (self.vectors.T @ V)
        return V / (noise + rest) + self.vectors @ (rotation @ (change * coordinates))


def conjugate_gradients(
    grm: Grm,
    noise: float | Array,
    right: Array,
    deflation: Deflation,
    rest: float,
    kept: Array | None = None,
    tolerance: float | Array = TOLERANCE,
) -> Array:
    """(K + noise·I)⁻¹ times each column, by preconditioned conjugate gradients (Hestenes and
    Stiefel 1952). All the systems share each pass over the features."""
    solution = np.zeros_like(right)
    directions = np.zeros_like(right)
    residuals = grm.project(right)
    goal = tolerance**2 * squared_lengths(residuals)
    noises = np.broadcast_to(noise, len(goal))
    previous_size = np.ones(len(goal))
    with progress_bar(None, "Passes to solve") as bar:
        for _ in range(MOST_PASSES):
            active = squared_lengths(residuals) > goal
            if not active.any():
                return solution
            residual = residuals[:, active]
            guess = deflation.preconditioned(residual, noises[active], rest)
            size = np.einsum("ij,ij->j", residual, guess)
            direction = guess + size / previous_size[active] * directions[:, active]
            directions[:, active] = direction
            previous_size[active] = size

            image = grm.times(direction, None if kept is None else kept[:, active])
            image += noises[active] * direction
            length = size / np.einsum("ij,ij->j", direction, image)
            solution[:, active] += length * direction
            residuals[:, active] = residual - length * image
            bar.update()
    warnings.warn("The approximate solver did not converge. Allow more noise.", stacklevel=2)
    return solution


@dataclass(frozen=True)
class Quadrature:
    """A row for each starting vector v, such that vᵀg(K)v is near Σ weight × g(node)."""

    nodes: Array
    weights: Array


def lanczos_quadratures(times: Callable[[Array], Array], starts: Array) -> Iterator[Quadrature]:
    """Gauss quadratures for each column (Golub and Meurant 2010), a better one every two passes."""
    sizes = squared_lengths(starts)
    steps = min(MOST_LANCZOS_STEPS, len(starts) // 2)
    current = starts / np.sqrt(np.where(sizes > 0, sizes, 1))
    previous = np.zeros_like(starts)
    diagonal, beside = np.zeros((2, steps + 1, starts.shape[1]))
    with progress_bar(None, "Passes for the variances") as bar:
        for step in range(1, steps + 1):
            image = times(current) - beside[step - 1] * previous
            diagonal[step] = (image * current).sum(axis=0)
            image -= diagonal[step] * current
            beside[step] = np.linalg.norm(image, axis=0)
            previous = current
            current = image / np.maximum(beside[step], 1e-300)
            bar.update()
            if (steps - step) % 2 == 0:
                spectra = list(map(eigh_tridiagonal, diagonal[1 : step + 1].T, beside[1:step].T))
                nodes = np.maximum([values for values, _ in spectra], 0)
                shares = np.array([vectors[0] ** 2 for _, vectors in spectra])
                yield Quadrature(nodes, sizes[:, None] * shares)
