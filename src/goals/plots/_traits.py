"""Many traits against the genome. Each plot has the same size however many there are."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from goals.plots._manhattan import minus_log_p, shaded_genome
from goals.plots._style import BLUE, plain

MOST_NAMED = 50


def trait_map(loci: pd.DataFrame, traits: pd.Index, positions: pd.DataFrame, ax: Axes) -> None:
    x = shaded_genome(positions, ax)[loci["feature"]]
    few = len(traits) <= MOST_NAMED
    strength = minus_log_p(loci["z"])
    points = ax.scatter(
        x,
        traits.get_indexer(loci["trait"]),
        22 if few else 4,
        strength,
        cmap="viridis_r",
        linewidths=0,
        vmax=max(strength.quantile(0.95), strength.min() + 1),
        rasterized=True,
    )
    ax.figure.colorbar(points, ax=ax, label=r"$-\log_{10} p$", aspect=40, pad=0.01, extend="max")
    if few:
        ax.set_yticks(range(len(traits)), [plain(name, 28) for name in traits])
    ax.set(ylim=(len(traits) - 0.3, -0.7), ylabel="" if few else "Trait, in the order of the input")


def shared_loci(regions: pd.DataFrame, positions: pd.DataFrame, ax: Axes) -> None:
    ax.vlines(
        shaded_genome(positions, ax)[regions["feature"]], 0, regions["traits"], color=BLUE, lw=2
    )
    ax.set(ylim=(0, None), ylabel="Traits with a lead")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))


def fit_histogram(r2: pd.Series, ax: Axes) -> None:
    ax.hist(r2, bins=int(np.clip(len(r2) ** 0.5 * 2, 5, 50)), color=BLUE, edgecolor="white", lw=0.4)
    ax.set(xlabel="Leave-one-out R²", ylabel="Traits")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
