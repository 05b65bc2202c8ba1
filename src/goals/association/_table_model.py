"""Choose a table's GAM: as many lines, curves and pairs as its rows can support."""

from itertools import combinations

import numpy as np
from scipy.special import stdtrit

from goals.association._gam import Gam, GamNull, Term
from goals.association._smooth_basis import SmoothBasis
from goals.association._table_data import TableData
from goals.mixed_model._precision import column_span
from goals.mixed_model._pvalues import satterthwaite_logsf
from goals.mixed_model._selection import Candidates, forward_select
from goals.utils._parallel import one_blas_pool
from goals.utils._types import Array

# Columns for the curves and the pairs of the whole model. Each test inverts a matrix of this size.
CURVE_COLUMNS = 400
PAIR_COLUMNS = 600
MOST_PAIR_CELLS = 3e7  # rows × the pairs' columns: 240 MB
FEWEST_SHAPES, MOST_SHAPES = 4, 24  # of one curve or pair: from two bends to a day's hours
ROWS_PER_PAIR_COLUMN = 40
SCREENED = 4  # the roughness up to which curves and pairs are screened
MOST_WITH_CURVES = 100  # features; beyond it, only those that pass the screen get one
ROWS_PER_CURVE = 25  # with fewer, idle curves would use up the residual degrees of freedom
# Every line is in the model if there are so many rows for each, and so many events.
ROWS_PER_LINE = 2
EVENTS_PER_LINE = 4
# A term that gets in by chance makes the noise look smaller. One such term is harmless with this
# many rows, even for the smallest p, and with fewer the screens are stricter in proportion.
ROWS_PER_FALSE_TERM = 2000
LENIENT_P = 0.01  # the most lenient that a screen gets
SCREEN_ROUNDS = 3  # a strong term hides weaker ones until it is in the model
ROWS_PER_CONTROL = 5  # in double selection, for each of its two steps


