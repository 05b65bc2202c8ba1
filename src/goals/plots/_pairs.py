"""Pair scores as a heat map."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from goals.utils._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_interactions(
    pairs: pd.DataFrame,
    *,
    top: int = 25,
    order: Sequence[Any] | None = None,
    by: str = "score",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the result of `goals.interactions`, for the `top` features of the strongest pairs.

    Parameters
    ----------
    order : the features to draw, in their order, in place of the `top` ones
    by : "score", or "rms" for sizes, which do not cancel
    ax : where to draw; by default a new figure

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> ax = goals.plot_interactions(goals.interactions(model))
    """
    from goals.plots._style import axes, plain  # a public name must not load matplotlib

    if pairs.empty:
        raise InputError("There are no pairs to draw.")
    if by not in ("score", "rms") or by not in pairs:
        raise InputError(f"by={by!r} must be 'score' or 'rms', and a column of the pairs.")
    ax = axes(ax, 6, 5)
    strongest = pd.unique(pairs[["first", "second"]].to_numpy().ravel())[:top]
    names = pd.Index(strongest if order is None else order)
    first, second = (names.get_indexer(pairs[side]) for side in ("first", "second"))
    shown = (first >= 0) & (second >= 0)
    matrix = np.full((len(names), len(names)), np.nan)
    matrix[first[shown], second[shown]] = matrix[second[shown], first[shown]] = pairs[by][shown]
    limit = np.nanmax(np.abs(matrix)) or 1
    colours, low, label = ("RdBu_r", -limit, "Mean") if by == "score" else ("Blues", 0, "RMS")
    ax.set_facecolor("#D0D0D0")
    image = ax.imshow(matrix, colours, vmin=low, vmax=limit, interpolation="nearest", aspect="auto")
    labels = [plain(name, 20) for name in names]
    size = 7 if len(names) > 12 else 8.5
    ax.set_xticks(range(len(names)), labels, rotation=90, fontsize=size)
    ax.set_yticks(range(len(names)), labels, fontsize=size)
    ax.figure.colorbar(image, ax=ax, label=f"{label} second difference", aspect=30)
    return ax
