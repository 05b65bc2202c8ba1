"""What `goals explain` does: from a researcher's files to a folder of results."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from goals.data._dataset import Dataset
from goals.data._spec import DataSpec, Roles
from goals.data._weights import read_weights
from goals.importance._significance import DESCRIPTIONS
from goals.mixed_model.families._by_name import check_analysis
from goals.models._settings import (
    ADAPTIVE,
    NO_ADAPTIVE_THRESHOLDS,
    NO_PERMUTATIONS,
    NO_THRESHOLDS,
    check_adaptive,
    check_learnable,
    suits_linear_solver,
)
from goals.pipeline.config._auto import recommended
from goals.study.analysis._data import load_dataset
from goals.study.analysis._fit import ModelSpec, Options
from goals.study.analysis._one_trait import Analysis, analyse
from goals.study.analysis.many._routes import check_options
from goals.study.writing._effects import effect_sentences, fit_measures, model_sentence, quantity
from goals.study.writing._findings import findings
from goals.study.writing._folder import replacing
from goals.study.writing._page import IN_FILES, write_page
from goals.study.writing._tables import write_tables
from goals.study.writing._traits_page import write_traits_page
from goals.study.writing._traits_tables import write_traits
from goals.utils._errors import InputError
from goals.utils._memory import MemoryEstimate
from goals.utils._numbers import as_text
from goals.utils._types import Settings

MANY_FEATURES = 100  # from about here, one feature moves the kernel too little to bend it
SHOWN = 10
OF_OUTCOME = (
    *("outcome", "case", "exposure", "event", "horizon", "weights"),
    *("group", "cluster", "time", "pcs", "transform"),
)


def recommended_for(given: Settings, typed: list[str]) -> Settings:
    if "outcome" in typed:
        _check(given)
    return recommended(_built(DataSpec, given), _roles(given), typed, "--{}".format)


def run(given: Settings) -> None:
    _check(given)
    weights = given["feature_weights"]
    needs = MemoryEstimate(
        all_local=given["all_local"],
        solver="approximate" if given["kernel"] == ADAPTIVE else given["solver"],  # as much memory
        learning=weights == "learn",
        by_time=suits_linear_solver(given["kernel"], given),
    )
    with replacing(given["out"]) as folder:
        data = load_dataset(_built(DataSpec, given), _roles(given), needs)
        samples, features = data.X.shape
        click.echo(f"Fitting {samples:,} samples × {features:,} features.", err=True)
        model = _built(ModelSpec, given)
        if weights not in ("equal", "learn"):
            read = read_weights(weights, _built(DataSpec, given), data.log)
            model = _built(ModelSpec, given | {"feature_weights": read})
        lines = (_many_traits if data.traits else _one_trait)(data, model, given, folder)
    click.echo(
        "\n".join([data.log.text(), "", *lines, "", f"Open {given['out'] / 'summary.html'}"])
    )


def _built(kind: Any, given: Settings) -> Any:
    return kind(**{f.name: given[f.name] for f in fields(kind) if f.name in given})


def _roles(given: Settings) -> Roles:
    targets = given["target"]
    return Roles(
        targets[0] if len(targets) == 1 else None,
        given["adjust_for"],
        others=() if len(targets) == 1 else targets,
        environments=given["interact_with"],
        space=given["space"] or (),
        **{key: given[key] for key in OF_OUTCOME},
    )


def _check(given: Settings) -> None:
    if many := len(given["target"]) != 1:
        check_options(_built(Options, given), given["group"])
    check_analysis(given, "--{}".format, many)
    if given["permutations"] and (given["cluster"] or given["time"] or given["space"]):
        raise InputError(f"--permutations: {NO_PERMUTATIONS}")
    check_adaptive(given, "--kernel adaptive: ")
    if given["kernel"] == ADAPTIVE and given["permutations"]:
        raise InputError(f"--permutations: {NO_ADAPTIVE_THRESHOLDS}")
    if (weights := given["feature_weights"]) == "learn":
        check_learnable(given["kernel"], given["theta"], "--feature-weights learn: ")
        if given["permutations"]:
            raise InputError(f"--permutations: {NO_THRESHOLDS}")
    elif weights != "equal" and not Path(weights).is_file():
        raise InputError(f"--feature-weights: {weights!r} is not equal, learn or a file.")


def _many_traits(data: Dataset, model: ModelSpec, given: Settings, folder: Path) -> list[str]:
    traits = write_traits(data, model, _built(Options, given), folder)
    write_traits_page(folder)
    columns = ["trait", "samples", "loo_r2", "loci", "feature", "p"]
    return [as_text(traits.sort_values("p").filter(columns).head(SHOWN))]


def _one_trait(data: Dataset, model: ModelSpec, given: Settings, folder: Path) -> list[str]:
    analysis = analyse(data, model, _built(Options, given))
    has_folds = any(key.startswith(("cv_", "trees_")) for key in analysis.facts)
    if given["seed"] and not (given["permutations"] or has_folds):
        data.log.notice("--seed has no effect: only --permutations and --folds draw at random.")
    if given["auto"]:
        analysis.facts["chosen_by_auto"] = given["auto"]
    write_tables(analysis, folder)
    for notice in write_page(folder):
        data.log.notice(notice)
    return _account(analysis) + _hints(analysis, given)


def _account(analysis: Analysis) -> list[str]:
    """As the page gives it."""
    facts = analysis.facts
    table = analysis.table
    extra = analysis.extras.get
    lines = [model_sentence(facts)]
    lines += [f"{name} = {value:.3f}" for name, value in fit_measures(facts).items()]
    if analysis.fit.data.roles.kind.ratio:
        lines.append(f"A score is a change in the {quantity(facts)}.")
    lines.append(as_text(table.head(SHOWN).drop(columns=IN_FILES, errors="ignore").reset_index()))
    lines.append(f"\np and q test each feature's average effect {DESCRIPTIONS[facts['test']]}.")
    if "q_any" in table:
        lines.append(
            "q_any tests for any effect, and q_interaction for one that depends on others."
        )
    lines += findings(table, extra, analysis.fit.data.positions, facts, analysis.caveats)
    if "classes" not in facts and not analysis.caveats["unreliable"]:
        lines += effect_sentences(extra("effects"), extra("contrasts"), facts)
    if (loci := extra("loci")) is not None:
        lines.append(f"loci.tsv lists {len(loci)} independent lead variant(s).")
    if (sets := extra("sets")) is not None:
        lines.append(f"sets.tsv lists {len(sets)} signal(s), with the features that could be each.")
    return lines


def _hints(analysis: Analysis, given: Settings) -> list[str]:
    data = analysis.fit.data
    weights = given["feature_weights"]
    if weights == "learn" and data.family.is_linear and not given["folds"]:
        return ["For R², add --folds 5, which learns the weights afresh in each fold."]
    if weights == "equal" and given["kernel"] != ADAPTIVE and data.X.shape[1] > MANY_FEATURES:
        return [
            "Among this many features, equal weights give a nearly linear fit. "
            "--feature-weights learn finds nonlinear effects and interactions."
        ]
    return []
