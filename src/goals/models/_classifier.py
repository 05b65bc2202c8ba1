"""A Gaussian process for cases and controls. This is ours, not the paper's."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from goals.mixed_model._likelihood import Bernoulli, Likelihood
from goals.models._process import Process
from goals.utils._errors import InputError, examples
from goals.utils._types import Array


class GaussianProcessClassifier(ClassifierMixin, Process):
    """The log-odds of a case are an intercept, the covariates and f ~ N(0, τK), fitted by Laplace's
    approximation.

    The parameters and attributes are those of `GaussianProcess`, with `noise` standing for 1/τ.

    Attributes
    ----------
    classes_ : the two labels, sorted. `explain` takes the second to be the case, unless its
        `target_class` names the first.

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
    ) -> Self:
        """y holds two labels of any kind. The rest is as for `GaussianProcess`."""
        self._fit(X, y, covariates, clusters, time)
        return self

    def decision_function(self, X: Any, covariates: Any = None) -> Array:
        """The log-odds of the second class. Without `covariates`, they are at their averages."""
        return self._latent(X, covariates)

    def predict_proba(self, X: Any, covariates: Any = None) -> Array:
        """The chance of each class, at the posterior mean of the log-odds."""
        return expit(np.outer(self._latent(X, covariates), [-1, 1]))

    def predict(self, X: Any, covariates: Any = None) -> Array:
        second = self._latent(X, covariates) > 0
        return self.classes_[second.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _target(self, y: Array) -> tuple[Array, Likelihood]:
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2:
            count = "only one class" if len(self.classes_) == 1 else f"{len(self.classes_)} classes"
            raise InputError(
                f"Only binary classification is supported, but y has {count}: "
                f"{examples(self.classes_.tolist())}."
            )
        return (cases := codes.astype(float)), Bernoulli(cases, 0 * cases)
