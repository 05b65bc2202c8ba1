"""A fit in an open format, against which any number of variants can be tested in chunks."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from goals.association._linear_null import LinearNull
from goals.association._scan import pooled
from goals.ground._chromosomes import HUMAN, chromosome_keys, could_be_human
from goals.ground._errors import InputError
from goals.ground._files import load_arrays, save_arrays
from goals.ground._types import Array
from goals.models._encoding import Encoding
from goals.study._fit import Fit

SHARED = ("root", "fixed", "vectors", "chances")


@dataclass
class StoredFit:
    """`sets` gives each of `chromosomes` its place in `nulls`. The last null leaves nothing out."""

    samples: Array
    covariates: Array
    chromosomes: Array
    sets: Array
    nulls: list[LinearNull]
    cases: Array | None = None

    @classmethod
    def of(cls, fit: Fit) -> "StoredFit":
        """Its tests are always the approximate solver's, so that it stays small."""
        data, model = fit.data, fit.model
        if data.positions is None:
            raise InputError("scan needs to know the chromosomes of the fitted features (map).")
        if model.solver_ == "exact" or model.inclusion_ is not None:
            weights = model.feature_weights if model.inclusion_ is None else "equal"
            model = clone(model).set_params(solver="approximate", feature_weights=weights)
            model.fit(data.X, fit.y, data.covariates)
        labels = chromosome_keys(data.positions["chromosome"][data.X.columns]).astype(str)
        sets, posterior = pooled(labels), model.__posterior__()
        of_column = np.repeat(sets, np.diff(Encoding.of(data.X).starts))
        without = [np.flatnonzero(of_column == own) for own in range(sets.max() + 2)]
        chromosomes, first = np.unique(labels, return_index=True)
        nulls: list[Any] = list(posterior.backgrounds(without))
        return cls(
            data.y.index.to_numpy(str),
            posterior.covariates,
            chromosomes,
            sets[first],
            nulls,
            posterior.cases,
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
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[:-2]}
        arrays |= {} if self.cases is None else {"cases": self.cases}
        for field in fields(LinearNull):
            own = [getattr(null, field.name) for null in self.nulls]
            if own[0] is not None:
                arrays[field.name] = own[0] if field.name in SHARED else np.array(own)
        save_arrays(path, arrays)

    @classmethod
    def load(cls, path: str | Path) -> "StoredFit":
        arrays: Any = load_arrays(path)
        nulls = [
            LinearNull(
                *(
                    arrays.get(f.name) if f.name in SHARED else arrays[f.name][i]
                    for f in fields(LinearNull)
                )
            )
            for i in range(len(arrays["tau"]))
        ]
        return cls(
            arrays["samples"],
            arrays["covariates"],
            arrays["chromosomes"],
            arrays["sets"],
            nulls,
            arrays.get("cases"),
        )
