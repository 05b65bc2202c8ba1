"""Covariates as centred, orthonormal columns."""

from typing import Any

import numpy as np
import pandas as pd

from goals.models._encoding import Encoding
from goals.models.kernels._scaled import moments
from goals.utils._columns import ArrayColumns
from goals.utils._dates import days, parse_dates
from goals.utils._errors import InputError
from goals.utils._frames import as_pandas
from goals.utils._types import Array


class Covariates:
    """Dummy-codes text. Collinear columns are harmless: only their span matters."""

    def __init__(self, covariates: Any, samples: int) -> None:
        self.columns = np.empty((samples, 0))
        self.numbers: list[Array] = []  # those that are not categories, in their own units
        if covariates is None or not (frame := _frame(covariates, samples)).size:
            return
        self._encoding = Encoding.of(frame, text_is_categorical=True)
        values = self._encoding.encode(frame)
        numeric = np.delete(self._encoding.starts[:-1], list(self._encoding.levels))
        self.numbers = list(values[:, numeric].T)
        self._centre, spread = moments(ArrayColumns(values))
        left, singular, right = np.linalg.svd((values - self._centre) / spread, full_matrices=False)
        kept = singular > 1e-9 * np.sqrt(samples)
        if kept.sum() > samples - 3:
            raise InputError(
                f"The covariates make {kept.sum()} columns for {samples} samples, which leaves "
                f"nothing to explain. Is one of them an identifier?"
            )
        self._rotation = right[kept].T / singular[kept] / spread[:, None]
        self.columns = left[:, kept]

    @property
    def fitted_exactly(self) -> Array:
        """Samples such as a level's only one. Left out, they could not be predicted."""
        leverage = (self.columns**2).sum(axis=1) + 1 / len(self.columns)
        return leverage > 1 - 1e-9

    def residual(self, y: Array) -> Array:
        """y less its mean and its least-squares fit."""
        centred = y - y.mean()
        residual = centred - self.columns @ (self.columns.T @ centred)
        if np.linalg.norm(residual) < 1e-9 * np.linalg.norm(centred):
            raise InputError("The covariates explain y exactly. Is y itself among them?")
        return residual

    def transform(self, covariates: Any, samples: int) -> Array:
        if not hasattr(self, "_encoding"):
            raise InputError("The model was fitted without covariates.")
        frame = _frame(covariates, samples)
        names = self._encoding.names
        if len(frame.columns) != len(names) or set(frame.columns) != set(names):
            raise InputError(f"The covariates must be {names.tolist()}, as in fit.")
        return self._encoding.averaged(
            lambda values: (values - self._centre) @ self._rotation, frame[names], self._centre
        )


def _frame(covariates: Any, samples: int) -> pd.DataFrame:
    """The covariates, with dates as days."""
    frame = pd.DataFrame(as_pandas(covariates)[0]).infer_objects()
    if len(frame) != samples:
        raise InputError(f"The covariates have {len(frame)} rows, but X has {samples}.")
    for position, (name, column) in enumerate(frame.items()):

        def place(row: int, name: Any = name) -> str:
            return f"Covariate {name!r}, row {frame.index[row]}"

        if column.isna().any():
            raise InputError(f"{place(int(column.isna().argmax()))}: the value is missing (NaN).")
        if column.dtype.kind in "mM":
            frame.isetitem(position, days(column))
        elif column.dtype.kind == "O" and not isinstance(column.dtype, pd.CategoricalDtype):
            dates = parse_dates(column.to_numpy(dtype=object), place)
            frame.isetitem(position, column if dates is None else dates)
    return frame
