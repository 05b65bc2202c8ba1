"""Approximate Bayes factors for making a feature a member of the working model.

It would add the terms U: itself and its curvature, alone and times each member's z. With prior
variances H, q = UᵀPy/σ and S = UᵀPU, 2 ln BF = qᵀ(H⁻¹ + S)⁻¹q − ln|I + HS|. P's diagonal stands in
for it in S, except for the main effect, which the background may largely explain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from goals.models.learning._features import curvature, total, unit_length
from goals.models.learning._working import Working
from goals.utils._types import Array

MOST_PARTNERS = 64  # the strongest members' terms; a candidate's cost grows as their square
CURVED_TERMS = 6  # partners of a curvature, which with weaker ones is negligible
NODES = np.array([-1.5, 0, 1.5, 3])  # sds of the log effect size, over which a factor is averaged
LOG_SHARES = -(NODES**2) / 2 - logsumexp(-(NODES**2) / 2)
CAREFUL = 200  # the strongest features get the whole of S; the rest, its diagonal
LINKED = 0.25  # r², from which a feature may stand in for a member
MOST_LINKED = 200  # stand-ins for a member, more than a credible set of any use holds


@dataclass(frozen=True)
class Evidence:
    """ln BF for each of `features`, and the posterior mean of its log effect size."""

    features: Array
    log_factor: Array
    log_effect: Array


class Terms:
    def __init__(self, model: Working, sketch: Array) -> None:
        self.model = model
        self.features = model.problem.features
        fit = model.likelihood
        self.sketch = sketch.astype(np.float32)
        self.root = np.sqrt(fit.diagonal, dtype=np.float32)
        self.residual = fit.alpha / np.sqrt(fit.variance)
        centre, spread = model.state.next_effect()
        self.nodes = centre + spread * NODES
        sizes = np.einsum("ij,ij->j", model.z, model.z)
        best = np.argsort(-sizes, kind="stable")[:MOST_PARTNERS]
        self.partners = best[sizes[best] > 1e-9]

    def as_partners(self, candidates: Array) -> Array:
        """How much of each one's ln BF comes from interacting with the members."""
        x, first = self.features.of(candidates)
        both = [
            self._averaged(
                candidates, total(self._factors(x, self._functions(partners), self.residual), first)
            )
            for partners in (self.partners, self.partners[:0])
        ]
        return both[0].log_factor - both[1].log_factor

    def of_all(self) -> tuple[Evidence, list[Array]]:
        """For one more member; and for each member, itself and those linked to it. One pass."""
        model = self.model
        features = self.features
        functions = self._functions(self.partners)
        members = unit_length(model.x)
        factors = []
        links = []
        for x in features.blocks():
            factors.append(self._rough_factors(x, functions))
            links.append((members.T @ x) ** 2 / np.maximum(np.einsum("ij,ij->j", x, x), 1e-6))
        by_node = total(np.hstack(factors), features.starts[:-1])
        by_node[:, model.state.members] = -1e3
        best = np.sort(np.argsort(-by_node.max(axis=0), kind="stable")[:CAREFUL])
        best = np.setdiff1d(best, model.state.members)
        x, first = features.of(best)
        main = np.einsum("ij,ij->j", x, model.likelihood.times(model.likelihood.P, x))
        by_node[:, best] = total(self._factors(x, functions, self.residual, main), first)
        linkage = np.hstack(links)
        linked = []
        for slot, member in enumerate(model.state.members):
            r2 = np.maximum.reduceat(linkage[model.slot == slot].max(axis=0), features.starts[:-1])
            r2[model.state.members] = 0
            near = np.flatnonzero(r2 > LINKED)
            near = near[np.argsort(-r2[near], kind="stable")[:MOST_LINKED]]
            linked.append(np.append(member, near))
        return self._averaged(np.arange(features.count), by_node), linked

    def in_place_of(self, slot: int, linked: Array) -> Evidence:
        """For each of `linked`, once the member's own part of the fit is given back to y."""
        model = self.model
        x, first = self.features.of(linked)
        others = self.partners[np.tile(model.slot, 2)[self.partners] != slot]
        given_back = self.root**2 * model.parts[:, slot] / np.sqrt(model.likelihood.variance)
        by_node = self._factors(x, self._functions(others), self.residual + given_back)
        return self._averaged(linked, total(by_node, first))

    def _functions(self, partners: Array) -> Array:
        z = self.model.z
        return np.column_stack([np.ones(len(z)), z[:, partners]]).astype(np.float32, order="F")

    def _variances(self, terms: int) -> Array:
        """Nodes × terms, and then as many again of the curvature's."""
        effects = np.exp(self.nodes)
        both = np.column_stack([effects, effects**2 / self.model.state.amplitude / 2])
        return np.repeat(both, [terms, min(terms, CURVED_TERMS)], axis=1)

    def _rough_factors(self, x: Array, functions: Array) -> Array:
        """Nodes × columns, as if a column's terms were independent."""
        weighted = self.residual[:, None].astype(np.float32) * functions
        precision = (self.root[:, None] * functions) ** 2
        curved = curvature(x)
        q = np.hstack([x.T @ weighted, curved.T @ weighted[:, :CURVED_TERMS]])
        curved *= curved
        s = np.hstack([(x * x).T @ precision, curved.T @ precision[:, :CURVED_TERMS]])
        s[:, 0] = ((x.T @ self.sketch) ** 2).sum(axis=1)
        h = self._variances(functions.shape[1]).astype(np.float32)[:, None]
        inflation = 1 + h * s
        return (h * q * q / inflation - np.log(inflation)).sum(axis=2, dtype=float) / 2

    def _factors(
        self, x: Array, functions: Array, residual: Array, main: Array | None = None
    ) -> Array:
        """Nodes × columns. A rare allele's terms share a few rows, and are far from independent."""
        weighted = residual[:, None].astype(np.float32) * functions
        curved = curvature(x)
        q = np.hstack([x.T @ weighted, curved.T @ weighted[:, :CURVED_TERMS]])
        white = np.asfortranarray(self.root[:, None] * functions)
        count = functions.shape[1]
        S = np.empty((len(q), q.shape[1], q.shape[1]))
        terms = np.empty((len(x), q.shape[1]), np.float32, order="F")
        for j in range(len(q)):
            np.multiply(white, x[:, j, None], out=terms[:, :count])
            np.multiply(white[:, :CURVED_TERMS], curved[:, j, None], out=terms[:, count:])
            S[j] = terms.T @ terms
        if main is not None:
            share = np.sqrt(np.maximum(main, 0) / np.maximum(S[:, 0, 0], 1e-9))[:, None]
            S[:, 0] *= share
            S[:, :, 0] *= share
        S *= 1 + 1e-4 * np.eye(q.shape[1])  # more than its rounding error
        factors = []
        for sd in np.sqrt(self._variances(count)):
            lower = np.linalg.cholesky(S * np.outer(sd, sd) + np.eye(len(sd)))
            solved = q * sd
            for i in range(len(sd)):  # a batch of triangular solves, which NumPy lacks
                known = np.einsum("jk,jk->j", lower[:, i, :i], solved[:, :i])
                solved[:, i] = (solved[:, i] - known) / lower[:, i, i]
            logs = np.log(np.diagonal(lower, axis1=1, axis2=2))
            factors.append((solved**2 / 2 - logs).sum(axis=1))
        return np.array(factors)

    def _averaged(self, features: Array, by_node: Array) -> Evidence:
        joint = by_node + LOG_SHARES[:, None]
        factor = logsumexp(joint, axis=0)
        return Evidence(features, factor, self.nodes @ np.exp(joint - factor))