class TableModel:
    """`gam.full` holds every term that has been admitted."""

    @one_blas_pool()
    def __init__(self, data: TableData) -> None:
        self.data = data
        rows = data.rows
        count = len(data.variables)
        shapes = int(
            np.clip(min(1.3 * rows ** (1 / 3), CURVE_COLUMNS / count), FEWEST_SHAPES, MOST_SHAPES)
        )
        self.bases = [SmoothBasis.of(x, shapes) for x in data.variables]
        self._covariate_bases = [SmoothBasis.of_number(x, shapes) for x in data.curved_covariates]
        self._lines = np.hstack([basis.plain for basis in self.bases])
        self._line_owner = np.repeat(np.arange(count), [b.plain.shape[1] for b in self.bases])
        self._fixed = np.column_stack([np.ones(rows), data.covariates * np.sqrt(rows)])

        events = data.outcome.events
        room = min(rows / ROWS_PER_LINE, events / EVENTS_PER_LINE)
        self.is_wide = self._lines.shape[1] + data.covariates.shape[1] > max(room, 2)
        # The rows that are left to measure the noise by.
        self._spare = rows - self._fixed.shape[1] - self._lines.shape[1] * (not self.is_wide)
        self._spare = int(min(self._spare, 2 * events))
        self.pair_width = int(
            np.clip(rows / ROWS_PER_PAIR_COLUMN, min(5, max(self._spare // 8, 1)), MOST_SHAPES)
        )

        brief = [basis.up_to(min(SCREENED, self.pair_width)) for basis in self.bases]
        self._brief = np.hstack(brief, dtype=np.float32)
        self._brief_owner = np.repeat(np.eye(count), [x.shape[1] for x in brief], axis=0)

        # Curves are numbered as the variables are, and then come the covariates'.
        every = range(count + len(self._covariate_bases))
        roomy = count <= MOST_WITH_CURVES and self._spare >= ROWS_PER_CURVE * len(every)
        self.curves = set(every) if roomy and not data.dependence else set()
        self.pairs: dict[tuple[int, ...], Array] = {}
        self.leads: set[int] = set() if self.is_wide else set(range(count))
        self.gam = self._fitted()
        for _ in range(SCREEN_ROUNDS - bool(self.curves)):
            admitted = [self._admit_leads(), self._admit_curves(), self._admit_pairs()]
            if not any(admitted):
                break
            del self.gam  # or two long designs would be held at once
            self.gam = self._fitted()

    def without(self, members: Array) -> GamNull:
        """The null model of any effect of these variables."""
        inside = set(members.tolist())
        kept = np.array([not inside & set(term.variables) for term in self.gam.terms])
        if self.is_wide:
            return self.gam.refitted(
                kept & (self.gam.active | self._lines_of(self._controls(inside)))
            )
        return self.gam.refitted(kept)

    def without_pairs(self, pairs: set[tuple[int, ...]], members: set[int]) -> GamNull:
        """The null model of these pairs. The `members` keep their lines in it."""
        kept = np.array([term.variables not in pairs for term in self.gam.terms])
        return self.gam.refitted(kept & (self.gam.active | self._lines_of(members)))

    def pair_columns(
        self, first: int, second: int, left: Array | None = None, right: Array | None = None
    ) -> Array:
        """`left` and `right` take the place of the first variable's columns and the second's."""
        mine, theirs = self.bases[first], self.bases[second]
        left = mine.columns if left is None else left
        right = theirs.columns if right is None else right
        return mine.times(theirs, self.pair_width, (left, right))

    def screen_pairs(self, null: GamNull, members: Array | None = None) -> Array:
        """Members × variables: a rough ln p for each pair, from a few thin products."""
        owners = self._brief_owner
        chosen = np.ones(len(owners), bool) if members is None else owners[:, members].any(axis=1)
        left = self._brief[:, chosen]
        scores = (left * null.residuals[:, None].astype(np.float32)).T @ self._brief
        spread = _score_variances(null).astype(np.float32)
        variances = ((left**2 * spread[:, None]).T @ self._brief**2).astype(float)
        left_owners = owners[chosen] if members is None else owners[chosen][:, members]
        moments = (scores.astype(float) ** 2, variances, 2 * variances**2)
        return satterthwaite_logsf(*(left_owners.T @ moment @ owners for moment in moments))

    def _fitted(self) -> Gam:
        count = len(self.bases)
        terms = [Term((), self._fixed)]
        terms += [Term((j,), basis.plain, is_line=True) for j, basis in enumerate(self.bases)]
        for j in sorted(self.curves):
            basis = [*self.bases, *self._covariate_bases][j]
            terms += [Term((j,) if j < count else (), part) for part in basis.curve_parts]
        terms += [Term(pair, columns) for pair, columns in self.pairs.items()]
        lined = self.leads.union(self.curves, *self.pairs)
        active = np.array([not term.is_line or term.variables[0] in lined for term in terms])
        data = self.data
        return Gam(terms, active, data.covariates, data.outcome, data.dependence)

    def _lines_of(self, variables: set[int]) -> Array:
        return np.array([t.is_line and t.variables[0] in variables for t in self.gam.terms])

    def _threshold(self, candidates: int) -> float:
        """The p at which a screen admits one of so many terms."""
        return min(LENIENT_P, min(1, self._spare / ROWS_PER_FALSE_TERM) / max(candidates, 1))

    def _admit_curves(self) -> bool:
        null = self.gam.full
        spread = _score_variances(null)
        bases = [*self.bases, *self._covariate_bases]
        log_p = np.zeros(len(bases))
        for j in set(range(len(bases))) - self.curves:
            bends = bases[j].up_to(SCREENED)[:, bases[j].plain.shape[1] :]
            variances = spread @ bends**2
            Q = np.sum(null.scores(bends) ** 2)
            log_p[j] = satterthwaite_logsf(Q, variances.sum(), 2 * (variances**2).sum())
        room = min(MOST_WITH_CURVES, max(self._spare // (2 * FEWEST_SHAPES), 1)) - len(self.curves)
        best = np.argsort(log_p, kind="stable")[: max(int(room), 0)]
        admitted = best[log_p[best] < np.log(self._threshold(len(bases)))]
        self.curves.update(admitted.tolist())
        return bool(len(admitted))

    def _admit_pairs(self) -> bool:
        """Each by its own evidence, so that of two rivals for one signal both get in."""
        screen = self.screen_pairs(self.gam.full)
        candidates = sorted(combinations(range(len(screen)), 2), key=screen.__getitem__)
        limit = np.log(self._threshold(len(candidates)))
        room = min(PAIR_COLUMNS, MOST_PAIR_CELLS / self.data.rows, self._spare / 3)
        room -= sum(columns.shape[1] for columns in self.pairs.values())
        before = len(self.pairs)
        for pair in candidates:
            if screen[pair] > limit or room <= 0:
                break
            if pair not in self.pairs:
                self.pairs[pair] = self.pair_columns(*pair)
                room -= self.pairs[pair].shape[1]
        return len(self.pairs) > before

    def _admit_leads(self) -> bool:
        if not self.is_wide:
            return False
        new = self._predictors(self.gam.full.family.working_response, set()) - self.leads
        self.leads |= new
        return bool(new)

    def _controls(self, tested: set[int]) -> set[int]:
        """Double selection (Belloni, Chernozhukov and Hansen 2014): the lines that predict y, and
        those that predict what is tested. A cause can then hardly hide behind its proxy."""
        targets = [self.bases[j].plain[:, :1].sum(axis=1) for j in tested]
        if tested & self.leads:
            targets.append(self.gam.full.family.working_response)
        return set().union(*(self._predictors(target, tested) for target in targets))

    def _predictors(self, target: Array, excluded: set[int]) -> set[int]:
        noise = self.gam.full.noise
        fixed = column_span(noise.apply(self._fixed), 1e-8)
        candidates = Candidates.for_least_squares(
            noise.apply(target[:, None])[:, 0], noise.apply(self._lines), fixed
        )
        # A score's z cannot pass √dof, so the quantile of t is mapped to its scale.
        dof = max(candidates.dof, 2)
        t = stdtrit(dof - 1, self._threshold(len(self._line_owner)) / 2)
        critical = np.sqrt(dof * t**2 / (dof - 1 + t**2))
        eligible = ~np.isin(self._line_owner, list(excluded))
        most = max(int(self._spare) // ROWS_PER_CONTROL, 1)
        return set(
            self._line_owner[forward_select(candidates, critical, most, eligible).chosen].tolist()
        )


def _score_variances(null: GamNull) -> Array:
    """Of each row's residual, for a screen: halfway between the model's and its own square."""
    squares = null.residuals**2 / (1 - null.leverage)
    weights = null.noise.weights
    return (squares + weights * squares.mean() / weights.mean()) / 2
