import re

import pytest
import yaml
from configs import ROOT, resolve

from goals.methods._registry import MODULES, load_method
from goals.pipeline._report import small_tables
from goals.pipeline.jobs._batches import plan_batches
from goals.pipeline.jobs._studies import Study
from goals.utils._errors import InputError
from goals.utils._memory import MemoryEstimate

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead: 3", "unknown key 'sead'. Did you mean 'seed'"),
        ("comparison: {replicats: 3}", "comparison: unknown key .* 'replicates'"),
        ("scenarios: {additive: {roh: 1}}", "scenarios.additive: unknown key .* 'rho'"),
        ("methods: {rf: {tree: 5}}", "methods.rf: unknown key .* 'trees'"),
        ("methods: {mine: {trees: 5}}", "methods.mine: .* needs a `method` key"),
        ("comparison: {methods: [laso]}", "Did you mean 'lasso'"),
        ("designs: {panel: {kind: coalesent}}", "Did you mean 'coalescent'"),
        ("scenario_defaults: {v2: 1.2}", "scenario_defaults.v2: 1.2 is greater than"),
        ("scenario_defaults: {v2: 0.95}", "additive_structure: v2 . structure = 1.05"),
        (
            "scenario_defaults: {causal: 501}",
            "501 causal features, but design 'panel' has only 500",
        ),
        ("scenario_defaults: {causal: 500}", "cannot be scored"),
        ("scenario_defaults: {causal: 4, interactions: hubs}", "5 hubs leave no partners"),
        ("designs: {normal: {features: 24}}", "feature 25 is named"),
        ("scenarios: {I: {interactions: [[3, 3]]}}", "pairs of distinct features"),
        ("comparison: {scenarios: [V]}", "'V' cannot be scored"),
        ("designs: {panel: {kind: plink, path: absent.bed}}", "there is no file 'absent.bed'"),
        ("designs: {panel: {kind: plink, path: README.md}}", "not a PLINK"),
        ("name: ../elsewhere", "name: .* is not a name"),
        ("name: published", "other than"),
        ("models: {published: {noise: 1e-3x}}", "a positive number"),
        (
            "studies: {diabetes: {local_figure: pairs}}",
            "'pairs'; the other belongs to the workflow",
        ),
        ("studies: {diabetes: {traits: {progression: {table: ROC}}}}", "both named 'ROC'"),
        ("studies: {diabetes: {local_figure: diabetes_qq}}", "both named 'diabetes_qq'"),
        ("studies: {diabetes: {data: {path: README.md}}}", "either `path` or `source`"),
        ("studies: {diabetes: {traits: {progression: {figure: fig3}}}}", "both named 'fig3'"),
    ],
)
def test_mistakes_are_refused(text, message, monkeypatch):
    monkeypatch.chdir(ROOT)
    with pytest.raises(InputError, match=message):
        resolve(text)


def test_the_config_readme_explains_every_key():
    def keys(node):
        if isinstance(node, dict):
            yield from node.get("properties", {})
            for child in node.values():
                yield from keys(child)

    wanted = set(keys(yaml.safe_load(SCHEMA.read_text(encoding="utf-8"))))
    wanted |= {key for name in MODULES for key in load_method(name).SETTINGS}
    explained = re.findall(r"`(\w+)`", (ROOT / "config/README.md").read_text(encoding="utf-8"))
    assert wanted - set(explained) == set()


def test_batches_on_disk_are_kept(tmp_path):
    assert plan_batches(tmp_path, 25, 10) == ["1-10", "11-20", "21-25"]
    for name in ("4-6", "7-7", "12-30"):
        (tmp_path / f"{name}.npz").touch()
    assert plan_batches(tmp_path, 13, 2) == ["1-2", "3-3", "4-6", "7-7", "8-9", "10-11", "12-30"]


def test_a_run_below_the_papers_sizes_is_illustrative():
    paper = (ROOT / "config/paper.yaml").read_text(encoding="utf-8")
    assert {"auc", "proof_of_concept", "local_example"} < set(small_tables(resolve("{}")))
    assert small_tables(resolve(paper)) == []
    fewer = small_tables(
        resolve(paper.replace("comparison: {replicates: 100", "comparison: {replicates: 99"))
    )
    assert "auc_differences" in fewer and "proof_of_concept" not in fewer


def test_values_take_the_only_type_that_fits():
    config = resolve(
        """
        name: 2024
        comparison: {replicates: "7"}
        models:
          published: {noise: 1e-3, standardize: "false"}
          r: {estimator: a.B, arguments: {tol: 1e-4}}
        methods: {rf: {trees: 1e3}, gbm: {learning_rate: "0.5"}}
        studies: {diabetes: {robustness: [1e-2], traits: {progression: {column: 2020}}}}
        """
    )
    published, study = config["models"]["published"], config["studies"]["diabetes"]
    assert (config["name"], config["comparison"]["replicates"]) == ("2024", 7)
    assert published["noise"] == 0.001 and published["standardize"] is False
    assert config["models"]["r"]["arguments"] == {"tol": 0.0001}
    assert (
        repr(config["methods"]["rf"]["trees"]) == "1000"
        and config["methods"]["gbm"]["learning_rate"] == 0.5
    )
    assert study["robustness"] == [0.01] and study["traits"]["progression"]["column"] == "2020"


def test_a_scheduler_is_asked_for_the_memory_that_learning_needs():
    config = resolve((ROOT / "config/learnt.yaml").read_text(encoding="utf-8"))
    study = Study(config, "results", "mice_learnt")
    equal, learnt = (study.job_memory(model, None) for model in ("recommended", "learnt"))
    assert learnt > MemoryEstimate(learning=True).bytes(*study.shape, "exact") / 1e6
    assert learnt - equal == pytest.approx(1.1 * 48e-6 * study.shape[0] ** 2, abs=2)
    assert study.job_memory(None, None) >= learnt
