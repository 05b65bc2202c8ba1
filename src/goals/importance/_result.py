"""The result of `explain` and `shapley`."""

from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from goals.importance._plan import Plan, align, locate
from goals.importance._rows import row_places, row_reports
from goals.importance._saved import load_scores, save_scores
from goals.importance._scored import FeatureValues, Scored
from goals.importance._significance import LEARNT, OF_TRAINING_ROWS
from goals.importance._subgroups import INTERVAL_Z, subgroup_effects
from goals.importance._support import Support
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scorer
from goals.utils._errors import InputError
from goals.utils._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Explanation:
    """Local and global scores. Get one from `goals.explain`, `goals.shapley` or `load`.

    Attributes
    ----------
    local : DataFrame of samples × features, in input order and the units of y
    table : DataFrame indexed by feature, largest `rms` first
    test : the test behind z, p and q: "leave_feature_out", "leave_chromosome_out", "sparse",
        "regression", "background", or None if there are none

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> result = goals.explain(model, X)
    >>> groups = result.by_group(np.where(X[:, 2] > 0, "high", "low"), features=[1])
    >>> np.sign(groups["mean"]).tolist()
    [1.0, -1.0]
    >>> result.covariance([0, 1]).shape, result.local_sd([0]).shape
    ((2, 2), (200, 1))
    """

    def __init__(self, scored: Scored) -> None:
        self._scored = scored
        self._origin = scored.origin
        self._in_input_order = scored.table
        self.local = scored.local
        self.test = scored.test
        self.table = scored.table.sort_values("rms", ascending=False, kind="stable")

    def __repr__(self) -> str:
        size = f"{len(self.local):,} samples and {len(self.table):,} features"
        test = f" (test: {self.test})" if self.test else ""
        note = f"\n{LEARNT}" if {"inclusion", "sd"} <= set(self.table) else ""
        if self.test and self._origin and not isinstance(self._origin.scorer, KernelScorer):
            note = "\nThe p values are about the data, and are the same for every model."
        if self._origin and self._origin.tests_training_rows:
            note += f"\n{OF_TRAINING_ROWS}"
        return f"Explanation of {size}{test}\n{self.table.head(10)}{note}"

    def covariance(self, features: Any) -> pd.DataFrame:
        """The joint posterior covariance of these features' `mean`.

        Returns
        -------
        DataFrame of features × features
        """
        scorer, plan = self._source("A covariance", features)
        widening = self._widening(plan)
        covariance = scorer.covariance(plan) * np.outer(widening, widening)
        return pd.DataFrame(covariance, plan.names, plan.names)

    def local_sd(self, features: Any = None) -> pd.DataFrame:
        """The posterior sd of local scores. A feature costs O(N) if adaptive, and else O(N³).

        Returns
        -------
        DataFrame of samples × features
        """
        scorer, plan = self._source(
            "A local sd", self.local.columns if features is None else features
        )
        variances = [scorer.local_variances(plan, unit) for unit in range(len(plan))]
        sd = np.sqrt(variances).T * self._widening(plan)
        return pd.DataFrame(sd, self.local.index, plan.names)

    def support(self, features: Any = None) -> pd.DataFrame:
        """Whether each shift stays among the rows that are explained. Where it does not, the score
        is about a row that does not occur. Each column's mean is that feature's share.

        Returns
        -------
        DataFrame of samples × features, of True and False
        """
        scorer, plan = self._source("Support", None)
        plan = plan if features is None else plan.only(locate(plan.names, features, "features"))
        return pd.DataFrame(Support(scorer).stays(plan), self.local.index, plan.names)

    def local_draws(self, feature: Any, draws: int = 1000, *, seed: int = 0) -> pd.DataFrame:
        """Joint posterior draws of one feature's local scores.

        Returns
        -------
        DataFrame of draws × samples
        """
        scorer, plan = self._source("A draw", [feature])
        root = scorer.local_root(plan, 0) * self._widening(plan)
        mean = next(scorer.scores(plan, False)).local[:, 0]
        sampled = (
            mean + np.random.default_rng(seed).standard_normal((draws, root.shape[1])) @ root.T
        )
        assert self._origin and self._origin.sign
        return pd.DataFrame(self._origin.sign * sampled, columns=self.local.index)

    def thresholds(
        self,
        level: float = 0.05,
        *,
        permutations: int = 199,
        seed: int = 0,
        y: Any = None,
        rms: bool = True,
        progress: bool | None = None,
    ) -> pd.Series:
        """Permutation max-T thresholds for |mean| and for rms.

        If y is unrelated to X, the chance that any feature exceeds one is `level`. A Gaussian
        process reuses its factorisation. Any other estimator is refitted, and needs `y`.
        `rms=False` gives the threshold for the mean alone, far faster for a Gaussian process.

        Returns
        -------
        Series with the index "mean" and "rms"

        References
        ----------
        Westfall and Young (1993), Resampling-Based Multiple Testing.
        """
        scorer, plan = self._source("A threshold", None)
        rank = int(level * (permutations + 1) + 1e-9)
        if not 0 < level < 1 or rank < 1:
            raise InputError(
                f"level={level} must lie between 0 and 1, and be at least 1/(permutations + 1)."
            )
        rng = np.random.default_rng(seed)
        maxima = scorer.null_maxima(plan, permutations, rng, y, rms, progress)
        found = pd.Series(np.sort(maxima, axis=0)[-rank], ["mean", "rms"], name="threshold")
        return found if rms else found[["mean"]]

    def by_group(self, labels: Any, features: Any = None) -> pd.DataFrame:
        """Summarise local scores by a label for each sample.

        Returns
        -------
        DataFrame
            A row for each group and feature, with n, and the scores' mean, sd and rms. A model with
            a posterior adds lower and upper, the 95% interval of that mean, and p_differ, which
            asks whether the feature's mean differs between the groups.
        """
        local = self.local if features is None else self.local.iloc[:, self._kept(features)]
        keys = self._labels(labels).to_numpy()
        grouped, squared = (f.groupby(keys, dropna=False) for f in (local, local**2))
        parts = {"n": grouped.count(), "mean": grouped.mean(), "sd": grouped.std()}
        parts["rms"] = squared.mean() ** 0.5
        if (weights := self._scored.row_weights) is not None:
            totals, first, second = (
                (local**power).mul(weights, axis=0).groupby(keys, dropna=False).sum()
                for power in range(3)
            )
            variance = (second / totals - (first / totals) ** 2) * parts["n"] / (parts["n"] - 1)
            parts |= {"mean": first / totals, "rms": (second / totals) ** 0.5}
            parts["sd"] = variance.clip(lower=0) ** 0.5
        if self._origin and self._origin.has_posterior:
            groups = grouped.ngroup().to_numpy()
            effects = [subgroup_effects(self._scored, name, groups) for name in local.columns]
            for key in ("lower", "upper", "p_differ"):
                columns = [np.broadcast_to(getattr(e, key), grouped.ngroups) for e in effects]
                parts[key] = pd.DataFrame(np.transpose(columns))
        index = pd.MultiIndex.from_product(
            [parts["n"].index, local.columns], names=["group", "feature"]
        )
        return pd.DataFrame(
            {k: v.to_numpy().ravel() for k, v in parts.items()}, index
        ).reset_index()

    def plot_bars(
        self,
        score: str = "mean",
        *,
        top: int = 20,
        threshold: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Rank features by `mean` (with 95% intervals, if known) or by `rms`."""
        return _plots("bars").bars(self.table, self._checked(score), top, threshold, ax)

    def plot_strip(self, *, top: int = 10, ax: "Axes | None" = None) -> "Axes":
        """Every local score of the top features, coloured by the feature's value."""
        best = self.table.index[self.table.index.isin(self.local.columns)][:top]
        kept = self._kept(best)
        return _plots("local").strip(self.local.iloc[:, kept], self._values(kept).matrix, ax)

    def plot_dependence(
        self, feature: Any, *, against: Any = None, colour: Any = "auto", ax: "Axes | None" = None
    ) -> "Axes":
        """A feature's local scores against its own value, or against another feature's.

        Points take the `colour` of another feature: by default the likeliest partner, if tests of
        interactions found one. A grey band shows the scores' 95% intervals, where those are cheap.
        """
        kept = self._kept([feature])
        other = self._kept([feature if against is None else against])
        values = self._values(other)
        name = self.local.columns[other[0]]
        if np.isnan(values.matrix).all():
            raise InputError(f"{name!r} is a group, so it has no single value to plot against.")
        x = pd.Series(values.matrix[:, 0], name=name)
        if isinstance(colour, str) and colour == "auto" and colour not in self.local:
            colour = self._scored.partners.get(self.local.columns[kept[0]])
            colour = colour if colour in self.local and colour != name else None
        shade = None
        if colour is not None:
            found = self._values(third := self._kept([colour]))
            shade = (
                pd.Series(found.matrix[:, 0], name=self.local.columns[third[0]]),
                found.levels.get(0),
            )
        return _plots("local").dependence(
            self.local.iloc[:, kept[0]],
            x,
            values.levels.get(0),
            ax,
            shade,
            self._band(self.local.columns[kept[0]]),
        )

    def plot_row(self, id: Any, *, top: int = 15, ax: "Axes | None" = None) -> "Axes":
        """One row's prediction, and what changing each of its `top` features would do.

        `id` is its label in the index of `local`. A flag is switched. A model with a posterior
        gives 95% intervals, and a change that leaves the data is marked.
        """
        self._kept(self.local.columns)  # refuses a result without local scores
        report = row_reports(self._scored, row_places(self.local.index, [id], "id"), top)
        return _plots("row").row(report, ax=ax)

    def plot_by_group(
        self, feature: Any, labels: Any, *, most: int = 8, ax: "Axes | None" = None
    ) -> "Axes":
        """A feature's local scores by sample label; of many groups, the `most` extreme."""
        scores = self.local.iloc[:, self._kept([feature])[0]]
        return _plots("groups").by_group(scores, self._labels(labels), most, ax)

    def plot_manhattan(
        self,
        positions: pd.DataFrame | None = None,
        score: str = "rms",
        *,
        threshold: float | None = None,
        top: int = 10,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """`rms`, |`mean`| or −log₁₀ `p` along the genome.

        `positions` is indexed by feature, with columns chromosome, position and perhaps gene.
        Without it, features stand in input order.
        """
        self._checked(score, "p")
        return _plots("manhattan").of_table(
            self._in_input_order, score, positions, threshold, top, ax
        )

    def save(self, path: str | Path) -> None:
        """Store the scores, without the model, in one zip file of open formats."""
        save_scores(replace(self._scored, local=self.local), path)

    @staticmethod
    def load(path: str | Path) -> "Explanation":
        """Open what `save` wrote. It plots and summarises, but has no model for a posterior."""
        return Explanation(load_scores(path))

    def _source(self, what: str, features: Any) -> tuple[Scorer, Plan]:
        if self._origin is None or self._origin.sign is None:
            raise InputError(
                f"{what} needs a result straight from goals.explain, not Shapley values or a "
                f"loaded file."
            )
        if features is not None:
            self._origin.scorer.check_exact(what)
        plan = self._origin.plan
        chosen = plan if features is None else plan.only(locate(plan.names, features, "features"))
        return self._origin.scorer, chosen

    def _widening(self, plan: Plan) -> Array:
        assert self._origin
        return self._origin.widening_of(plan)

    def _band(self, feature: Any) -> Array | None:
        """Half the width of each local score's 95% interval, if it is stored or cheap."""
        stored = self._scored.local_sd
        if stored is not None and feature in stored:
            return INTERVAL_Z * stored[feature].to_numpy()
        origin = self._origin
        if origin and origin.has_posterior and origin.scorer.has_cheap_intervals:
            return INTERVAL_Z * self.local_sd([feature]).to_numpy()[:, 0]
        return None

    def _kept(self, features: Any) -> Array:
        names = self._in_input_order.index[locate(self._in_input_order.index, features, "feature")]
        kept = self.local.columns.get_indexer(names)
        if len(kept) == 0 or (kept < 0).any():
            raise InputError("These local scores were not kept. Call explain with local=True.")
        return kept

    def _values(self, kept: Array) -> FeatureValues:
        stored = self._feature_values
        levels = {i: stored.levels[k] for i, k in enumerate(kept) if k in stored.levels}
        return FeatureValues(stored.matrix[:, kept], levels)

    @cached_property
    def _feature_values(self) -> FeatureValues:
        return self._scored.feature_values()

    def _labels(self, labels: Any) -> pd.Series:
        aligned = np.asarray(align(labels, self.local.index, "labels"), dtype=object)
        return pd.Series(aligned, self.local.index, name=getattr(labels, "name", None))

    def _checked(self, score: str, *others: str) -> str:
        allowed = [name for name in ("mean", "rms", *others) if name in self.table]
        if score not in allowed:
            raise InputError(f"score={score!r} is not one of {allowed}.")
        return score


def _plots(kind: str) -> Any:
    """Loaded by name, so that computing scores depends on neither matplotlib nor the plots."""
    return import_module(f"goals.plots._{kind}")
