"""Other libraries' tables, as pandas sees them."""

from collections.abc import Callable
from typing import Any

import narwhals as nw
import pandas as pd
from scipy import sparse

from goals.utils._errors import InputError

MOST_DENSE_CELLS = 250_000_000

Restore = Callable[[Any], Any]


def as_pandas(X: Any) -> tuple[Any, Restore | None]:
    """Any DataFrame as a pandas one and a sparse matrix as an array, with the way back."""
    if sparse.issparse(X):
        if X.shape[0] * X.shape[1] > MOST_DENSE_CELLS:
            raise InputError(
                f"A sparse X is made dense, and {X.shape[0]:,} × {X.shape[1]:,} is more than the "
                f"limit of {MOST_DENSE_CELLS:,} cells. Pass fewer rows, such as X[:1000]."
            )
        return X.toarray(), lambda rows: sparse.csr_matrix(rows)
    frame = X if isinstance(X, pd.DataFrame) else nw.from_native(X, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        raise InputError("X is a lazy frame. Pass X.collect().")
    if not isinstance(frame, nw.DataFrame):
        return X, None
    converted = frame.to_pandas()
    for name, dtype in frame.schema.items():
        if dtype == nw.Categorical:  # its levels come in order of appearance, which means nothing
            converted[name] = converted[name].astype(object).astype("category")
    labelled = {
        name: t for name, t in frame.schema.items() if isinstance(t, nw.Categorical | nw.Enum)
    }

    def restore(rows: pd.DataFrame) -> Any:
        columns = nw.from_native(rows.reset_index(drop=True)).to_arrow()
        native = nw.from_arrow(columns, backend=frame.implementation)
        if frame.implementation.is_polars():
            native = native.with_columns(nw.col(name).cast(t) for name, t in labelled.items())
        return native.to_native()

    return converted, restore
