"""The posterior of scikit-learn's Gaussian process."""

from typing import Any

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from goals.mixed_model._precision import CholeskyPrecision
from goals.models._encoding import Encoding
from goals.models._posterior import Posterior
from goals.models.kernels._basis import Geometry
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled, moments
from goals.models.solvers._exact import ExactPosterior
from goals.utils._columns import ArrayColumns


def from_sklearn(model: Any) -> Posterior | None:
    """The posterior of a fitted, single-output scikit-learn RBF process; None for other models."""
    if type(model) is not GaussianProcessRegressor or not hasattr(model, "alpha_"):
        return None
    terms = [t for t in _flatten(model.kernel_, kernels.Sum) if not _cancels(t)]
    factors = _flatten(terms[0], kernels.Product) if len(terms) == 1 else []
    shapes = [f for f in factors if type(f) is not kernels.ConstantKernel]
    single = model.alpha_.size == len(model.alpha_)
    if not single or len(shapes) != 1 or type(shapes[0]) is not kernels.RBF:
        return None
    amplitude = np.prod([f.constant_value for f in factors if f is not shapes[0]])
    y_scale = float(np.ravel(model._y_train_std)[0])  # noqa: SLF001 (it has no public name)
    source = ArrayColumns(np.asarray(model.X_train_, dtype=float))
    centre, spread = moments(source)
    features = Scaled(source, centre, np.broadcast_to(shapes[0].length_scale, centre.shape))
    kernel = Kernel("rbf", 0.5)
    return ExactPosterior(
        geometry=Geometry(
            Encoding.of(source), features, spread, kernel, kernel.base(features, features)
        ),
        training=features,
        precision=CholeskyPrecision(model.L_ / np.sqrt(amplitude)),
        alpha=model.alpha_.ravel() * amplitude * y_scale,
        tau=amplitude * y_scale**2,
        residual=np.ravel(model.y_train_) * y_scale,
        covariates=np.empty((len(model.alpha_), 0)),
    )


def _flatten(kernel: Any, operation: Any) -> list[Any]:
    if type(kernel) is not operation:
        return [kernel]
    return _flatten(kernel.k1, operation) + _flatten(kernel.k2, operation)


def _cancels(term: Any) -> bool:
    """Noise and constant terms drop out of a difference between two predictions."""
    inert = (kernels.WhiteKernel, kernels.ConstantKernel)
    return all(type(factor) in inert for factor in _flatten(term, kernels.Product))
