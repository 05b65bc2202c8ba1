"""The sparse part of a genome's background: the leads that a forward selection finds."""

from dataclasses import dataclass

import numpy as np

from goals.mixed_model._precision import project_out
from goals.mixed_model._selection import COLLINEAR, Candidates, forward_select
from goals.utils._columns import Columns
from goals.utils._types import Array

LEAD_Z = 3.7  # p = 2e-4: lenient, since a false lead costs far less than a missed one
MOST_PASSES = 5  # later passes find only leads that hardly reach the threshold
CANDIDATE_CELLS = 20_000_000  # the best columns of a pass that are held in memory: 160 MB
FEWEST_CANDIDATES = 200  # in a huge cohort, so that a pass still yields many steps
MOST_IN_BACKGROUND = 500  # each further lead explains too little to add power
SAMPLES_PER_LEAD = 20  # with fewer, the leads' least-squares effects would be mostly noise
# Only a strong locus leaves enough untagged to matter. Its haplotypes reach over so many markers.
STRONG_Z = 5
MOST_WITH_HAPLOTYPES = 12
NEIGHBOURS = 40
HAPLOTYPE_Z = 3  # lenient, since an idle term costs one degree of freedom
MOST_HAPLOTYPES = 6  # for each lead: a stock from eight founders has no more
COPY = 0.5  # r² with a lead, from which a column carries the same signal


@dataclass(frozen=True)
class Leads:
    """Their columns in the order found, and each one's |z| given those before it."""

    columns: Array
    z: Array
    copied: Array  # for each column of X, the lead whose signal it carries, or -1


def find_leads(X: Columns, y: Array, covariates: Array, most: int) -> Leads:
    """Forward selection by least squares, where X is standardised and y is free of the covariates.

    Each pass over X shortlists the candidates for many steps.
    """
    samples, features = X.shape
    most = min(most, samples // SAMPLES_PER_LEAD)
    chosen: list[int] = []
    strengths: list[float] = []
    unexplained = np.full(features, float(samples))
    copied = np.full(features, -1)
    residual = y
    basis = added = covariates
    for passes in range(MOST_PASSES + 1):
        # Bring every column up to date with the directions that the last round added.
        products = X.centred_products(np.column_stack([residual, added])).T
        scores = products[0]
        unexplained -= (products[1:] ** 2).sum(axis=0)
        if chosen:
            leads, copies = np.nonzero(products[1:] ** 2 > COPY * samples)
            copied[copies] = len(chosen) - added.shape[1] + leads

        z = np.abs(scores) / np.sqrt(np.maximum(unexplained, (1 - COLLINEAR) * samples))
        z /= residual.std() or 1
        if z.max() < LEAD_Z or len(chosen) == most or passes == MOST_PASSES:
            break

        room = max(CANDIDATE_CELLS // samples, FEWEST_CANDIDATES)
        best = np.sort(np.argsort(-z, kind="stable")[:room])
        candidates = Candidates(
            columns=X.take(best),
            length=samples,
            basis=basis,
            scores=scores[best],
            unexplained=unexplained[best],
            rss=float(residual @ residual),
            dof=samples - 1 - basis.shape[1],
        )
        selection = forward_select(candidates, LEAD_Z, most - len(chosen))
        if not selection.chosen:
            break
        chosen += best[selection.chosen].tolist()
        strengths += selection.strengths
        added = selection.rest.basis[:, basis.shape[1] :]
        basis = selection.rest.basis
        residual = project_out(added, residual)
    return Leads(np.array(chosen, dtype=int), np.array(strengths), copied)


def haplotype_terms(X: Columns, y: Array, fixed: Array, leads: Leads, sets: Array) -> Array:
    """The products of strong leads with their neighbours that predict y beside the `fixed` columns.

    They stand for a cause that no single marker tags. Left in the residuals, it would be picked up
    by the lead's product with any marker that relatives share, and pass for a pair.
    """
    basis = fixed
    for lead in leads.columns[leads.z > STRONG_Z][:MOST_WITH_HAPLOTYPES]:
        near = np.arange(max(lead - NEIGHBOURS, 0), min(lead + NEIGHBOURS + 1, X.shape[1]))
        products = X.take(near[sets[near] == sets[lead]]) * X.take(np.array([lead]))
        candidates = Candidates.for_least_squares(y, products - products.mean(axis=0), basis)
        basis = forward_select(candidates, HAPLOTYPE_Z, MOST_HAPLOTYPES).rest.basis
    return basis[:, fixed.shape[1] :]


def sparse_targets(X: Columns, y: Array, covariates: Array, sets: list[Array]) -> Array:
    """For each set of columns, y less the effects of the leads that lie outside it.

    Removing other chromosomes' large effects lowers the noise, as the mixture prior of BOLT-LMM
    does. A lead with a copy in the set stays in y, or a misplaced marker would hide the true locus.
    """
    leads = find_leads(X, y, covariates, MOST_IN_BACKGROUND)
    x = project_out(covariates, X.take(leads.columns))
    slopes = np.linalg.solve(x.T @ x, y @ x)
    order = np.arange(len(slopes))
    stays = [
        np.isin(leads.columns, columns) | np.isin(order, leads.copied[columns]) for columns in sets
    ]
    return y - np.where(stays, 0, slopes) @ x.T
