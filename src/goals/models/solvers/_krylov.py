"""Products and solves with the linear kernel of packed features, which is never formed."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal

from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.models.solvers._packed import Packed

TOLERANCE, MOST_STEPS = 1e-3, 300
LANCZOS_STEPS = 20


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
        found = np.vstack([block @ given for _, block in self.packed.codes()])
        return found * (self.scale * self.packed.step)[:, None]

    def times(self, V: Array, kept: Array | None = None) -> Array:
        """KV, in one pass. `kept` (features × columns of V) says which features count for each."""
        given = (self.root[:, None] * self.project(V)).astype(np.float32)
        total, variance = np.zeros(V.shape[::-1], np.float32), (self.scale * self.packed.step) ** 2
        for span, block in self.packed.codes():
            inner = (block @ given) * variance[span, None].astype(np.float32)
            total += (inner if kept is None else inner * kept[span]).T @ block
        return self.project(self.root[:, None] * total.T)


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

    def corrections(self, kept: Array, noise: float, rest: float) -> Array:
        """C, such that I/(noise + rest) − UCUᵀ is near (K + noise·I)⁻¹ for the `kept` features."""
        inside = self.loadings[kept].T @ self.loadings[kept]
        identity = np.eye(len(inside))
        return identity / (noise + rest) - np.linalg.inv(inside + noise * identity)


def conjugate_gradients(
    operator: Operator,
    noise: float,
    right: Array,
    deflation: Deflation,
    rest: float,
    kept: Array | None = None,
) -> Array:
    """(K + noise·I)⁻¹ times each column. All the systems share each pass over the features."""
    U = deflation.vectors
    corrections = deflation.corrections(np.ones(len(deflation.loadings), dtype=bool), noise, rest)
    solution, residual = np.zeros_like(right), operator.project(right)
    goal, direction, previous = TOLERANCE**2 * (residual**2).sum(axis=0), 0 * residual, np.ones(1)
    with progress_bar(None, "Passes to solve") as bar:
        for _ in range(MOST_STEPS):
            if not (active := (residual**2).sum(axis=0) > goal).any():
                return solution
            guess = residual / (noise + rest) - U @ (corrections @ (U.T @ residual))
            size = (residual * guess).sum(axis=0)
            direction, previous = guess + size / previous * direction, np.where(size > 0, size, 1)
            own = direction[:, active]
            image = operator.times(own, None if kept is None else kept[:, active]) + noise * own
            length = size[active] / (own * image).sum(axis=0)
            solution[:, active] += length * own
            residual[:, active] -= length * image
            bar.update()
    warnings.warn("The approximate solver did not converge. Allow more noise.", stacklevel=2)
    return solution


def quadrature(operator: Operator, starts: Array) -> tuple[Array, Array]:
    """Lanczos's nodes and weights for each column v, with vᵀg(K)v near Σ weight × g(node)."""
    current = operator.project(starts)
    sizes, steps = (current**2).sum(axis=0), min(LANCZOS_STEPS, len(starts) // 2)
    current, before = current / np.sqrt(np.where(sizes > 0, sizes, 1)), 0 * current
    diagonal, beside = np.zeros((2, steps + 1, starts.shape[1]))
    with progress_bar(steps, "Passes for the variances") as bar:
        for step in range(steps):
            image = operator.times(current) - beside[step] * before
            diagonal[step] = (image * current).sum(axis=0)
            image -= diagonal[step] * current
            beside[step + 1] = np.linalg.norm(image, axis=0)
            before, current = current, image / np.maximum(beside[step + 1], 1e-300)
            bar.update()
    found = [
        eigh_tridiagonal(d[:steps], b[1:steps]) for d, b in zip(diagonal.T, beside.T, strict=True)
    ]
    nodes = np.maximum([values for values, _ in found], 0)
    return nodes, sizes[:, None] * np.array([vectors[0] ** 2 for _, vectors in found])
