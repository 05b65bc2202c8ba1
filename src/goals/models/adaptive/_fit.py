"""Fit the adaptive model: offer terms, grow more from the residuals, and then average over them."""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from goals.mixed_model._dependence import Dependence
from goals.mixed_model._irls import fit_fixed_effects
from goals.mixed_model._likelihood import Likelihood
from goals.models._feature_weights import learn_weights
from goals.models._posterior import Posterior
from goals.models._settings import MOST_TABLE_COLUMNS, MOST_TABLE_FEATURES
from goals.models._task import Task, some_rows
from goals.models.adaptive._chain import BLOCK_ROWS, Chain
from goals.models.adaptive._proposals import propose, propose_steps
from goals.models.adaptive._sampler import Sampler
from goals.models.adaptive._shapes import Evaluated
from goals.models.adaptive._terms import Product, Surface, Term, VaryingCoefficient
from goals.models.adaptive._vocabulary import Offer, Vocabulary
from goals.models.kernels._basis import Geometry, scaled_features
from goals.models.kernels._kernel import Kernel
from goals.utils._columns import ArrayColumns
from goals.utils._errors import InputError
from goals.utils._parallel import one_blas_pool
from goals.utils._types import Array

# Of many features, the likeliest get curves and join products. The others keep their lines.
MOST_CURVED = 30
MOST_LINE_PAIRS = 150  # up to here every pair of lines is offered, whatever the residuals say
LOG_ODDS_VARIANCE = 3.0  # about that of the logistic distribution: the scale of a binary signal
MOST_ROUNDS = 6  # of growth, which ends sooner if no proposal gets in
SWEEPS_IN_ROUND = 3
MOST_OFFERED_COLUMNS = 1800  # beyond it no further surfaces are offered, to bound a sweep's time
WEIGHT_ROWS = 700  # on which the surface's weights are learnt, in about a second
FEWEST_FOR_SURFACE = 30  # rows
INDUCING_POINTS = 400
MOST_USED_WHOLE = 1000  # rows; up to here all serve for both, which is a little more accurate
NEGLIGIBLE_WEIGHT = 1e-3  # of the weights' sum. Such a feature is left out of the surface.
# The surface's weights have seen y, which flatters it. Each costs this much of its log odds.
COST_OF_WEIGHT = 1.0
MOST_COST = 8  # nearly equal weights have been fitted no more than a few unequal ones
MOST_VARYING = 3  # shapes, those in the most products, that get a varying coefficient
BURN_IN = 4  # sweeps; the chain is already near its mode, from the rounds of growth
SWEEPS = 20  # the coefficients are integrated out, so few sweeps give a steady mean
LENIENT_SWEEPS = 8
MANY_ROWS = 5000  # so many leave little doubt about which terms matter
LENIENCE = 3.0  # in log odds; it about undoes the prior's claim that a kind of term is rare
DRAWS = 320  # they give an sd within 4%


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
                total += fitted.term.times(at, coefficients)
            elif not draws:
                total += fitted.term.columns(at) @ coefficients
            else:  # with many draws, one large product is far quicker than one for each term
                products.append((fitted.term.columns(at).T, coefficients))
        if products:
            columns, stacked = map(np.vstack, zip(*products, strict=True))
            total += columns.T @ stacked
        return total


@one_blas_pool()
def fit_adaptively(
    task: Task, dependence: Dependence, with_surface: bool = True
) -> AdaptivePosterior:
    _check_size(task)
    source = ArrayColumns(np.ascontiguousarray(task.source.take(slice(None))))
    training, spread = scaled_features(source, task.encoding, standardize=True)
    X = training.take(slice(None))
    fixed = task.fixed * np.sqrt(len(X))
    outcome = task.likelihood.starting_at_zero(task.residual)
    if not outcome.is_continuous:
        outcome = fit_fixed_effects(outcome, fixed)

    # Terms are sought on some rows, and then weighed on all.
    rows = np.sort(outcome.most_informative_first(some_rows(len(X), len(X)))[:BLOCK_ROWS])
    vocabulary = Vocabulary(X[rows], task.encoding)
    variance = (task.residual.var() or 1) if outcome.is_continuous else LOG_ODDS_VARIANCE
    known_noise = not outcome.is_continuous
    sampler = Sampler(vocabulary.log_choices(), variance, known_noise, np.random.default_rng(0))
    sampler.widths.append(fixed.shape[1])
    chain = Chain(
        sampler, [], X[rows], fixed[rows], outcome.on_rows(rows), dependence.on_rows(rows)
    )
    _Growth(chain, vocabulary).run(task if with_surface else None, X)
    if len(rows) < len(X):
        chain = _on_all_rows(chain, X, fixed, outcome, dependence)

    coefficients, noise = _average(chain)
    of_fixed, *of_terms = np.split(coefficients, np.cumsum(sampler.widths)[:-1])
    terms = [FittedTerm(*pair) for pair in zip(chain.terms, of_terms, strict=True) if pair[1].any()]
    return AdaptivePosterior(
        geometry=Geometry(task.encoding, training, spread, Kernel("linear"), np.empty((0, 0))),
        alpha=np.zeros(len(X)),
        tau=variance,
        training=training,
        residual=task.residual,
        covariates=task.covariates,
        fixed=fixed @ of_fixed[:, 0],
        noise=noise / variance,
        likelihood=outcome.at(chain.predictor(coefficients[:, 0])),
        terms=terms,
        fixed_coefficients=of_fixed,
        task=task,
    )


