"""The adaptive kernel's second model: a Matérn surface with a weight for each feature (ARD), plus
an exponential kernel on each feature alone. Both see the features with their skew tamed.

It is rougher than any sum of a few terms, and so suits real features, which are related by curves.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, lapack
from scipy.optimize import minimize

from goals.mixed_model._dependence import Whitener
from goals.models._encoding import Encoding
from goals.models._task import some_rows
from goals.models.adaptive._chain import Chain, Member
from goals.models.adaptive._sampler import FLAT, LEAST_NOISE, Sampler
from goals.models.adaptive._shapes import Evaluated, Line, Rough, Shape, Warped
from goals.models.adaptive._terms import Product, Surface, Term
from goals.models.kernels._warped import distance_blocks
from goals.utils._types import Array

WEIGHT_ROWS = 700  # on which the kernel is learnt, in about a second
STEPS = 25  # of L-BFGS
WEIGHT_SPREAD = 2.0  # the prior sd of a log weight about their mean
OWN_SHARE = 0.02  # of that prior's variance, which even two copies of a feature do not share
MOST_USED_WHOLE = 1000  # rows; up to here every one is an inducing point
INDUCING_POINTS = 500
ROUGH_COLUMNS = 800  # for all features together
FEWEST_KNOTS, MOST_KNOTS = 4, 32
# A fit that predicts best shrinks too much for its intervals to hold the truth. So the draws come
# from a prior with so many times the variance, and with a line for each feature.
WIDER_PRIOR = 6.0


@dataclass(frozen=True)
class _Learnt:
    weights: Array
    surface: float
    rough: float
    noise: float


def fit_matern(other: Chain, encoding: Encoding, lines: list[Line], draws: int) -> Member:
    """At the rows' weights and shared noise that the `other` model has found."""
    X = other.X
    count = len(encoding.names)
    knots = int(np.clip(ROUGH_COLUMNS / count, FEWEST_KNOTS, MOST_KNOTS))
    places: list[Shape] = []
    roughs: list[Shape] = []
    for line in lines:
        is_number = line.feature not in encoding.levels
        warped = Warped.of(line.feature, line.columns[0], X)
        places.append(
            warped if is_number else Line(line.feature, line.columns, np.eye(len(line.columns)))
        )
        roughs.append(Rough.of(warped, X, knots) if is_number else places[-1])
    drawn = other.outcome.most_informative_first(some_rows(len(X), len(X)))
    learnt = _learn(other, np.sort(drawn[:WEIGHT_ROWS]), places, roughs)
    inducing = X[drawn if len(X) <= MOST_USED_WHOLE else drawn[:INDUCING_POINTS]]
    shares = learnt.weights / learnt.weights.sum()
    terms: list[Term] = [Surface.of(places, learnt.weights, inducing)]
    terms += [Product.alone(shape, X) for shape in (*roughs, *lines)]
    strict = [learnt.surface, *learnt.rough * shares, *np.zeros(count)]
    rough = WIDER_PRIOR * learnt.rough * (shares + shares.mean()) / 2
    wide = [WIDER_PRIOR * learnt.surface, *rough, *np.full(count, other.sampler.spread)]

    sampler = Sampler({}, other.sampler.spread, other.sampler.known, other.sampler.rng)
    sampler.widths.append(other.fixed.shape[1])
    for term in terms:
        sampler.add(term.kind, term.columns(Evaluated(X[:1])).shape[1])
    sampler.noise = learnt.noise
    sampler.variances = np.array([FLAT, *np.divide(strict, learnt.noise)])
    chain = Chain(sampler, terms, X, other.fixed, other.outcome, other.dependence)
    mean, held_out = chain.mean, chain.held_out()
    sampler.variances = np.array([FLAT, *np.divide(wide, learnt.noise)])
    chain.now = sampler.conditional(chain.data)
    return Member(chain, np.column_stack([mean, chain.draws(draws)]), learnt.noise, held_out)


