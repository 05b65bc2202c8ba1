"""Filter features and impute missing values, block by block."""

from threading import Lock

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.ground._columns import Columns, Selection
from goals.ground._parallel import in_parallel
from goals.ground._progress import progress_bar
from goals.ground._types import Array

READING = Lock()  # a file's reader has one position, so threads take turns


class Cleaned(Columns):
    """The kept columns. A gap takes its family's mean if there is one, and else the column's."""

    def __init__(
        self, source: Columns, kept: Array, means: Array, called: Array, family: Array | None
    ) -> None:
        self.source, self.kept, self.means, self.called = source, kept, means, called
        self.shape = source.shape[0], len(kept)
        self.membership = None
        if family is not None:
            codes, known = pd.factorize(family)[0], np.flatnonzero(pd.notna(family))
            shape = len(family), codes.max() + 1
            self.membership = csr_array((np.ones(len(known)), (known, codes[known])), shape)

    def take(self, columns: Selection) -> Array:
        with READING:
            block = self.source.take(self.kept[columns])  # by positions, so it is a copy
        if (self.called[self.kept[columns]] == len(block)).all():
            return block
        gaps, fill = np.isnan(block), self.means[self.kept[columns]]
        if self.membership is not None:
            sums, counts = (
                self.membership @ (self.membership.T @ part)
                for part in (np.where(gaps, 0, block), 1.0 - gaps)
            )
            fill = np.where(counts > 0, sums / np.maximum(counts, 1), fill)
        np.copyto(block, fill, where=gaps)
        return block


def clean(
    source: Columns,
    names: pd.Index,
    family: Array | None,
    spec: DataSpec,
    log: QualityLog,
    *,
    dosages: bool,
    eligible: Array | None = None,
    ploidy: Array | int = 2,
) -> Cleaned:
    """Unless `dosages` says that all are, a column counts as one if it holds only 0, 1 and 2."""
    samples, features = source.shape
    missing, means = np.empty(features, dtype=int), np.empty(features)
    varies, is_dosage = np.empty(features, dtype=bool), np.full(features, dosages)

    def measure(span: slice) -> int:
        with READING:
            block = source.take(span)
        sums, missing[span] = block.sum(axis=0), 0
        if np.isnan(sums).any():
            gaps = np.isnan(block)
            sums, missing[span] = np.where(gaps, 0, block).sum(axis=0), gaps.sum(axis=0)
        means[span] = sums / np.where(missing[span] < samples, samples - missing[span], np.nan)
        varies[span] = np.fmax.reduce(block) > np.fmin.reduce(block)
        if spec.min_maf and not dosages:
            is_dosage[span] = (np.isin(block, (0, 1, 2)) | np.isnan(block)).all(axis=0)
        return block.shape[1]

    with progress_bar(features, "Quality control") as bar:
        for count in in_parallel(measure, source.spans()):
            bar.update(count)
    keep = np.ones(features, dtype=bool) if eligible is None else eligible.copy()
    rare = is_dosage & (np.minimum(means, ploidy - means) / ploidy < spec.min_maf - 1e-12)
    log.used |= {"min_maf"} if is_dosage.any() else set()
    gappy = 1 - missing / samples < spec.min_call_rate - 1e-12
    for enabled, failing, reason in (
        (spec.min_call_rate, gappy, f"call rate below {spec.min_call_rate:g}"),
        (True, ~varies, "constant or empty"),
        (spec.min_maf, rare, f"minor allele frequency below {spec.min_maf:g}"),
    ):
        if enabled:
            log.remove("feature", names[keep & failing], reason)
            keep &= ~failing
    log.count(
        f"missing values imputed by the {'mean' if family is None else 'family mean'}",
        missing[keep].sum(),
    )
    return Cleaned(source, np.flatnonzero(keep), means, samples - missing, family)
