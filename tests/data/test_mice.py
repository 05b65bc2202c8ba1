import pytest

import goals
from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset

pytestmark = pytest.mark.usefixtures("mouse_folder")
PUBLISHED = {"theta": "inverse_features", "noise": 0.001, "standardize": False}


def top_ten(roles, **settings):
    data = load_dataset(DataSpec(source="mice"), roles)
    model = goals.GaussianProcess(**settings).fit(data.X, data.y, data.covariates)
    best = goals.explain(model, local=False).table["mean"].abs().nlargest(10)
    return data.annotation.loc[best.index]


def test_hdl_as_published():
    with pytest.warns(UserWarning, match="7 pair"):
        best = top_ten(Roles("hdl"), **PUBLISHED)
    assert best.index[:2].tolist() == ["rs13459070", "rs3721166"]
    assert set(best["chromosome"]) == {"3", "11", "12", "15", "17"}


@pytest.mark.filterwarnings("ignore:.*near-duplicate")
@pytest.mark.parametrize(
    ("trait", "expected"), [("body_weight", {"X": 10}), ("cd8", {"17": 9, "4": 1})]
)
def test_the_other_traits_as_published(trait, expected):
    assert top_ten(Roles(trait), **PUBLISHED)["chromosome"].value_counts().to_dict() == expected


def test_hdl_as_recommended_lies_on_chromosome_1():
    best = top_ten(Roles("hdl", ["sex", "age", "season", "year"]))
    assert set(best["chromosome"]) == {"1"} and "rs13476237" in best.index