def _learn(other: Chain, rows: Array, places: list[Shape], roughs: list[Shape]) -> _Learnt:
    """By the marginal likelihood of these rows' working response."""
    X = other.X[rows]
    y = other.outcome.working_response[rows]
    whitener = Whitener(other.dependence.on_rows(rows), other.outcome.weights[rows])
    noises = np.linalg.inv(whitener.solve(np.eye(len(rows))))
    spread = other.sampler.spread
    fixed = 10 * spread * other.fixed[rows] @ other.fixed[rows].T
    U, place_owner = _stacked(places, X)
    R, rough_owner = _stacked(roughs, X)
    count = len(places)
    prior = _prior_precision(U, place_owner)

    def objective(logs: Array) -> tuple[float, Array]:
        weights = np.exp(logs[:count])
        surface, rough, noise = np.exp(logs[count:])
        shares = weights / weights.sum()
        scaled = U * np.sqrt(3 * weights[place_owner])
        distance = np.vstack(list(distance_blocks(scaled, scaled)))
        decay = np.exp(-distance)
        smooth = surface * (1 + distance) * decay
        columns = R * np.sqrt(rough * shares[rough_owner])
        covariance = smooth + columns @ columns.T + fixed + noise * noises
        lower, failed = lapack.dpotrf(covariance, lower=1)
        if failed:  # the step was too long, and the search keeps its best point
            return np.inf, np.zeros(len(logs))
        alpha = cho_solve((lower, True), y, check_finite=False)
        inverse = lapack.dpotri(lower, lower=1)[0]
        # Half its inner product with a derivative of the kernel is that of the objective.
        W = inverse + np.tril(inverse, -1).T - np.outer(alpha, alpha)
        G = -surface / 2 * W * decay
        by_place = 2 * (G.sum(axis=1) @ scaled**2 - np.sum(scaled * (G @ scaled), axis=0))
        by_rough = np.bincount(rough_owner, np.sum(columns * (W @ columns), axis=0))
        of_weights = np.bincount(place_owner, by_place) + by_rough - shares * by_rough.sum()
        rest = np.sum(W * smooth), by_rough.sum(), noise * np.sum(W * noises)
        pull = prior @ logs[:count]
        value = y @ alpha / 2 + np.log(np.diag(lower)).sum() + logs[:count] @ pull / 2
        return value, np.append(of_weights / 2 + pull, np.divide(rest, 2))

    level = np.log(spread)
    noises_range = (0, 0) if other.sampler.known else (level + np.log(10 * LEAST_NOISE), level + 2)
    start = [*np.full(count, np.log(0.3 / count)), level, level - 1, np.log(other.sampler.noise)]
    bounds = [*[(-12, 4)] * count, *[(level - 9, level + 6)] * 2, noises_range]
    options = {"maxfun": STEPS, "maxiter": STEPS}
    found = minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return _Learnt(np.exp(found.x[:count]), *np.exp(found.x[count:]))


def _prior_precision(U: Array, owner: Array) -> Array:
    """Of the log weights, whose mean is free. Two are as correlated as their features' r² (the RV
    coefficient, for categories). Or chance would give one of two near copies all the weight."""
    centred = U - U.mean(axis=0)
    owners = np.eye(owner.max() + 1)[owner]
    shared = owners.T @ (centred.T @ centred) ** 2 @ owners
    sizes = np.sqrt(np.maximum(np.diag(shared), 1e-12))
    correlation = (1 - OWN_SHARE) * shared / np.outer(sizes, sizes)
    np.fill_diagonal(correlation, 1)
    precision = np.linalg.inv(correlation) / WEIGHT_SPREAD**2
    sums = precision.sum(axis=0)
    return precision - np.outer(sums, sums) / sums.sum()


def _stacked(shapes: list[Shape], X: Array) -> tuple[Array, Array]:
    """Their columns, and the shape of each."""
    blocks = [shape(X) for shape in shapes]
    return np.hstack(blocks), np.repeat(np.arange(len(blocks)), [b.shape[1] for b in blocks])
