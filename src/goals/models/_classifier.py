"""A Gaussian process for two or more classes. This is ours, not the paper's."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from goals.mixed_model.families._bernoulli import Bernoulli, Classes
from goals.mixed_model.families._family import Family
from goals.models._process import Process
from goals.utils._errors import InputError, examples
from goals.utils._types import Array


class GaussianProcessClassifier(ClassifierMixin, Process):
    """The log-odds of a case are an intercept, the covariates and f ~ N(0, τK), fitted by Laplace's
    approximation. Of several classes, each is fitted against the rest, and their probabilities are
    then scaled to add up to 1.

    The parameters and attributes are those of `GaussianProcess`, with `noise` standing for 1/τ.
    With several classes, `noise_`, `tau_` and `alpha_` have an entry for each.

    Attributes
    ----------
    classes_ : the labels, sorted. Of two, `explain` takes the second to be the case, unless its
        `target_class` names the first. Of more, `target_class` must name one.

    References
    ----------
    Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, chapter 3.

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> status = np.where(y > 0, "case", "control")
    >>> model = goals.GaussianProcessClassifier().fit(X, status)
    >>> bool(goals.explain(model, X, target_class="case").table.loc[0, "mean"] > 0)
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
        space: Any = None,
        sample_weight: Any = None,
    ) -> Self:
        """y holds labels of any kind. The rest is as for `GaussianProcess`."""
        by_row = {
            "clusters": clusters,
            "time": time,
            "space": space,
            "sample_weight": sample_weight,
        }
        self._fit(X, y, None, covariates=covariates, **by_row)
        return self

    def decision_function(self, X: Any, covariates: Any = None) -> Array:
        """The log-odds of the second of two classes, or of each of several against the rest.
        Without `covariates`, they are at their averages."""
        return self._latent(X, covariates)

    def predict_proba(self, X: Any, covariates: Any = None) -> Array:
        """The chance of each class, at the posterior mean of the log-odds."""
        chances = expit(self._log_odds(X, covariates))
        return chances / chances.sum(axis=1, keepdims=True)

    def predict(self, X: Any, covariates: Any = None) -> Array:
        likeliest = self._log_odds(X, covariates).argmax(axis=1)
        return self.classes_[likeliest]

    def _log_odds(self, X: Any, covariates: Any) -> Array:
        latent = self._latent(X, covariates)
        return latent if latent.ndim == 2 else np.outer(latent, [-1, 1])

    def _target(self, y: Array) -> tuple[Array, type[Family]]:
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if not 2 <= (count := len(self.classes_)) <= Classes.most_labels:
            raise InputError(
                f"y must have from 2 to {Classes.most_labels} classes, but has "
                f"{'only one class' if count == 1 else count}: {examples(self.classes_.tolist())}."
            )
        return codes.astype(float), Bernoulli if count == 2 else Classes