def _check_size(task: Task) -> None:
    features, columns = len(task.encoding.names), task.source.shape[1]
    if features > MOST_TABLE_FEATURES or columns > MOST_TABLE_COLUMNS:
        raise InputError(
            f"The adaptive kernel takes up to {MOST_TABLE_FEATURES} features, or "
            f"{MOST_TABLE_COLUMNS} columns with a category's levels, and here are {features:,} in "
            f"{columns:,}. Among so many, learn the weights of the rbf kernel instead "
            f"(--feature-weights learn)."
        )


class _Growth:
    def __init__(self, chain: Chain, vocabulary: Vocabulary) -> None:
        self.chain = chain
        self.vocabulary = vocabulary
        self.offered: set[frozenset] = set()

    def run(self, task: Task | None, X: Array) -> None:
        """The surface comes last, or it would blur the steps before they are found."""
        vocabulary = self.vocabulary
        chain = self.chain
        self._offer(("line", (line,)) for line in vocabulary.lines)
        chain.reweigh()
        self._settle()
        pairs = list(combinations(range(vocabulary.count), 2))
        if len(pairs) <= MOST_LINE_PAIRS:
            self._offer(vocabulary.product_of_lines(*pair) for pair in pairs)
            self._settle()
        self._offer_steps()
        self._grow(MOST_ROUNDS)
        if task and len(X) >= FEWEST_FOR_SURFACE and task.residual.any():
            chain.add([self._surface(task, X)])
            self._settle()
            self._grow(1)
        if len(X) < MANY_ROWS:
            self._offer_varying_coefficients()

    def _offer_varying_coefficients(self) -> None:
        """What interacts with a few features often does so weakly with more.

        Without these terms the model would be sure that it does not, and its intervals too narrow.
        """
        vocabulary = self.vocabulary
        at = self.chain.at
        included = [term for term in self._included() if isinstance(term, Product)]
        interacting = Counter(
            shape
            for term in included
            for shape in term.shapes
            if len(term.shapes) > 1 and at[shape].shape[1] == 1
        )
        in_model = {feature for term in included for feature in term.features}
        terms = []
        for shape, _ in interacting.most_common(MOST_VARYING):
            modifiers = vocabulary.lines_and_curves(sorted(in_model - {shape.feature}))
            terms.append(VaryingCoefficient.of(shape, modifiers, at))
        self.chain.add(terms)

    def _offer_steps(self) -> None:
        """Before any curve is in. A wavy one would imitate a step well enough to hide it."""
        shapes = [s for j in self._likely_features() for s in self.vocabulary.single_columns(j)]
        steps = propose_steps(self.chain.X, shapes, self.chain.residuals())
        self._offer(("step", step) for step in steps)

    def _grow(self, rounds: int) -> None:
        vocabulary = self.vocabulary
        chain = self.chain
        for _ in range(rounds):
            likely = self._likely_features()
            if self._offer(offer for j in likely for offer in vocabulary.curves(j)):
                self._settle()
            shapes = [shape for j in likely for shape in vocabulary.single_columns(j)]
            parents = [
                term.shapes
                for term in self._included()
                if isinstance(term, Product) and len(term.shapes) <= 2 and term.chosen.shape[1] == 1
            ]
            products = propose(chain.X, shapes, parents, chain.residuals())
            added = self._offer(
                offer for product in products for offer in vocabulary.with_product(product)
            )
            if not added or not self._settle()[-added:].any():
                return

    def _settle(self) -> Array:
        included = self.chain.sweep(SWEEPS_IN_ROUND)
        self.chain.reweigh()
        return included

    def _included(self) -> list[Term]:
        variances = self.chain.sampler.variances[1:]
        return [
            term for term, variance in zip(self.chain.terms, variances, strict=True) if variance
        ]

    def _likely_features(self) -> list[int]:
        """Those in the model, and then those whose shapes or products best match the residuals."""
        vocabulary = self.vocabulary
        if vocabulary.count <= MOST_CURVED:
            return list(range(vocabulary.count))
        X = self.chain.X
        residuals = self.chain.residuals().values
        standard = X / np.maximum(X.std(axis=0), 1e-12)
        with_others = np.abs((standard * residuals[:, None]).T @ standard).max(axis=1)
        evidence = np.maximum.reduceat(with_others, vocabulary.encoding.starts[:-1])
        for j in range(vocabulary.count):
            columns = np.hstack([shape(X) for shape in vocabulary.single_columns(j)])
            alone = np.abs(residuals @ columns) / np.maximum(columns.std(axis=0), 1e-12)
            evidence[j] = max(evidence[j], 1.4 * alone.max())  # it is the best of fewer tries
        for term in self._included():
            evidence[list(term.features)] += evidence.max() * isinstance(term, Product)
        return sorted(np.argsort(-evidence, kind="stable")[:MOST_CURVED].tolist())

    def _offer(self, offers: Iterable[Offer]) -> int:
        """Gives how many are new."""
        room = MOST_OFFERED_COLUMNS - sum(self.chain.sampler.widths)
        terms = []
        for kind, shapes in offers:
            if frozenset(shapes) in self.offered or (kind == "pair surface" and room <= 0):
                continue
            self.offered.add(frozenset(shapes))
            if term := Product.of(kind, shapes, self.chain.at):
                terms.append(term)
                room -= term.chosen.shape[1]
        self.chain.add(terms)
        return len(terms)

    def _surface(self, task: Task, X: Array) -> Surface:
        drawn = task.likelihood.most_informative_first(some_rows(len(X), len(X)))
        is_small = len(X) <= MOST_USED_WHOLE
        for_weights = drawn if is_small else drawn[:WEIGHT_ROWS]
        inducing = drawn if is_small else drawn[:INDUCING_POINTS]
        with warnings.catch_warnings(action="ignore"):  # the sampler will judge the result
            _, weights = learn_weights(replace(task.on_rows(np.sort(for_weights)), kernel="rbf"))
        weights = np.where(weights > NEGLIGIBLE_WEIGHT * weights.sum(), weights, 0)
        effective_count = weights.sum() ** 2 / (weights @ weights)
        self.chain.sampler.log_choices["surface"] = COST_OF_WEIGHT * min(effective_count, MOST_COST)
        roots = np.repeat(np.sqrt(weights), np.diff(task.encoding.starts))
        features = frozenset(np.flatnonzero(weights).tolist())
        return Surface.of(features, roots, self.chain.X, X[inducing])


