from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import goals
from goals.plots._manhattan import manhattan


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def result(frame):
    return goals.explain(goals.GaussianProcess().fit(*frame), uncertainty=True)


def test_bars_are_ranked_and_carry_intervals(result):
    ax = result.plot_bars(top=3)
    best = result.table.loc[result.table["mean"].abs().nlargest(3).index]
    assert [bar.get_width() for bar in ax.patches] == best["mean"].tolist()
    widths = [np.ptp(segment[:, 0]) for segment in ax.collections[0].get_segments()]
    np.testing.assert_allclose(widths, 2 * 1.96 * best["sd"])


def test_local_plots_draw_the_local_scores(result, frame):
    points = result.plot_dependence("b", against="c").collections[0].get_offsets()
    np.testing.assert_allclose(points, np.column_stack([frame[0]["c"], result.local["b"]]))
    strip = result.plot_strip(top=2).collections[0].get_offsets()
    np.testing.assert_allclose(strip[:, 0], result.local[result.table.index[0]])
    labels = np.arange(60) % 12
    means = result.local["a"].groupby(labels).mean().sort_values()
    shown = [int(t.get_text()) for t in result.plot_by_group("a", labels, most=4).get_xticklabels()]
    assert shown == means.index[[0, 1, -2, -1]].tolist()


@pytest.mark.parametrize("peak", [0, 1500, 2990])
def test_manhattan_labels_do_not_overlap(peak, rng):
    scores = pd.Series(rng.random(3000), [f"rs{j}" for j in range(3000)])
    scores.iloc[peak : peak + 10] += 2
    chromosomes = np.repeat(["1", "2", "10", "X"], 750)
    positions = pd.DataFrame({"chromosome": chromosomes, "position": range(3000)}, scores.index)
    ax = manhattan(scores, positions[::-1], "score", threshold=1.5)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 10 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["1", "2", "10", "X"]
    assert ax.get_legend().get_texts()[0].get_text() == f"1  {scores.idxmax()}"


def test_a_broad_peak_gets_one_name_and_leaves_room_for_the_next():
    place = np.arange(3000)
    scores = pd.Series(90 * np.exp(-abs(place - 500) / 20) + 9 * np.exp(-abs(place - 2000) / 20))
    positions = pd.DataFrame({"chromosome": place // 750, "position": place})
    names = manhattan(scores, positions, "score", top=2).get_legend().get_texts()
    assert [name.get_text() for name in names] == ["1  500", "2  2000"]


def test_the_heat_map_is_symmetric():
    pairs = pd.DataFrame({"first": ["a", "a"], "second": ["b", "c"], "score": [-2.0, 1.0]})
    image = goals.plot_interactions(pairs).images[0].get_array()
    assert image[0, 1] == image[1, 0] == -2 and image[2, 0] == 1
    sizes = goals.plot_interactions(pairs.assign(rms=[3.0, 9]), by="rms").images[0]
    assert sizes.get_array()[0, 2] == 9 and sizes.get_clim() == (0, 9)
