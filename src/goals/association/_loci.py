"""Independent lead variants: the best of a chromosome, then the best given those before it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from goals.association._scan import (
    LEVEL,
    SUPPORT_DROP,
    Peaks,
    critical_z,
    directions,
    most_kept,
)
from goals.ground._types import Array
from goals.importance._scored import Scored
from goals.importance.scorers._kernel import KernelScorer

COLLINEAR = 0.9  # r² with the leads, beyond which a marker has nothing of its own to test
LINKED = 0.25  # r² with its lead, below which a marker is no part of an interval
CLUMPED = 0.1
COLUMNS = ["feature", "chromosome", "position", "start", "end", "markers", "conditional_p"]
SCORES = ["z", "p", "q", "mean", "rms"]


def find_loci(result: Scored, positions: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The loci, strongest first, and the genome-wide threshold for p that they pass."""
    table, origin = result.table, result.origin
    assert origin and origin.sign and isinstance(origin.scorer, KernelScorer)
    places, z = positions.loc[table.index], origin.sign * table["z"].to_numpy()
    if scan := origin.scan:
        critical, peaks, freedom = critical_z(np.concatenate(scan.angles)), scan.peaks, scan.freedom
    else:
        critical, freedom = -ndtri(LEVEL / 2 / len(z)), None
        peaks = list(_plain_peaks(result, places["chromosome"], critical**2 - SUPPORT_DROP))
    eligible = (np.abs(z) >= critical) & (table["q"].to_numpy() < LEVEL)
    unit = "position_cm" if "position_cm" in places else "position"
    rows = []
    for peak in peaks:
        for chromosome, own in places.iloc[peak.units].groupby("chromosome").indices.items():
            units, columns = peak.units[own], peak.columns[:, own].astype(float)
            leads = _choose(z[units], columns, eligible[units], critical, freedom)
            for lead in leads:
                others = [other for other in leads if other != lead]
                given = _conditional(z[units], columns, others, freedom)
                near = _support(given, lead, freedom) & (
                    (columns[:, lead] @ columns) ** 2 >= LINKED
                )
                span, place = places[unit].iloc[units[near]], places[unit].iloc[units[lead]]
                p = 2 * ndtr(-abs(given[lead]))
                name = table.index[units[lead]]
                rows.append((name, chromosome, place, span.min(), span.max(), near.sum(), p))
    loci = pd.DataFrame(rows, columns=COLUMNS).join(table[SCORES], on="feature")
    loci = loci.join(places.drop(columns=["chromosome", unit]).add_prefix("_"), on="feature")
    if unit == "position_cm":
        loci = loci.rename(columns={name: f"{name}_cm" for name in ("position", "start", "end")})
    loci = loci.rename(columns=lambda name: name.removeprefix("_"))
    loci = loci.sort_values("z", key=np.abs, ascending=False, kind="stable", ignore_index=True)
    return loci, float(2 * ndtr(-critical))


def _plain_peaks(result: Scored, chromosomes: pd.Series, floor: float) -> Iterator[Peaks]:
    """Without a scan, the markers' own correlations stand in for those of their tests."""
    origin, strength = result.origin, result.table["z"].to_numpy() ** 2
    assert origin and isinstance(origin.scorer, KernelScorer)
    plan, scorer = origin.plan, origin.scorer
    for units in chromosomes.groupby(chromosomes).indices.values():
        best = units[np.argsort(-strength[units], kind="stable")[: most_kept(len(scorer.samples))]]
        if len(best := np.sort(best[strength[best] >= floor])):
            columns = directions(
                scorer.posterior.training, scorer.encoding, plan.only(best), plan.mean_shift
            )
            columns -= columns.mean(axis=0)
            covariates = scorer.posterior.covariates
            columns -= covariates @ (covariates.T @ columns)
            yield Peaks(best, columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300))


def _choose(
    z: Array, columns: Array, eligible: Array, critical: float, freedom: int | None
) -> list[int]:
    leads: list[int] = []
    while (given := np.abs(_conditional(z, columns, leads, freedom)) * eligible).max() >= critical:
        leads.append(int(given.argmax()))
        eligible = eligible & (np.arange(len(z)) != leads[-1])
        # A marker between two causes can lead at first, and be left with nothing once both are in.
        for lead in leads[:-1]:
            others = [other for other in leads if other != lead]
            if abs(_conditional(z, columns, others, freedom)[lead]) < critical:
                leads = others
    return leads


def _conditional(z: Array, columns: Array, leads: list[int], freedom: int | None) -> Array:
    """z with the leads as fixed effects.

    Without a scan there is no `freedom`: z already allows for the other markers, and so the leads
    only claim those that are linked to them.
    """
    if not leads:
        return z
    if freedom is None:
        return z * (((columns[:, leads].T @ columns) ** 2).max(axis=0) < CLUMPED)
    basis, triangle = np.linalg.qr(columns[:, leads])
    shared, explained = basis.T @ columns, np.linalg.solve(triangle.T, z[leads])
    own = 1 - (shared**2).sum(axis=0)
    given = (z - explained @ shared) / np.sqrt(np.where(own > 1 - COLLINEAR, own, np.inf))
    return given * np.sqrt((freedom - len(leads)) / max(freedom - explained @ explained, 1e-6))


def _support(z: Array, lead: int, freedom: int | None) -> Array:
    """The markers within 1.5 LOD of the lead."""
    ratio = z**2 if freedom is None else -freedom * np.log(np.maximum(1 - z**2 / freedom, 1e-12))
    return ratio >= ratio[lead] - SUPPORT_DROP
