"""A genome's loci: independent lead variants, each with its support interval."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from goals.association._scan import LEVEL, SUPPORT_DROP, Peaks, Scan, critical_z, peak_markers
from goals.mixed_model._pvalues import normal_log_p
from goals.mixed_model._selection import Candidates, forward_select
from goals.utils._columns import Columns
from goals.utils._types import Array

LINKED = 0.25  # r² with its lead, below which a marker is too far off to be part of the interval
CLUMPED = 0.1  # r² from which a lead claims a marker: the usual setting of PLINK's --clump
SCORES = ["z", "p", "q", "mean", "rms"]


@dataclass(frozen=True)
class Locus:
    """Positions among the features. `log_p` is the lead's, given its chromosome's other leads."""

    lead: int
    interval: Array
    log_p: float


def find_loci(
    table: pd.DataFrame, positions: pd.DataFrame, scan: Scan | None, columns: Columns
) -> tuple[pd.DataFrame, float]:
    """The loci, strongest first, and the genome-wide threshold for p that they pass. In the tables,
    p and q are logarithms.

    Without a scan, the correlations of the markers' `columns` stand in for those of their tests.
    """
    places = positions.loc[table.index]
    if scan:
        z = scan.found.z
        critical = critical_z(np.concatenate(scan.angles))
        all_peaks = scan.peaks
    else:
        z = table["z"].to_numpy()
        critical = -ndtri(LEVEL / 2 / len(z))
        all_peaks = list(_plain_peaks(z, columns, places["chromosome"], critical**2 - SUPPORT_DROP))
    eligible = table["q"].to_numpy() < np.log(LEVEL)
    chromosomes = places["chromosome"].to_numpy()
    dof = scan.dof if scan else None
    loci = [
        locus
        for peaks in all_peaks
        for locus in loci_among(peaks, z, chromosomes, critical, dof, eligible)
    ]
    found = locus_table(loci, places, table[SCORES].iloc[[locus.lead for locus in loci]])
    found = found.sort_values("z", key=np.abs, ascending=False, kind="stable", ignore_index=True)
    return found, float(2 * ndtr(-critical))


def loci_among(
    peaks: Peaks, z: Array, chromosomes: Array, critical: float, dof: int | None, eligible: Array
) -> Iterator[Locus]:
    """`z`, `chromosomes` and `eligible` cover every feature.

    With `dof`, leads come from a conditional analysis. Without it, z already allows for the other
    markers, and they come from LD clumping.
    """
    for chromosome in np.unique(chromosomes[peaks.units]):
        on_it = chromosomes[peaks.units] == chromosome
        units = peaks.units[on_it]
        white = peaks.columns[:, on_it].astype(float)
        may_lead = eligible[units] & (np.abs(z[units]) >= critical)
        if dof is None:
            leads = _clumped_leads(z[units], white, may_lead)
        else:
            leads = _conditional_leads(Candidates.from_z(z[units], white, dof), may_lead, critical)
        for lead, given_others in leads:
            ratios = _likelihood_ratios(given_others, dof)
            supported = ratios >= ratios[lead] - SUPPORT_DROP
            linked = (white[:, lead] @ white) ** 2 >= LINKED
            log_p = float(normal_log_p(given_others[lead]))
            yield Locus(int(units[lead]), units[supported & linked], log_p)


def locus_table(loci: list[Locus], places: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """`scores` has a row for each locus. Positions are in centimorgans if `places` has those."""
    unit = "_cm" if "position_cm" in places else ""
    position = places[f"position{unit}"].to_numpy()
    leads = places.iloc[[locus.lead for locus in loci]].reset_index(names="feature")
    intervals = pd.DataFrame(
        {
            f"start{unit}": [np.fmin.reduce(position[locus.interval]) for locus in loci],
            f"end{unit}": [np.fmax.reduce(position[locus.interval]) for locus in loci],
            "markers": [len(locus.interval) for locus in loci],
            "conditional_p": np.array([locus.log_p for locus in loci]),
        }
    )
    first = ["feature", "chromosome", f"position{unit}"]
    parts = [leads[first], intervals, scores.reset_index(drop=True), leads.drop(columns=first)]
    return pd.concat(parts, axis=1)


def _conditional_leads(
    candidates: Candidates, may_lead: Array, critical: float
) -> Iterator[tuple[int, Array]]:
    """Each lead, with every marker's z given the other leads."""
    leads = forward_select(candidates, critical, eligible=may_lead, backward=True).chosen
    for lead in leads:
        yield lead, candidates.given([other for other in leads if other != lead]).z


def _clumped_leads(z: Array, white: Array, may_lead: Array) -> Iterator[tuple[int, Array]]:
    """Each lead, with z set to 0 for the markers that another lead claims."""
    claims: dict[int, Array] = {}
    while may_lead.any():
        lead = int((np.abs(z) * may_lead).argmax())
        claims[lead] = (white[:, lead] @ white) ** 2 >= CLUMPED
        claims[lead][lead] = True
        may_lead = may_lead & ~claims[lead]
    for lead, claim in claims.items():
        yield lead, z * (sum(claims.values()) == claim)


def _likelihood_ratios(z: Array, dof: int | None) -> Array:
    return z**2 if dof is None else -dof * np.log(np.maximum(1 - z**2 / dof, 1e-12))


def _plain_peaks(
    z: Array, columns: Columns, chromosomes: pd.Series, floor: float
) -> Iterator[Peaks]:
    for units in chromosomes.groupby(chromosomes).indices.values():
        best = units[peak_markers(z[units], floor, columns.shape[0])]
        if len(best):
            x = columns.take(best)
            yield Peaks(best, x / np.maximum(np.linalg.norm(x, axis=0), 1e-300))
