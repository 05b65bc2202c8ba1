"""A fit in an open format, against which any number of variants can be tested in chunks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from goals.association._null_models import loco_null_models, pooled
from goals.association._scan import CHROMOSOME_OUT, SPARSE
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import LowRankPrecision
from goals.mixed_model.families._by_name import of_stored_fit
from goals.models._posterior import posterior_of
from goals.study.analysis._fit import Fit
from goals.utils._chromosomes import HUMAN, chromosome_keys, could_be_human
from goals.utils._errors import InputError
from goals.utils._files import load_arrays, save_arrays
from goals.utils._types import Array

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
    test: str = CHROMOSOME_OUT

    @classmethod
    def of(cls, fit: Fit, sparse: bool = False) -> "StoredFit":
        data = fit.data
        model = fit.model
        if data.positions is None:
            raise InputError("scan needs to know the chromosomes of the fitted features (map).")
        if model.solver_ == "exact" or model.inclusion_ is not None:
            weights = model.feature_weights if model.inclusion_ is None else "equal"
            model = clone(model).set_params(solver="approximate", feature_weights=weights)
            data.log.notice(OTHER_SOLVER)
            model.fit(data.X, fit.y, data.covariates)
        labels = chromosome_keys(data.positions["chromosome"][data.X.columns]).astype(str)
        sets = pooled(labels)
        chromosomes, first = np.unique(labels, return_index=True)
        numbers = range(sets.max() + 2 if sets.any() else 1)
        nulls = [null for _, null in loco_null_models(posterior_of(model), sets, numbers, sparse)]
        test = SPARSE if sparse else CHROMOSOME_OUT
        return cls(data.y.index.to_numpy(str), chromosomes, sets[first], nulls, test)

    def null_for(self, chromosomes: pd.Series) -> Array:
        """One file may have X where the other has PLINK's 23."""
        fitted_names = self.chromosomes.tolist()
        wanted = chromosome_keys(chromosomes)
        places = dict(zip(fitted_names, range(len(fitted_names)), strict=True))
        if could_be_human(fitted_names) and could_be_human(wanted):
            places = {
                b: places[a] for pair in HUMAN.items() for a, b in (pair, pair[::-1]) if a in places
            } | places
        found = [places.get(key, -1) for key in wanted]
        return np.append(self.sets, len(self.nulls) - 1)[found]

    def save(self, path: str | Path) -> None:
        first: Any = self.nulls[0]
        arrays = {name: getattr(self, name) for name in ("samples", "chromosomes", "sets")}
        arrays |= {name: getattr(first.precision, name) for name in ("root", "fixed", "vectors")}
        for name in ("corrections", "rest"):
            arrays[name] = np.array([getattr(null.precision, name) for null in self.nulls])
        arrays["solved"] = np.array([null.residuals for null in self.nulls]) / arrays["root"]
        arrays |= {
            "tau": np.array([null.tau for null in self.nulls]),
            "covariates": first.covariates,
        }
        save_arrays(path, arrays | first.family.to_arrays() | {"test": np.array(self.test)})

    @classmethod
    def load(cls, path: str | Path) -> "StoredFit":
        got: Any = load_arrays(path)
        outcome = of_stored_fit(got)
        shared = (got["root"], got["fixed"], got["vectors"])
        nulls = []
        for i, tau in enumerate(got["tau"]):
            inverse = LowRankPrecision(*shared, got["corrections"][i], got["rest"][i])
            residuals = got["root"] * got["solved"][i]
            nulls.append(NullModel(inverse, residuals, tau, got["covariates"], outcome))
        return cls(
            got["samples"],
            got["chromosomes"],
            got["sets"],
            nulls,
            str(got.get("test", CHROMOSOME_OUT)),
        )
