"""What the other features cannot predict of a tested one.

No null model is exactly right, and a real feature is partly a function of the others. So it would
explain some of the null model's error, and seem to matter. Once the other features are partialled
out of it as they are out of y (Robinson 1988), that bias is a product of two errors, and small.
This is the idea of the generalised covariance measure (Shah and Peters 2020).
"""

from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.special import chdtrc

from goals.association._smooth_basis import SmoothBasis
from goals.association._table_model import SCREENED, TableModel
from goals.mixed_model._dependence import Whitener, row_blocks
from goals.mixed_model._precision import column_span, project_out
from goals.mixed_model._reml import restricted_deviance
from goals.models._task import some_rows
from goals.models.kernels._warped import Warp, matern, whitening
from goals.utils._types import Array

RELATED_P = 0.01  # that an independent feature is taken to be related to any other
JOINING_P = 0.5  # once one is related, one that seems not to be may well matter given it
MOST_RELATED = 20
ROWS_PER_RELATED_COLUMN = 4
INDUCING_POINTS = 400
PENALTIES = np.geomspace(1e-3, 1e5, 33)[:, None]
# REML's penalty predicts best, but leaves behind the shrunken part, which is what biases a test.
UNDERSMOOTHING = 0.2
# That bias is harmless where y is too noisy to show it. So the ridge is no rougher than it would be
# for an error of the null model with so many times y's variance, or this variance in its link.
GREATEST_ERROR = 5


class Nuisance:
    def __init__(self, model: TableModel) -> None:
        self.model = model
        self.noise = model.gam.full.noise
        self._alone: dict[int, Array] = {}

    def related_to(self, members: Array) -> Array:
        """The other variables whose lines or bends are correlated with theirs, closest first."""
        log_p = self._independence[members].min(axis=0)
        log_p[members] = 0
        order = np.argsort(log_p, kind="stable")[:MOST_RELATED]
        if log_p.min() > np.log(RELATED_P / len(log_p)):
            return order[:0]
        order = order[log_p[order] < np.log(JOINING_P)]
        widths = np.cumsum([self.model.bases[k].plain.shape[1] for k in order])
        return order[widths <= self.model.data.rows / ROWS_PER_RELATED_COLUMN]

    def residuals(self, members: Array) -> list[Array]:
        """Each member's columns, less what the other variables predict of them."""
        if len(members) == 1 and members[0] in self._alone:
            return [self._alone[members[0]]]
        blocks = [self.model.bases[j].columns for j in members]
        if len(related := self.related_to(members)):
            ends = np.cumsum([block.shape[1] for block in blocks])
            blocks = np.hsplit(self._unexplained(np.hstack(blocks), related), ends[:-1])
        if len(members) == 1:
            self._alone[members[0]] = blocks[0]
        return blocks

    def _unexplained(self, F: Array, related: Array) -> Array:
        """By the related variables' lines, as fixed effects, and a ridge on their curves and their
        surface. Rows count as they do in the test. Where lines suffice, the ridge does nothing."""
        design = _Design(
            F, [self.model.bases[k] for k in related], [self._places[k] for k in related]
        )
        gram = design.gram(self.noise)
        count = design.lines
        slopes = np.linalg.lstsq(gram[:count, :count], gram[:count, count:], 1e-10)[0]
        gram = gram[count:, count:] - gram[count:, :count] @ slopes
        width = len(gram) - F.shape[1]
        values, vectors = np.linalg.eigh(gram[:width, :width])
        values = np.maximum(values, 0)
        scores = vectors.T @ gram[:width, width:]
        penalties = _reml_penalties(values, scores, np.diag(gram)[width:], len(F) - count)
        penalties = np.maximum(UNDERSMOOTHING * penalties, self._least_penalty)
        fitted = vectors @ (scores / (values[:, None] + penalties))
        weights = np.vstack([-fitted, np.eye(F.shape[1])])
        return design.times(np.vstack([-slopes @ weights, weights]))

    @cached_property
    def _least_penalty(self) -> float:
        outcome = self.model.data.outcome
        spread = outcome.observed.var() if outcome.is_linear else 1
        return float(self.model.gam.full.tau / (GREATEST_ERROR * spread))

    @cached_property
    def _places(self) -> list[Array]:
        return [x if x.shape[1] > 1 else Warp.of(x[:, 0])(x) for x in self.model.data.variables]

    @cached_property
    def _independence(self) -> Array:
        """Variables × variables: ln p by Pillai's trace, continued beyond the smallest float."""
        ones = column_span(self.noise.apply(np.ones((self.model.data.rows, 1))), 1e-8)
        spans = [
            column_span(project_out(ones, self.noise.apply(basis.up_to(SCREENED))), 1e-8)
            for basis in self.model.bases
        ]
        widths = np.array([span.shape[1] for span in spans])
        owners = np.repeat(np.eye(len(spans)), widths, axis=0)
        columns = np.hstack(spans, dtype=np.float32)
        weights = self.noise.weights
        effective_rows = weights.sum() ** 2 / (weights @ weights)  # Kish's
        trace = effective_rows * owners.T @ (columns.T @ columns) ** 2 @ owners
        dof = np.maximum(np.outer(widths, widths), 1)
        with np.errstate(divide="ignore"):
            return np.maximum(np.log(chdtrc(dof, trace)), -trace)


class _Design:
    """An intercept and lines, bends, a Matérn surface, and last the targets F. It is long and wide,
    and so is made a block of rows at a time."""

    def __init__(self, F: Array, bases: list[SmoothBasis], places: list[Array]) -> None:
        lines = [np.ones((len(F), 1)), *(basis.plain for basis in bases)]
        bends = [basis.columns[:, basis.plain.shape[1] :] for basis in bases]
        self._parts, self._targets = [*lines, *bends], F
        self._places = np.hstack(places) * np.sqrt(3 / len(bases))
        self._centres = self._places[some_rows(len(F), INDUCING_POINTS)]
        self.lines = sum(x.shape[1] for x in lines)
        # From the raw columns to those whose coefficients are independent, with one variance.
        self._scaling = block_diag(
            np.eye(self.lines),
            np.eye(sum(x.shape[1] for x in bends)) / np.sqrt(len(bases)),
            whitening(matern(self._centres, self._centres)),
            np.eye(F.shape[1]),
        )

    def gram(self, noise: Whitener) -> Array:
        blocks = noise.in_blocks(self._raw)
        return self._scaling.T @ sum(white.T @ white for _, white in blocks) @ self._scaling

    def times(self, coefficients: Array) -> Array:
        scaled = self._scaling @ coefficients
        return np.vstack([self._raw(rows) @ scaled for rows in row_blocks(len(self._targets))])

    def _raw(self, rows: slice) -> Array:
        kernel = matern(self._places[rows], self._centres)
        return np.hstack([*(x[rows] for x in self._parts), kernel, self._targets[rows]])


def _reml_penalties(values: Array, scores: Array, totals: Array, dof: int) -> Array:
    """For each target of a ridge regression, from the eigenvalues of ZᵀZ and Zᵀy in that basis."""
    quadratic = totals - (1 / (values + PENALTIES)) @ scores**2
    logdet = np.log1p(values / PENALTIES).sum(axis=1, keepdims=True)
    return PENALTIES[restricted_deviance(logdet, quadratic, dof).argmin(axis=0), 0]