def _on_all_rows(
    chain: Chain, X: Array, fixed: Array, outcome: Likelihood, dependence: Dependence
) -> Chain:
    """With the terms that have a chance, or that cost only a column."""
    sampler = chain.sampler
    likely = chain.sweep(2 * SWEEPS_IN_ROUND) > 0
    kept = np.flatnonzero(likely | (np.array(sampler.widths[1:]) == 1))
    columns = np.repeat(np.isin(np.arange(-1, len(likely)), [-1, *kept]), sampler.widths)
    coefficients = chain.mean[columns]
    sampler.keep(np.append(0, kept + 1))
    fitted = replace(chain.dependence, clusters=dependence.clusters, time=dependence.time)
    whole = Chain(sampler, [chain.terms[i] for i in kept], X, fixed, outcome, fitted)
    if not outcome.is_continuous:
        whole.outcome = outcome.at(whole.predictor(coefficients))
        whole.reweigh()
    return whole


def _average(chain: Chain) -> tuple[Array, float]:
    """Every column's posterior mean and then its draws; and the noise's variance.

    The strict prior gives the best scores, but is too sure that a weak term is absent. So half of
    the draws come from a lenient one, and intervals measure their spread about the strict mean.
    """
    sampler = chain.sampler
    width = sum(sampler.widths)
    thinning = 2 if len(chain.X) >= MANY_ROWS else 1
    strict_sweeps = SWEEPS // thinning
    lenient_sweeps = LENIENT_SWEEPS // thinning
    for _ in range(2):
        chain.sweep(BURN_IN // 2)
        chain.reweigh()
    means = []
    noises = []
    draws = []
    for _ in range(strict_sweeps):
        chain.sweep()
        means.append(chain.mean)
        noises.append(sampler.noise)
        draws.append(_draws(chain, DRAWS // 2 // strict_sweeps, width))
    sampler.log_choices = {
        kind: max(odds - LENIENCE, 0) for kind, odds in sampler.log_choices.items()
    }
    sampler.log_choices[VaryingCoefficient.kind] = -LENIENCE  # that is, taken to be there
    for _ in range(lenient_sweeps):
        chain.sweep()
        draws.append(_draws(chain, DRAWS // 2 // lenient_sweeps, width))
    return np.column_stack([np.mean(means, axis=0), *draws]), float(np.mean(noises))


def _draws(chain: Chain, count: int, width: int) -> Array:
    now = chain.now
    errors = np.sqrt(chain.sampler.noise) * chain.sampler.rng.standard_normal(
        (len(now.active), count)
    )
    return now.coefficients(now.white_moments[:, None] + errors, width)
