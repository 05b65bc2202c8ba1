"""Whether a shifted row lies among the data. If it does not, no method can know its score.

Each feature is regressed on the others' lines and bends. A shift stays among the data if it leaves
both the feature's value and that regression's residual within the range that the rows show.
"""

import numpy as np

from goals.association._smooth_basis import SmoothBasis
from goals.importance._observed import can_be_tested, feature_columns
from goals.importance._plan import Plan
from goals.importance.scorers._scorer import Scorer
from goals.importance.scorers._switches import level_switches
from goals.utils._errors import InputError
from goals.utils._types import Array

TAIL = 0.0025  # of the residuals at each end, so that one odd row does not vouch for a whole range
ROUNDING = 1e-9
BENDS = 3  # the roughness up to which a feature's curves predict the others
ROWS_PER_COLUMN = 5


def why_unknown(scorer: Scorer) -> str:
    if not can_be_tested(scorer):
        return "Support is measured in a table, and here are too many features."
    if len(scorer.samples) < 2 * (scorer.encoding.starts[-1] + 1):
        return "Support needs at least two rows for each column."
    return ""


class Support:
    """The features' lines and bends, which serve every plan of one scorer."""

    def __init__(self, scorer: Scorer) -> None:
        if cause := why_unknown(scorer):
            raise InputError(cause)
        self.scorer = scorer
        self.blocks, _ = feature_columns(scorer)
        roomy = len(scorer.samples) >= ROWS_PER_COLUMN * BENDS * len(self.blocks)
        bases = [SmoothBasis.of(x, BENDS).up_to(BENDS if roomy else 1) for x in self.blocks]
        self.owner = np.repeat(np.arange(len(bases)), [basis.shape[1] for basis in bases])
        self.design = np.hstack(bases)
        ridge = ROUNDING * len(self.design) * np.eye(len(self.owner))
        self.gram = self.design.T @ self.design + ridge

    def stays(self, plan: Plan) -> Array:
        """Rows × units. The members of a group move together."""
        ways = self.scorer.ways(plan)
        per_input_unit = self.scorer.unit_size("input")
        stays = np.ones(ways.shape, dtype=bool)
        for unit in range(len(plan)):
            members = plan.features_of(unit)
            x = np.hstack([self.blocks[j] for j in members])
            predicted = self._from_the_others(x, members)
            if members[0] in self.scorer.encoding.levels:
                stays[:, unit] = _switch_occurs(x, predicted)
                continue
            with np.errstate(invalid="ignore", divide="ignore"):  # a weight of 0 has no scale
                steps = ways[:, [unit]] * plan.shifts_of(unit) / per_input_unit[members]
            moved = x + np.nan_to_num(steps)
            in_range = _within(moved, x, 0) & _within(moved - predicted, x - predicted, TAIL)
            stays[:, unit] = in_range.all(axis=1)
        return stays

    def _from_the_others(self, x: Array, members: Array) -> Array:
        others = ~np.isin(self.owner, members)
        slopes = np.zeros((len(self.owner), x.shape[1]))
        slopes[others] = np.linalg.solve(self.gram[others][:, others], (self.design.T @ x)[others])
        return self.design @ slopes


def _within(moved: Array, observed: Array, tail: float) -> Array:
    low, high = np.quantile(observed, [tail, 1 - tail], axis=0)
    margin = ROUNDING * (high - low + np.abs(high))
    return (moved >= low - margin) & (moved <= high + margin)


def _switch_occurs(one_hot: Array, predicted: Array) -> Array:
    """Whether rows at the new level include some that were as unlikely to have it as this one."""
    codes = one_hot.argmax(axis=1)
    least = np.where(one_hot > 0, predicted, np.inf).min(axis=0)
    rows, targets, weights = level_switches(codes, one_hot.shape[1])
    return abs(weights) @ (predicted[rows, targets] >= least[targets] - ROUNDING) >= 0.5
