"""An sd for any scikit-learn model's scores, from refitting it to bootstrap samples (Efron 1979).

That measures how much the fit varies, and not how far it is biased.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from goals.importance._plan import Plan
from goals.importance.scorers._drawn import DrawnScorer
from goals.importance.scorers._prediction import PredictionScorer
from goals.mixed_model._dependence import Dependence
from goals.utils._errors import InputError
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_TRIES = 100  # to draw a sample that holds every class


class RefitScorer(DrawnScorer, PredictionScorer):
    def __init__(
        self, fit: Any, y: Array, count: int, dependence: Dependence, progress: bool | None
    ) -> None:
        """`fit` is the model's `PredictionScorer`. Whole clusters are drawn, if there are any."""
        if not isinstance(count, int | np.integer) or count < 2:
            raise InputError(f"refits={count!r} is not a number of bootstrap samples, such as 100.")
        if dependence.places is not None and dependence.clusters is None:
            raise InputError(
                "refits cannot draw single rows of a series or a map. Give regions or "
                "periods as clusters."
            )
        if not hasattr(fit.model, "get_params"):
            raise InputError("refits needs a scikit-learn estimator, which can be fitted again.")
        vars(self).update(vars(fit))
        labels = np.arange(len(y)) if dependence.clusters is None else dependence.clusters
        sample = partial(_bootstrap, labels, np.random.default_rng(0))
        classes = len(getattr(fit.model, "classes_", ()))
        self._fits = [fit]
        with progress_bar(count, "Refits", progress) as bar:
            for _ in range(count):
                samples = (sample() for _ in range(MOST_TRIES))
                rows = next((r for r in samples if not classes or len(set(y[r])) == classes), None)
                if rows is None:
                    raise InputError(
                        "refits: a class is too rare in y to be in a bootstrap sample."
                    )
                self._fits.append(fit.refitted(y[rows], rows))
                bar.update()

    def _local(self, plan: Plan, unit: int, draws: bool) -> Iterable[tuple[slice, Array]]:
        alone = plan.only(np.array([unit]))
        fits = self._fits if draws else self._fits[:1]
        return [(slice(None), np.hstack([next(fit.scores(alone, False)).local for fit in fits]))]


def _bootstrap(labels: Array, rng: np.random.Generator) -> Array:
    count = labels.max() + 1
    times = np.bincount(rng.integers(count, size=count), minlength=count)
    return np.repeat(np.arange(len(labels)), times[labels])
