"""Gaussian-process regression."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin

from goals.models._process import Process
from goals.models.solvers._exact import ExactPosterior
from goals.utils._errors import examples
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

    Attributes
    ----------
    theta_, noise_, tau_ : the fitted θ, σ² and τ
    alpha_ : array of shape (samples,), the weights A⁻¹y
    loo_r2_ : leave-one-out R², with θ, σ² and the mean of y held fixed. It is NaN with learnt
        weights, which have seen every y, and if approximate: use scikit-learn's `cross_val_score`.
    feature_weights_ : array of shape (features,)
    inclusion_ : with learnt weights, each feature's posterior inclusion probability (PIP)
    solver_, approximation_error_ : the solver that was used, and a measure of its error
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

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        covariates: Any = None,
        *,
        clusters: Any = None,
        time: Any = None,
    ) -> Self:
        """Fit to X (samples × features), whose `category` columns are categorical features.

        `covariates` (samples × any number) are fixed effects. Text columns are dummy-coded.
        `clusters` has a label for each row, such as its subject, and `time` a number or a date.
        They change no score, but tests and intervals then allow for the noise that rows share.

        Returns
        -------
        GaussianProcess
            This estimator, fitted.
        """
        target = self._fit(X, y, covariates, clusters, time)
        self.loo_r2_ = np.nan
        if isinstance(posterior := self._posterior, ExactPosterior) and self.inclusion_ is None:
            known = ~self._covariates.fitted_exactly
            left_out = self.alpha_[known] / posterior.precision.diagonal()[known]
            spread = np.mean((target - target.mean())[known] ** 2) or 1
            self.loo_r2_ = float(1 - np.mean(left_out**2) / spread)
        self._warn_of_duplicates()
        return self

    def predict(self, X: Any, covariates: Any = None) -> Array:
        """The posterior mean. Without `covariates`, it is taken at their training averages.

        Returns
        -------
        array of shape (samples,)
        """
        return self._latent(X, covariates)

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
