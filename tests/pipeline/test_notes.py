"""What a valid config is told: keys without effect, and truths that may surprise."""

import pytest
import yaml
from configs import ROOT, SMALL, notes, resolve

STUDY = "stages: [comparison, studies]"


@pytest.mark.parametrize(
    ("texts", "key"),
    [
        (["designs: {panel: {fst: 0.3}}"], "designs.panel.fst"),
        (["designs: {panel: {kind: independent, correlation: 0.5}}"], "designs.panel.correlation"),
        (["designs: {panel: {flag_share: 0.1}}"], "designs.panel.flag_share"),
        (["designs: {spare: {kind: mice}}"], "designs.spare"),
        (["scenarios: {mine: {hubs: 3}}"], "scenarios.mine.hubs"),
        (["scenarios: {mine: {sweep: {hubs: [2, 3]}}}"], "scenarios.mine.hubs"),
        (["scenarios: {mine: {noise_df: 5}}"], "scenarios.mine.noise_df"),
        (["scenarios: {mine: {formula: x1}}"], "scenarios.mine.causal"),
        (["scenarios: {mine: {arguments: {b: 1}}}"], "scenarios.mine.arguments.b"),
        (["scenarios: {extra: {causal: 3}}"], "scenarios.extra"),
        (["methods: {deep: {method: gbm, depth: 3}}"], "methods.deep"),
        (["calibration: {replicates: 5}"], "calibration"),
        (["analyse: [mice]"], "analyse"),
        (["models: {recommended: {kernel: linear}}"], "models.recommended"),
        (["comparison: {reference: rf}"], "comparison.reference"),
        ([STUDY, "studies: {mice: {pairs: 3}}"], "studies.mice"),
        ([STUDY, "methods: {rate: {theta: 2}}"], "methods.rate.theta"),
        ([STUDY, "models: {recommended: {arguments: {a: 1}}}"], "models.recommended.arguments"),
        (
            [
                STUDY,
                "studies: {diabetes: {models: [recommended, m]}}",
                "models: {m: {estimator: sklearn.svm.SVR, noise: 1}}",
            ],
            "models.m.noise",
        ),
    ],
)
def test_a_key_that_changes_nothing_is_named(texts, key):
    (note,) = notes(SMALL, *texts)
    assert note.startswith(f"{key} has no effect")


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("{causal: [1, 2, 3], additive: [7, 8]}", "`additive` names 7, 8, outside `causal`"),
        ("{causal: [1, 2, 3], additive: [1, x2]}", "`causal` names 3, but `additive` give"),
        ("{causal: [1, 2, 3], rho: 0.5, interactions: [[7, 8]]}", "`interactions` names 7, 8, out"),
        ("{causal: [1], subpopulation: {features: [4], share: 0.5}}", "`subpopulation` names 4"),
        ("{causal: 5, additive: [7, 8]}", "`causal` has no effect, because of `additive`"),
        ("{rho: 0, interactions: disjoint}", "5, an odd count. Among disjoint pairs one feature"),
    ],
)
def test_a_truth_other_than_causal_is_named(scenario, words):
    found = notes(SMALL, f"scenarios: {{mine: {scenario}}}")
    assert any(note.startswith("scenarios.mine: ") and words in note for note in found), found


def test_a_scenario_with_a_built_ins_name_is_told_what_it_inherits():
    found = notes(
        "{stages: [comparison], scenarios: {I: {causal: 5}}, comparison: {scenarios: [I]}}"
    )
    assert all(note.startswith("scenarios.I: ") for note in found)
    assert "inherits its design, v2, rho, structure, additive, title, interactions" in found[0]
    assert "`additive` and `interactions`. The truth is 23, 24, 25." in found[1]


def test_a_listed_method_is_the_reference():
    change = "comparison: {methods: [scanone, rate]}"
    assert resolve(SMALL, change)["comparison"]["reference"] == "scanone"
    assert notes(SMALL, change) == notes(SMALL) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.stem)
def test_a_shipped_config_and_its_record_resolve_alike_without_notes(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr("shutil.which", lambda program: program)  # R may be absent
    text = path.read_text(encoding="utf-8")
    resolved = resolve(text)
    record = yaml.safe_dump(resolved, sort_keys=False)
    assert resolve(record) == resolved
    for found in (notes(text), notes(record)):
        assert [note for note in found if not note.startswith("designs.clinic: ")] == []
