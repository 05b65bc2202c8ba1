"""A fit in an open format, against which any number of variants can be tested in chunks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit
from sklearn.base import clone

from goals.association._null import NullModel
from goals.association._scan import chromosome_nulls, pooled
from goals.ground._chromosomes import HUMAN, chromosome_keys, could_be_human
from goals.ground._errors import InputError
from goals.ground._files import load_arrays, save_arrays
from goals.ground._types import Array
from goals.models._likelihood import Bernoulli, Gaussian, Likelihood
from goals.models.solvers._factorisations import LowRankInverse
from goals.study._fit import Fit

OTHER_SOLVER = (
    "The scan tests against the approximate solver's linear background, which is small to store. "
    "A fitted variant's p in scan/global.tsv therefore differs a little from its p here."
)


@dataclass
class StoredFit:
    """`sets` gives each of `chromosomes` its place in `nulls`. The last null leaves nothing out,
    unless it is the only one: a regression."""

    samples: Array
    chromosomes: Array
    sets: Array
    nulls: list[NullModel]

    @classmethod
    def of(cls, fit: Fit) -> "StoredFit":
        data, model = fit.data, fit.model
        if data.positions is None:
            raise InputError("scan needs to know the chromosomes of the fitted features (map).")
        if model.solver_ == "exact" or model.inclusion_ is not None:
            weights = model.feature_weights if model.inclusion_ is None else "equal"
            model = clone(model).set_params(solver="approximate", feature_weights=weights)
            data.log.notice(OTHER_SOLVER)
            model.fit(data.X, fit.y, data.covariates)
        labels = chromosome_keys(data.positions["chromosome"][data.X.columns]).astype(str)
        sets, (chromosomes, first) = pooled(labels), np.unique(labels, return_index=True)
        nulls = chromosome_nulls(
            model.__posterior__(), sets, range(sets.max() + 2 if sets.any() else 1)
        )
        return cls(
            data.y.index.to_numpy(str), chromosomes, sets[first], [null for _, null in nulls]
        )

    def null_for(self, chromosomes: pd.Series) -> Array:
        """One file may have X where the other has PLINK's 23."""
        own, wanted = self.chromosomes.tolist(), chromosome_keys(chromosomes)
        places = dict(zip(own, range(len(own)), strict=True))
        if could_be_human(own) and could_be_human(wanted):
            places = {
                b: places[a] for pair in HUMAN.items() for a, b in (pair, pair[::-1]) if a in places
            } | places
        found = [places.get(key, -1) for key in wanted]
        return np.append(self.sets, len(self.nulls) - 1)[found]

    def save(self, path: str | Path) -> None:
        first: Any = self.nulls[0]
        arrays = {name: getattr(self, name) for name in ("samples", "chromosomes", "sets")}
        arrays |= {name: getattr(first.inverse, name) for name in ("root", "fixed", "vectors")}
        for name in ("corrections", "rest"):
            arrays[name] = np.array([getattr(null.inverse, name) for null in self.nulls])
        arrays["solved"] = np.array([null.residuals for null in self.nulls]) / arrays["root"]
        arrays |= {
            "tau": np.array([null.tau for null in self.nulls]),
            "covariates": first.covariates,
        }
        if isinstance(first.likelihood, Bernoulli):
            arrays |= {"chances": first.likelihood.chances, "cases": first.likelihood.cases}
        save_arrays(path, arrays)

    @classmethod
    def load(cls, path: str | Path) -> "StoredFit":
        got: Any = load_arrays(path)
        outcome: Likelihood = Gaussian()
        if "chances" in got:
            outcome = Bernoulli(got.get("cases", np.empty(0)), logit(got["chances"]))
        shared, nulls = (got["root"], got["fixed"], got["vectors"]), []
        for i, tau in enumerate(got["tau"]):
            inverse = LowRankInverse(*shared, got["corrections"][i], got["rest"][i])
            residuals = got["root"] * got["solved"][i]
            nulls.append(NullModel(inverse, residuals, tau, got["covariates"], outcome))
        return cls(got["samples"], got["chromosomes"], got["sets"], nulls)
