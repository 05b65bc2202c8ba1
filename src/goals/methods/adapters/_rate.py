"""RATE on a Gaussian process."""

from goals.methods._design import Design
from goals.methods._factor_specs import Factor
from goals.models._settings import MODEL_SETTINGS
from goals.models.kernels._profiles import PROFILES
from goals.utils._schema import choice
from goals.utils._types import Array

TITLE = "RATE"
CITATION = "Crawford, Flaxman, Runcie and West (2019)"
SETTINGS = (
    MODEL_SETTINGS
    | {"kernel": choice(*PROFILES)}
    | {"projection": choice("least_squares", "covariance")}
)


def factors(*, kernel: str, theta: str | float, projection: str, **_: object) -> list[Factor]:
    rate = Factor("rate", kernel, theta, projection)
    return [rate.basis, rate]


def score(
    design: Design,
    y: Array,
    *,
    seed: int,
    threads: int,
    kernel: str,
    theta: str | float,
    noise: str | float,
    projection: str,
) -> Array:
    from goals.importance._rate import divergences, exact_posterior
    from goals.methods._factors import factor, fit_process

    model = fit_process(design, y, kernel=kernel, theta=theta, noise=noise)
    stored = factor(design, Factor("rate", kernel, theta, projection))
    maps = [(stored["forward"], stored["backward"])]
    kld = divergences(exact_posterior(model), stored["directions"], int(stored["rank"]), maps)
    return design.by_feature(kld / kld.sum())
