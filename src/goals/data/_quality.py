"""Filter features and impute missing values, block by block."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.utils._columns import Columns, Selection
from goals.utils._errors import examples
from goals.utils._parallel import in_parallel
from goals.utils._progress import progress_bar
from goals.utils._types import Array

# The least and greatest value of a marker: inbred lines, diploids and polyploids, narrowest first.
CODINGS = [(0, 1), (1, 2), (0, 2), (-1, 1), (1, 3), (0, 4), (-2, 2), (0, 6), (0, 8)]
MOST_COLUMNS = 0.9  # of those that any coding fits
READING = Lock()  # a file's reader has one position, so threads take turns


class Cleaned(Columns):
    """The kept columns. A gap takes its family's mean if there is one, and else the column's."""

    def __init__(
        self, source: Columns, kept: Array, means: Array, called: Array, family: Array | None
    ) -> None:
        self.source = source
        self.kept = kept
        self.means = means
        self.called = called
        self.shape = source.shape[0], len(kept)
        self.membership = None
        if family is not None:
            codes = pd.factorize(family)[0]
            known = np.flatnonzero(pd.notna(family))
            shape = len(family), codes.max() + 1
            self.membership = csr_array((np.ones(len(known)), (known, codes[known])), shape)

    def take(self, columns: Selection) -> Array:
        with READING:
            block = self.source.take(self.kept[columns])  # by positions, so it is a copy
        if (self.called[self.kept[columns]] == len(block)).all():
            return block
        gaps = np.isnan(block)
        fill = self.means[self.kept[columns]]
        if self.membership is not None:
            sums, counts = (
                self.membership @ (self.membership.T @ part)
                for part in (np.where(gaps, 0, block), 1.0 - gaps)
            )
            fill = np.where(counts > 0, sums / np.maximum(counts, 1), fill)
        np.copyto(block, fill, where=gaps)
        return block


@dataclass
class Tally:
    """Sets of samples × columns: how many have a value, and the sum of those values."""

    samples: Array
    called: Array
    sums: Array

    @property
    def means(self) -> Array:
        return self.sums / np.where(self.called > 0, self.called, np.nan)

    def too_gappy(self, spec: DataSpec) -> Array:
        return self.called / self.samples < spec.min_call_rate - 1e-12

    def too_rare(self, spec: DataSpec, low: int, high: Array | int) -> Array:
        frequency = (self.means - low) / (high - low)
        return np.minimum(frequency, 1 - frequency) < spec.min_maf - 1e-12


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
    subsets: pd.DataFrame | None = None,
) -> Cleaned:
    """Unless `dosages` says that all are, a column counts as one if it fits the markers' coding.

    `subsets` says which samples have each of several traits. A column is kept if it passes the
    filters among all samples or in any subset, and `log.failing` lists where it does not.
    """
    samples, features = source.shape
    if subsets is None or not (spec.min_maf or spec.min_call_rate):
        subsets = pd.DataFrame(index=range(samples))
    members = np.vstack([np.ones(samples), subsets.to_numpy(float).T])
    tally = Tally(members.sum(axis=1, keepdims=True), *np.empty((2, len(members), features)))
    lowest, highest = np.empty((2, features))

    def measure(span: slice) -> Array | int:
        """Gives each sample's number of gaps."""
        with READING:
            block = source.take(span)
        tally.sums[:, span] = members @ block
        tally.called[:, span] = tally.samples
        lowest[span] = np.fmin.reduce(block)
        highest[span] = np.fmax.reduce(block)
        if not np.isnan(tally.sums[0, span]).any():
            return 0
        gaps = np.isnan(block)
        tally.sums[:, span] = members @ np.where(gaps, 0, block)
        tally.called[:, span] -= members @ gaps
        return gaps @ (tally.called[0, span] >= spec.min_call_rate * samples).astype(float)

    log.gaps_by_sample = np.zeros(samples)
    with progress_bar(features, "Quality control") as bar:
        for span, gaps in zip(source.spans(), in_parallel(measure, source.spans()), strict=True):
            log.gaps_by_sample += gaps
            bar.update(span.stop - span.start)

    low, high = (0, ploidy) if dosages else _coding(lowest, highest)
    is_dosage = dosages | ((lowest >= low) & (highest <= high))
    if is_dosage.any():
        log.used.add("min_maf")
        if spec.min_maf and not dosages:
            _note_coding(low, int(high), names[~is_dosage & (highest > lowest)], log)
    gappy = tally.too_gappy(spec)
    rare = is_dosage & tally.too_rare(spec, low, high)
    passes_nowhere = (gappy | rare).all(axis=0)
    keep = np.ones(features, dtype=bool) if eligible is None else eligible.copy()
    for enabled, failing, reason in (
        (spec.min_call_rate, passes_nowhere & gappy[0], f"call rate below {spec.min_call_rate:g}"),
        (True, ~(highest > lowest), "constant or empty"),
        (spec.min_maf, passes_nowhere, f"minor allele frequency below {spec.min_maf:g}"),
    ):
        if enabled:
            log.remove("feature", names[keep & failing], reason)
            keep &= ~failing
    for trait, failing in zip([None, *subsets], gappy | rare, strict=True):
        log.failing[trait] = names[keep & failing]

    called = tally.called[0].astype(int)
    how = "mean" if family is None else "family mean"
    log.count(f"missing values imputed by the {how}", (samples - called)[keep].sum())
    return Cleaned(source, np.flatnonzero(keep), tally.means[0], called, family)


def _coding(lowest: Array, highest: Array) -> tuple[int, int]:
    """The first that most columns fit and some fill. Rare variants alone would fit a narrower."""
    varied = highest > lowest
    fits = {ends: varied & (lowest >= ends[0]) & (highest <= ends[1]) for ends in CODINGS}
    enough = MOST_COLUMNS * np.any(list(fits.values()), axis=0).sum()
    for (low, high), fitting in fits.items():
        is_narrow = high - low == 1
        too_narrow = is_narrow and (fits[0, 2] & ~fitting).any()
        is_filled = is_narrow or (low, high) == (0, 2) or (fitting & (highest == high)).any()
        if fitting.sum() >= enough and is_filled and not too_narrow:
            return low, high
    return 0, 2


def _note_coding(low: int, high: int, others: pd.Index, log: QualityLog) -> None:
    if (low, high) == (0, 1):
        log.notice(
            "No marker exceeds 1, so --min-maf takes each to count one allele, as in inbred "
            "lines. Its frequency is then its mean."
        )
    elif (low, high) != (0, 2):
        log.notice(f"--min-maf takes the markers to be coded from {low} to {high}.")
    if len(others):
        log.notice(f"--min-maf does not filter {examples(others)}, outside {low} to {high}.")
