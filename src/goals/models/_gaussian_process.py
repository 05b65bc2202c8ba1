"""Gaussian-process regression."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin

from goals.mixed_model.families._by_name import FAMILIES, check_options
from goals.mixed_model.families._family import Family
from goals.models._process import Process
from goals.models.kernels._basis import is_positive
from goals.models.solvers._exact import ExactPosterior
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

NEAR_ZERO_NOISE = 0.01  # below it, a pair of near-duplicates gets weights that dwarf the others'


class GaussianProcess(RegressorMixin, Process):
    """Centred y = f + ε, with f ~ N(0, τK) and ε ~ N(0, τσ²I).

    Parameters
    ----------
    kernel : "rbf", "linear", "laplacian", "cauchy", "matern32" (also "matern") or "matern52"
        Or "adaptive", which is ours: curves, steps and products beside a smooth surface, for tables
        of up to 300 features. It gives the truest local scores, and sets the other options itself.
    theta : "median", "inverse_features" or a positive number
        The kernel is a function of θ‖x − x′‖², or θ x·x′ if linear. "median" is one over the
        median squared distance between rows; "inverse_features" is 1/J.
    noise : "auto" or a positive number
        σ². "auto" maximises the restricted likelihood.
    standardize : bool
        Scale each feature to unit variance, which makes ξ a number of standard deviations.
    feature_weights : "equal", "learn", or numbers (in order, or by name with 1 for others)
        Each feature's squared difference counts by its weight. "equal" is the paper's model.
        "learn" is ours: it finds the features that matter, and so stays nonlinear among thousands.
    solver : "auto", "exact" or "approximate"
        "auto" is exact wherever that fits in memory. Beyond, it approximates, with a warning.
    outcome : "continuous", "count" or "survival"
        The last two are ours, and are for tables. f is then the log rate of a negative binomial
        count, or the log hazard of Cox's model, and `noise` stands for 1/τ.
    horizon : for survival, the time by which the risk of the event is predicted and scored
        The default is the median of y, to two digits.

    Attributes
    ----------
    theta_, noise_, tau_ : the fitted θ, σ² and τ
    alpha_ : array of shape (samples,), the weights A⁻¹y
    loo_r2_ : leave-one-out R², with θ, σ² and the mean of y held fixed. It is NaN with learnt
        weights, which have seen every y, and if the fit is approximate, weighted or has a link.
    feature_weights_ : array of shape (features,)
    inclusion_ : with learnt weights, each feature's posterior inclusion probability (PIP)
    solver_, approximation_error_ : the solver that was used, and a measure of its error
    horizon_, dispersion_ : the horizon that was used; and α in a count's variance, μ + αμ²
    converged_ : False if learning the weights stopped early, which also gives a warning

    References
    ----------
    Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, chapter 2.

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> model.loo_r2_ > 0.9
    True
    """

    def __init__(
        self,
        kernel: str = "rbf",
        theta: str | float = "median",
        noise: str | float = "auto",
        standardize: bool = True,
        feature_weights: Any = "equal",
        solver: str = "auto",
        outcome: str = "continuous",
        horizon: float | None = None,
    ) -> None:
        super().__init__(kernel, theta, noise, standardize, feature_weights, solver)
        self.outcome = outcome
        self.horizon = horizon

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        covariates: Any = None,
        *,
        clusters: Any = None,
        time: Any = None,
        space: Any = None,
        exposure: Any = None,
        event: Any = None,
        sample_weight: Any = None,
    ) -> Self:
        """Fit to X (samples × features), whose `category` columns are categorical features.

        `covariates` (samples × any number) are fixed effects. Text columns are dummy-coded.
        `clusters` has a label for each row, such as its subject, and `time` a number or a date.
        `space` has two coordinates. Tests and intervals then allow for the noise that rows share.

        A count may have an `exposure`, such as years at risk. For survival, y is the time of
        follow-up, and `event` is 1 where that ended in the event and 0 where it was censored.
        `sample_weight` says for how many of the population each row stands. Only the ratios of
        those weights count, and a row of weight 0 is left out.

        Returns
        -------
        GaussianProcess
            This estimator, fitted.
        """
        columns = {"exposure": exposure, "event": event}
        check_options(self._kind, columns | {"horizon": self.horizon}, str)
        if self.horizon is not None and not is_positive(self.horizon):
            raise InputError(f"horizon={self.horizon!r} is not a positive number.")
        by_row = {
            "clusters": clusters,
            "time": time,
            "space": space,
            "sample_weight": sample_weight,
        } | columns
        target = self._fit(X, y, self.horizon, covariates=covariates, **by_row)
        posterior = self._posterior
        self.horizon_ = posterior.family.facts.get("horizon")
        self.dispersion_ = posterior.family.facts.get("dispersion")
        self.loo_r2_ = np.nan
        if not posterior.family.is_linear:
            return self
        if isinstance(posterior, ExactPosterior) and self.inclusion_ is None:
            known = ~self._covariates.fitted_exactly
            left_out = self.alpha_[known] / posterior.precision.diagonal()[known]
            spread = np.mean((target - target.mean())[known] ** 2) or 1
            self.loo_r2_ = float(1 - np.mean(left_out**2) / spread)
        self._warn_of_duplicates()
        return self

    def predict(self, X: Any, covariates: Any = None) -> Array:
        """y, a count's rate for each unit of exposure, or the risk of the event by the horizon.

        It is taken at the posterior mean of f and, without `covariates`, at their averages.

        Returns
        -------
        array of shape (samples,)
        """
        latent = self._latent(X, covariates)
        return self._posterior.family.response(latent)

    @property
    def _kind(self) -> type[Family]:
        known = {name: kind for name, kind in FAMILIES.items() if not kind.most_labels}
        if not isinstance(self.outcome, str) or self.outcome not in known:
            raise InputError(
                f"outcome={self.outcome!r} is not one of {examples(known)}. For labels, use "
                f"GaussianProcessClassifier."
            )
        return known[self.outcome]

    def _target(self, y: Array) -> tuple[Array, type[Family]]:
        return np.asarray(y, dtype=float), self._kind

    def _warn_of_duplicates(self) -> None:
        if (
            self._basis
            and self.noise_ < NEAR_ZERO_NOISE
            and len(pairs := self._basis.near_duplicates)
        ):
            named = [f"{self._samples[a]} and {self._samples[b]}" for a, b in pairs]
            warnings.warn(
                f"{len(pairs)} pair(s) of near-duplicate rows meet a noise of only "
                f"{self.noise_:.2g}: rows {examples(named, 10)}. The fit must bend to explain any "
                f"difference in y within a pair, and that can dominate the scores. Drop one row "
                f"of each pair, or allow more noise.",
                stacklevel=3,
            )
