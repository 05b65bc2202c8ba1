"""A data set as the models see it."""

from dataclasses import replace

from goals.data._dataset import Dataset, read_dataset
from goals.data._spec import DataSpec, Roles
from goals.models._covariates import Covariates
from goals.models._encoding import Encoding
from goals.models.kernels._basis import scaled_features
from goals.models.kernels._duplicates import near_duplicates
from goals.models.kernels._kernel import Kernel
from goals.utils._columns import ArrayColumns, Columns, Stream
from goals.utils._errors import InputError
from goals.utils._memory import MemoryEstimate
from goals.utils._types import Array


def load_dataset(spec: DataSpec, roles: Roles, needs: MemoryEstimate | None = None) -> Dataset:
    """Without near-duplicates it is read again, since filters and imputation depend on the rows."""
    needs = needs or MemoryEstimate()
    data = read_dataset(spec, roles, needs)
    if not spec.drop_near_duplicates:
        return data
    if data.solver != "exact":
        raise InputError(
            "--drop-near-duplicates compares every pair of samples, which the approximate solver "
            "cannot. Find them with plink2 --king-cutoff, and pass the rest (--keep)."
        )
    source, encoding = encoded(data)
    scaled, _ = scaled_features(source, encoding, standardize=True)
    pairs = near_duplicates(Kernel("rbf").base(scaled, scaled), len(encoding.names))
    later = data.y.index[pairs[:, 1]].tolist()
    return read_dataset(spec, roles, replace(needs, solver=data.solver), later) if later else data


def encoded(data: Dataset) -> tuple[Columns, Encoding]:
    encoding = Encoding.of(data.X)
    if isinstance(data.X, Stream):
        return data.X.source, encoding
    return ArrayColumns(encoding.encode(data.X)), encoding


def adjusted_target(data: Dataset) -> Array:
    """For a model without fixed effects, y less its least-squares fit to the covariates."""
    y = data.y.to_numpy()
    return y if data.covariates is None else Covariates(data.covariates, len(y)).residual(y)
