"""Products and solves with the linear kernel of packed features, which is never formed."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy.linalg import eigh_tridiagonal

from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.models.solvers._packed import Blocks, Packed

TOLERANCE, MOST_STEPS, LANCZOS_STEPS = 1e-3, 300, 40


@dataclass
class Operator:
    """K = ZZᵀ, where Z is the features times `scale`, with each row times its `root` weight, and
    with the orthonormal `fixed` projected out."""

    packed: Packed
    scale: Array
    root: Array
    fixed: Array

    def project(self, V: Array) -> Array:
        return V - self.fixed @ (self.fixed.T @ V)

    def loadings(self, V: Array) -> Array:
        """ZᵀV."""
        given = (self.root[:, None] * self.project(V)).astype(np.float32)
        parts = self.packed.sweep(lambda blocks: np.vstack([block @ given for _, block in blocks]))
        return np.vstack(list(parts)) * (self.scale * self.packed.step)[:, None]

    def sizes(self) -> Array:
        """The diagonal of ZᵀZ, and 0 for a feature that `fixed` spans."""
        packed, weights = self.packed, (self.root**2).astype(np.float32)
        means = ((packed.centre - packed.low) / packed.step).astype(np.float32)
        fixed = (self.root[:, None] * self.fixed).astype(np.float32)

        def of_block(span: slice, block: Array) -> Array:
            block -= means[span, None]
            spanned = ((block @ fixed) ** 2).sum(axis=1)
            whole = np.square(block, out=block) @ weights
            return np.where(spanned < (1 - 1e-4) * whole, whole - spanned, 0)

        parts = packed.sweep(lambda blocks: np.concatenate([of_block(*own) for own in blocks]))
        return np.concatenate(list(parts)) * (self.scale * packed.step) ** 2

    def times(self, V: Array, kept: Array | None = None) -> Array:
        """KV, in one pass. `kept` (features × columns of V) says which features count for each."""
        given = (self.root[:, None] * self.project(V)).astype(np.float32)
        variance = ((self.scale * self.packed.step)[:, None] ** 2).astype(np.float32)

        def of_part(blocks: Blocks) -> Array:
            total, term = np.zeros((2, *V.shape[::-1]), np.float32)
            for span, block in blocks:
                inner = (block @ given) * variance[span]
                total += np.matmul(
                    (inner if kept is None else inner * kept[span]).T, block, out=term
                )
            return total

        return self.project(self.root[:, None] * reduce(np.add, self.packed.sweep(of_part)).T)


@dataclass
class Deflation:
    """K's leading eigenvectors U, and ZᵀU. They hold the population structure and the families."""

    vectors: Array
    loadings: Array

    @classmethod
    def of(cls, operator: Operator, rank: int, rng: np.random.Generator) -> "Deflation":
        vectors = rng.standard_normal((len(operator.root), rank))
        for _ in range(2):
            vectors = np.linalg.qr(operator.project(np.linalg.qr(operator.times(vectors))[0]))[0]
        return cls(vectors, operator.loadings(vectors))

    def inside(self, without: Array) -> Array:
        """UᵀKU, where K lacks these features."""
        return self._whole - self.loadings[without].T @ self.loadings[without]

    @cached_property
    def _whole(self) -> Array:
        return self.loadings.T @ self.loadings

    def preconditioned(self, V: Array, noise: Array, rest: float) -> Array:
        """Near (K + noise·I)⁻¹V, where K is taken to be `rest`·I beside U."""
        values, turn = np.linalg.eigh(self._whole)
        change = 1 / (values[:, None] + noise) - 1 / (noise + rest)
        return V / (noise + rest) + self.vectors @ (
            turn @ (change * (turn.T @ (self.vectors.T @ V)))
        )


def conjugate_gradients(
    operator: Operator,
    noise: float | Array,
    right: Array,
    deflation: Deflation,
    rest: float,
    kept: Array | None = None,
    tolerance: float | Array = TOLERANCE,
) -> Array:
    """(K + noise·I)⁻¹ times each column. All the systems share each pass over the features."""
    solution, residual = np.zeros_like(right), operator.project(right)
    goal, direction = tolerance**2 * (residual**2).sum(axis=0), np.zeros_like(right)
    noises, previous = np.broadcast_to(noise, len(goal)), np.ones(len(goal))
    with progress_bar(None, "Passes to solve") as bar:
        for _ in range(MOST_STEPS):
            if not (active := np.einsum("ij,ij->j", residual, residual) > goal).any():
                return solution
            guess = deflation.preconditioned(left := residual[:, active], noises[active], rest)
            size = np.einsum("ij,ij->j", left, guess)
            own = guess + size / previous[active] * direction[:, active]
            direction[:, active], previous[active] = own, size
            image = operator.times(own, None if kept is None else kept[:, active])
            image += noises[active] * own
            length = size / np.einsum("ij,ij->j", own, image)
            solution[:, active] += length * own
            residual[:, active] = left - length * image
            bar.update()
    warnings.warn("The approximate solver did not converge. Allow more noise.", stacklevel=2)
    return solution


def quadratures(times: Callable[[Array], Array], starts: Array) -> Iterator[tuple[Array, Array]]:
    """Lanczos's nodes and weights for each column v, with vᵀg(K)v near Σ weight × g(node). Each
    comes two passes after the one before, and is better."""
    sizes, steps = (starts**2).sum(axis=0), min(LANCZOS_STEPS, len(starts) // 2)
    current, before = starts / np.sqrt(np.where(sizes > 0, sizes, 1)), 0 * starts
    diagonal, beside = np.zeros((2, steps + 1, starts.shape[1]))
    with progress_bar(None, "Passes for the variances") as bar:
        for step in range(1, steps + 1):
            image = times(current) - beside[step - 1] * before
            diagonal[step] = (image * current).sum(axis=0)
            image -= diagonal[step] * current
            beside[step] = np.linalg.norm(image, axis=0)
            before, current = current, image / np.maximum(beside[step], 1e-300)
            bar.update()
            if (steps - step) % 2 == 0:
                found = list(map(eigh_tridiagonal, diagonal[1 : step + 1].T, beside[1:step].T))
                weights = sizes[:, None] * np.array([vectors[0] ** 2 for _, vectors in found])
                yield np.maximum([values for values, _ in found], 0), weights
