import numpy as np
import pytest
from files import cohort, write_plink
from sklearn.decomposition import PCA

from goals.simulate import _real, _synthetic
from goals.simulate._panel import Panel
from goals.simulate._traits import simulate_trait

SCENARIO = {
    "v2": 0.6,
    "rho": 0.5,
    "structure": 0.1,
    "causal": 8,
    "additive": "all",
    "interactions": "all",
    "hubs": 3,
    "effects": "normal",
    "subpopulation": None,
}


@pytest.fixture
def panel(rng):
    return _synthetic.populations(
        rng, samples=200, features=40, populations=2, fst=0.2, min_maf=0.1
    )


def explains(columns, term):
    design = np.column_stack([np.ones(len(term)), columns])
    return np.allclose(design @ np.linalg.lstsq(design, term)[0], term)


def test_each_term_has_its_exact_share_and_its_stated_source(panel, rng):
    limited = {"features": [40], "share": 0.25, "population": 2}
    trait = simulate_trait(panel, SCENARIO | {"subpopulation": limited}, rng)
    shares = {"additive": 0.225, "interaction": 0.225, "subpopulation": 0.15, "structure": 0.1}
    assert {k: v.var() for k, v in trait.terms.items()} == pytest.approx(shares | {"noise": 0.3})
    X, (first, second) = panel.standardized, trait.pairs.T
    assert explains(X[:, trait.causal], trait.terms["additive"])
    assert explains(X[:, first] * X[:, second], trait.terms["interaction"])
    assert explains(X[:, 39] * (panel.population == 2), trait.terms["subpopulation"])
    assert explains(PCA(10, svd_solver="full").fit_transform(X), trait.terms["structure"])


@pytest.mark.parametrize(
    ("changes", "pairs", "causal"),
    [
        ({}, 28, 8),
        ({"interactions": "hubs"}, 15, 8),
        ({"interactions": "disjoint"}, 4, 8),
        ({"rho": 1}, 0, 8),
        ({"rho": 0, "interactions": [[3, 1], [3, "7"]]}, 2, 3),
        ({"v2": 0}, 0, 0),
    ],
)
def test_the_truth_holds_only_features_with_an_effect(changes, pairs, causal, panel, rng):
    trait = simulate_trait(panel, SCENARIO | changes, rng)
    assert (len(set(map(tuple, trait.pairs))), trait.causal.sum()) == (pairs, causal)
    assert trait.causal[trait.pairs].all()


def test_the_coalescent_panel_has_linkage_and_structure(rng):
    options = {"samples": 150, "features": 400, "min_maf": 0.05}
    linked = _synthetic.coalescent(rng, populations=3, fst=0.1, segments=4, **options)
    unlinked = _synthetic.independent(rng, **options)
    assert linked.values.shape == (150, 400) and linked.values.mean(axis=0).min() > 0.1

    def neighbours(panel):
        return np.mean(np.diag(np.corrcoef(panel.standardized.T), 1) ** 2)

    assert neighbours(linked) > 10 * neighbours(unlinked)
    demes = np.eye(3)[linked.population - 1]
    fitted = demes @ np.linalg.lstsq(demes, linked.components[:, 0])[0]
    assert fitted.var() > 0.5


def test_a_plink_design(tmp_path, rng):
    genotypes = cohort()[0]
    bed = str(write_plink(tmp_path / "g.bed", genotypes))
    panel = _real.plink(rng, path=bed, min_maf=0.01, chromosomes=[2])
    assert panel.names.tolist() == list(genotypes)[6:]
    np.testing.assert_array_equal(panel.values, genotypes.iloc[:, 6:])


def test_cases_are_the_highest_share_of_the_liability(rng):
    panel = Panel.of(rng.standard_normal((200, 5)))
    scenario = {"v2": 0.5, "rho": 1, "structure": 0, "causal": 2, "additive": "all"}
    scenario |= {"effects": "normal", "subpopulation": None, "prevalence": 0.1}
    trait = simulate_trait(panel, scenario, rng)
    liability = sum(trait.terms.values())
    assert trait.y.sum() == 20 and liability[trait.y == 1].min() > liability[trait.y == 0].max()
