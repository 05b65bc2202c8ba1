"""Independent lead variants: the best of a chromosome, then the best given those before it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from goals.association._laws import normal_tail
from goals.association._scan import LEVEL, SUPPORT_DROP, Peaks, Scan, critical_z, most_kept
from goals.ground._columns import Columns
from goals.ground._types import Array

COLLINEAR = 0.9  # r² with the leads, beyond which a marker has nothing of its own to test
LINKED = 0.25  # r² with its lead, below which a marker is no part of an interval
CLUMPED = 0.1
COLUMNS = ["feature", "chromosome", "position", "start", "end", "markers", "conditional_p"]
SCORES = ["z", "p", "q", "mean", "rms"]


def find_loci(
    table: pd.DataFrame, positions: pd.DataFrame, scan: Scan | None, columns: Columns
) -> tuple[pd.DataFrame, float]:
    """The loci, strongest first, and the genome-wide threshold for p that they pass. In the tables,
    p and q are logarithms.

    Without a scan, the correlations of the markers' own `columns` stand in for their tests'.
    """
    places, z = positions.loc[table.index], table["z"].to_numpy()
    if scan:
        z = scan.found[0]
        critical, peaks, freedom = critical_z(np.concatenate(scan.angles)), scan.peaks, scan.freedom
    else:
        critical, freedom = -ndtri(LEVEL / 2 / len(z)), None
        peaks = list(_plain_peaks(z**2, columns, places["chromosome"], critical**2 - SUPPORT_DROP))
    eligible = (np.abs(z) >= critical) & (table["q"].to_numpy() < np.log(LEVEL))
    unit = "position_cm" if "position_cm" in places else "position"
    rows = []
    for peak in peaks:
        for chromosome, own in places.iloc[peak.units].groupby("chromosome").indices.items():
            units = peak.units[own]
            for lead, near, p in leads_of(
                z[units], peak.columns[:, own].astype(float), eligible[units], critical, freedom
            ):
                span, place = places[unit].iloc[units[near]], places[unit].iloc[units[lead]]
                name = table.index[units[lead]]
                rows.append((name, chromosome, place, span.min(), span.max(), near.sum(), p))
    loci = pd.DataFrame(rows, columns=COLUMNS).join(table[SCORES], on="feature")
    loci = loci.join(places.drop(columns=["chromosome", unit]).add_prefix("_"), on="feature")
    if unit == "position_cm":
        loci = loci.rename(columns={name: f"{name}_cm" for name in ("position", "start", "end")})
    loci = loci.rename(columns=lambda name: name.removeprefix("_"))
    loci = loci.sort_values("z", key=np.abs, ascending=False, kind="stable", ignore_index=True)
    return loci, float(2 * ndtr(-critical))


def leads_of(
    z: Array, white: Array, eligible: Array, critical: float, freedom: int | None
) -> Iterator[tuple[int, Array, float]]:
    """Among one chromosome's markers: each lead, its interval, and its ln p given the others."""
    leads = _choose(z, white, eligible, critical, freedom)
    for lead in leads:
        given = _conditional(z, white, [own for own in leads if own != lead], freedom)
        near = _support(given, lead, freedom) & ((white[:, lead] @ white) ** 2 >= LINKED)
        yield lead, near, float(normal_tail(given[lead]))


def _plain_peaks(
    strength: Array, columns: Columns, chromosomes: pd.Series, floor: float
) -> Iterator[Peaks]:
    for units in chromosomes.groupby(chromosomes).indices.values():
        best = units[np.argsort(-strength[units], kind="stable")[: most_kept(columns.shape[0])]]
        if len(best := np.sort(best[strength[best] >= floor])):
            x = columns.take(best)
            yield Peaks(best, x / np.maximum(np.linalg.norm(x, axis=0), 1e-300))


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
