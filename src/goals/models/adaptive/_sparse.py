"""The adaptive kernel's first model: a few simple terms. They are offered, grown from the
residuals, and then averaged over."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from goals.mixed_model._dependence import Dependence
from goals.mixed_model.families._family import Family
from goals.models.adaptive._chain import Chain, Member
from goals.models.adaptive._proposals import propose, propose_steps
from goals.models.adaptive._sampler import Sampler
from goals.models.adaptive._terms import Product, Term, VaryingCoefficient
from goals.models.adaptive._vocabulary import Offer, Vocabulary
from goals.utils._types import Array

# Of many features, the likeliest get curves and join products. The others keep their lines.
MOST_CURVED = 30
MOST_LINE_PAIRS = 150  # up to here every pair of lines is offered, whatever the residuals say
LINK_VARIANCE = 3.0  # about that of the logistic distribution: the scale of a signal under a link
MOST_ROUNDS = 6  # of growth, which ends sooner if no proposal gets in
SWEEPS_IN_ROUND = 3
MOST_OFFERED_COLUMNS = 1800  # beyond it no further surfaces are offered, to bound a sweep's time
MOST_VARYING = 3  # shapes, those in the most products, that get a varying coefficient
BURN_IN = 4  # sweeps; the chain is already near its mode, from the rounds of growth
SWEEPS = 20  # the coefficients are integrated out, so few sweeps give a steady mean
LENIENT_SWEEPS = 8
MANY_ROWS = 5000  # so many leave little doubt about which terms matter
LENIENCE = 3.0  # in log odds; it about undoes the prior's claim that a kind of term is rare


def fit_sparse(
    vocabulary: Vocabulary,
    rows: Array,
    X: Array,
    fixed: Array,
    outcome: Family,
    dependence: Dependence,
    draws: int,
) -> Member:
    """Terms are sought on these `rows`, and then weighed on all."""
    known_noise = not outcome.is_linear
    variance = LINK_VARIANCE if known_noise else outcome.observed.var() or 1
    sampler = Sampler(vocabulary.log_choices(), variance, known_noise, np.random.default_rng(0))
    sampler.widths.append(fixed.shape[1])
    chain = Chain(
        sampler, [], X[rows], fixed[rows], outcome.on_rows(rows), dependence.on_rows(rows)
    )
    _Growth(chain, vocabulary).run(len(X))
    if len(rows) < len(X):
        chain = _on_all_rows(chain, X, fixed, outcome, dependence)
    return _average(chain, draws)


class _Growth:
    def __init__(self, chain: Chain, vocabulary: Vocabulary) -> None:
        self.chain = chain
        self.vocabulary = vocabulary
        self.offered: set[frozenset] = set()

    def run(self, all_rows: int) -> None:
        vocabulary = self.vocabulary
        chain = self.chain
        self._offer(("line", (vocabulary.lines[j],)) for j in vocabulary.order)
        chain.reweigh()
        self._settle()
        pairs = list(combinations(vocabulary.order, 2))
        if len(pairs) <= MOST_LINE_PAIRS:
            self._offer(vocabulary.product_of_lines(*pair) for pair in pairs)
            self._settle()
        self._offer_steps()
        self._grow(MOST_ROUNDS)
        if all_rows < MANY_ROWS:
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
            modifiers = vocabulary.lines_and_curves(vocabulary.in_order(in_model - {shape.feature}))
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
            return vocabulary.order
        X = self.chain.X
        residuals = self.chain.residuals().values
        standard = X / np.maximum(X.std(axis=0), 1e-12)
        with_others = np.abs((standard * residuals[:, None]).T @ standard).max(axis=1)
        evidence = np.maximum.reduceat(with_others, vocabulary.encoding.starts[:-1])
        for j in range(vocabulary.count):
            columns = np.hstack([shape(X) for shape in vocabulary.single_columns(j)])
            alone = np.abs(residuals @ columns) / np.maximum(columns.std(axis=0), 1e-12)
            evidence[j] = max(evidence[j], 1.4 * alone.max())  # it is the best of fewer tries
        strongest = evidence.max()
        for term in self._included():
            evidence[list(term.features)] += strongest * isinstance(term, Product)
        return vocabulary.in_order(np.argsort(-evidence, kind="stable")[:MOST_CURVED].tolist())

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


def _on_all_rows(
    chain: Chain, X: Array, fixed: Array, outcome: Family, dependence: Dependence
) -> Chain:
    """With the terms that have a chance, or that cost only a column."""
    sampler = chain.sampler
    likely = chain.sweep(2 * SWEEPS_IN_ROUND) > 0
    kept = np.flatnonzero(likely | (np.array(sampler.widths[1:]) == 1))
    columns = np.repeat(np.isin(np.arange(-1, len(likely)), [-1, *kept]), sampler.widths)
    coefficients = chain.mean[columns]
    sampler.keep(np.append(0, kept + 1))
    found = chain.dependence
    fitted = replace(dependence, cluster=found.cluster, serial=found.serial, reach=found.reach)
    whole = Chain(sampler, [chain.terms[i] for i in kept], X, fixed, outcome, fitted)
    if not outcome.is_linear:
        whole.outcome = outcome.at(whole.predictor(coefficients))
        whole.reweigh()
    return whole


def _average(chain: Chain, count: int) -> Member:
    """The strict prior gives the best scores, but is too sure that a weak term is absent. So half
    of the draws come from a lenient one."""
    sampler = chain.sampler
    thinning = 2 if len(chain.X) >= MANY_ROWS else 1
    strict_sweeps = SWEEPS // thinning
    lenient_sweeps = LENIENT_SWEEPS // thinning
    for _ in range(2):
        chain.sweep(BURN_IN // 2)
        chain.reweigh()
    means = []
    noises = []
    draws = []
    held_out = []
    for sweep in range(strict_sweeps):
        chain.sweep()
        means.append(chain.mean)
        noises.append(sampler.noise)
        draws.append(chain.draws(count // 2 // strict_sweeps))
        if sweep % thinning**2 == 0:
            held_out.append(chain.held_out())
    sampler.log_choices = {
        kind: max(odds - LENIENCE, 0) for kind, odds in sampler.log_choices.items()
    }
    sampler.log_choices[VaryingCoefficient.kind] = -LENIENCE  # that is, taken to be there
    for _ in range(lenient_sweeps):
        chain.sweep()
        draws.append(chain.draws(count // 2 // lenient_sweeps))
    coefficients = np.column_stack([np.mean(means, axis=0), *draws])
    return Member(chain, coefficients, float(np.mean(noises)), np.mean(held_out, axis=0))
