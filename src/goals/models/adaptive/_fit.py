"""Fit the adaptive kernel's two models, and average them by how well each predicts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from goals.mixed_model._dependence import Dependence
from goals.mixed_model._irls import fit_fixed_effects
from goals.models._posterior import Posterior
from goals.models._settings import MOST_TABLE_COLUMNS, MOST_TABLE_FEATURES
from goals.models._task import Task, some_rows
from goals.models.adaptive._chain import BLOCK_ROWS, Member
from goals.models.adaptive._matern import fit_matern
from goals.models.adaptive._shapes import Evaluated
from goals.models.adaptive._sparse import fit_sparse
from goals.models.adaptive._terms import Surface, Term
from goals.models.adaptive._vocabulary import Vocabulary
from goals.models.kernels._basis import Geometry, scaled_features
from goals.models.kernels._kernel import Kernel
from goals.utils._columns import ArrayColumns
from goals.utils._errors import InputError
from goals.utils._parallel import one_blas_pool
from goals.utils._types import Array

DRAWS = 320  # they give an sd within 4%
# The sparse model's terms were chosen with every row in view, which flatters its held-out errors.
# So its share starts only at the first of these stacking weights. From the second, it stands alone.
SPARSE_FROM, SPARSE_ALONE = 0.35, 0.9


@dataclass(frozen=True)
class FittedTerm:
    """`coefficients` has the posterior mean in its first column, and then the draws."""

    term: Term
    coefficients: Array


@dataclass(kw_only=True)
class AdaptivePosterior(Posterior):
    """Its `geometry` gives only the features' scales. `task` serves tests that need a kernel.

    `fixed_coefficients` are those of the intercept and the covariates, laid out as a term's.
    """

    terms: list[FittedTerm]
    fixed_coefficients: Array
    task: Task

    def function(
        self, at: Evaluated, draws: bool = False, features: frozenset[int] | None = None
    ) -> Array:
        """Rows × the mean and, if asked, the draws. `features` keeps the terms that have one."""
        total = np.zeros((len(at.X), self.fixed_coefficients.shape[1] if draws else 1))
        products = []
        for fitted in self.terms:
            coefficients = fitted.coefficients[:, : total.shape[1]]
            if (
                features is not None and not features & fitted.term.features
            ) or not coefficients.any():
                continue
            if isinstance(fitted.term, Surface):
                own = np.flatnonzero(coefficients.any(axis=0))  # the other draws are not its
                total[:, own] += fitted.term.times(at, coefficients[:, own])
            elif not draws:
                total += fitted.term.columns(at) @ coefficients
            else:  # with many draws, one large product is far quicker than one for each term
                products.append((fitted.term.columns(at).T, coefficients))
        if products:
            columns, stacked = map(np.vstack, zip(*products, strict=True))
            total += columns.T @ stacked
        return total


@one_blas_pool()
def fit_adaptively(task: Task, dependence: Dependence) -> AdaptivePosterior:
    _check_size(task)
    source = ArrayColumns(np.ascontiguousarray(task.source.take(slice(None))))
    training, spread = scaled_features(source, task.encoding, standardize=True)
    X = training.take(slice(None))
    fixed = task.fixed * np.sqrt(len(X))
    outcome = task.family.starting_at_zero(task.residual)
    if not outcome.is_linear:
        outcome = fit_fixed_effects(outcome, fixed)

    rows = np.sort(outcome.most_informative_first(some_rows(len(X), len(X)))[:BLOCK_ROWS])
    vocabulary = Vocabulary(X[rows], task.encoding, task.residual[rows])
    sparse = fit_sparse(vocabulary, rows, X, fixed, outcome, dependence, DRAWS)
    matern = fit_matern(sparse.chain, task.encoding, vocabulary.lines, DRAWS)
    share = _sparse_share(sparse.held_out, matern.held_out)
    # Each draw is one model's, so that intervals widen where the two disagree.
    is_sparse = np.diff(np.round(share * np.arange(DRAWS + 1))) > 0
    of_fixed, terms = _weighted(sparse, np.append(share, is_sparse))
    more_fixed, more_terms = _weighted(matern, np.append(1 - share, ~is_sparse))
    of_fixed += more_fixed
    variance = sparse.chain.sampler.spread
    latent = share * sparse.fitted + (1 - share) * matern.fitted
    family = sparse.chain.outcome.at(latent)
    family.check_separation(X)
    return AdaptivePosterior(
        geometry=Geometry(task.encoding, training, spread, Kernel("linear"), np.empty((0, 0))),
        alpha=np.zeros(len(X)),
        tau=variance,
        training=training,
        residual=task.residual,
        covariates=task.covariates,
        fixed=fixed @ of_fixed[:, 0],
        noise=(share * sparse.noise + (1 - share) * matern.noise) / variance,
        family=family,
        terms=terms + more_terms,
        fixed_coefficients=of_fixed,
        task=task,
    )


def _sparse_share(sparse: Array, matern: Array) -> float:
    """By stacking (Breiman 1996) of their leave-one-out errors. The weight is a posterior mean, so
    that it stays near a half where the rows cannot tell."""
    weights = np.linspace(0, 1, 101)
    squares = ((matern[:, None] + np.outer(sparse - matern, weights)) ** 2).sum(axis=0)
    weight = weights @ softmax(-len(sparse) / 2 * np.log(squares + 1e-300))
    return float(np.interp(weight, [SPARSE_FROM, SPARSE_ALONE], [0, 1]))


def _weighted(member: Member, weights: Array) -> tuple[Array, list[FittedTerm]]:
    """Its fixed effects' coefficients and its terms, with a weight for its mean and each draw."""
    ends = np.cumsum(member.chain.sampler.widths)[:-1]
    of_fixed, *of_terms = np.split(member.coefficients * weights, ends)
    pairs = zip(member.chain.terms, of_terms, strict=True)
    return of_fixed, [FittedTerm(term, own) for term, own in pairs if own.any()]


def _check_size(task: Task) -> None:
    features, columns = len(task.encoding.names), task.source.shape[1]
    if features > MOST_TABLE_FEATURES or columns > MOST_TABLE_COLUMNS:
        raise InputError(
            f"The adaptive kernel takes up to {MOST_TABLE_FEATURES} features, or "
            f"{MOST_TABLE_COLUMNS} columns with a category's levels, and here are {features:,} in "
            f"{columns:,}. Among so many, learn the weights of the rbf kernel instead "
            f"(--feature-weights learn)."
        )
