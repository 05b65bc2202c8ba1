"""Refuse values that are each valid but impossible together."""

from pathlib import Path

from goals.data.genotypes._paths import plink_files
from goals.ground._errors import InputError
from goals.ground._types import Settings
from goals.models._settings import NO_THRESHOLDS
from goals.pipeline._sizes import data_files, design_shape
from goals.simulate._kinds import KINDS
from goals.simulate._traits import variance_shares

ONE_TRAIT_KEYS = (
    *("methods", "group", "scan", "permutations", "pairs", "folds", "robustness", "all_local"),
    *(
        "xi_by_feature",
        "feature_groups",
        "posterior_features",
        "interaction_tests",
        "interact_with",
    ),
)


def check_design(name: str, design: Settings) -> None:
    for key in KINDS[design["kind"]][1]:
        if key not in design:
            raise InputError(f"designs.{name}: a {design['kind']} design needs `{key}`.")
    if design["kind"] == "plink":
        _check_files(f"designs.{name}", {"path": design["path"]})
        if not plink_files(design["path"]):
            raise InputError(f"designs.{name}: {design['path']!r} is not a PLINK .bed file.")
    if _populations(design) > design_shape(design)[0]:
        raise InputError(f"designs.{name}: there are more populations than samples.")


def check_scenario(name: str, scenario: Settings, design: Settings) -> None:
    def refuse(cause: str) -> None:
        raise InputError(f"scenarios.{name}: {cause}")

    shares, features = variance_shares(scenario), design_shape(design)[1]
    if shares["noise"] < -1e-12:
        parts = "v2 + structure" + " + environment" * (shares["environment"] > 0)
        refuse(f"{parts} = {1 - shares['noise']:g}, but shares of variance cannot exceed 1.")
    causal, rule, limited = scenario["causal"], scenario["interactions"], scenario["subpopulation"]
    count = features if causal == "all" else causal if isinstance(causal, int) else len(causal)
    if count > features:
        refuse(f"{count} causal features, but design {scenario['design']!r} has only {features}.")
    lists = [causal, scenario["additive"], limited and limited["features"]]
    for listed in lists + (rule if isinstance(rule, list) else []):
        for feature in listed if isinstance(listed, list) else []:
            if isinstance(feature, int) and feature > features:
                refuse(f"feature {feature} is named, but the design has only {features}.")
    if shares["additive"] > 0 and scenario["additive"] == "all" and count < 1:
        refuse("additive effects need a causal feature.")
    if shares["interaction"] > 0 and rule == "all" and count < 2:
        refuse("interactions need at least 2 causal features.")
    if shares["interaction"] > 0 and rule == "hubs" and count <= scenario["hubs"]:
        refuse(f"{scenario['hubs']} hubs leave no partners among {count} causal features.")
    if limited and limited["population"] > _populations(design):
        refuse(f"the design has no population {limited['population']}.")


def check_study(name: str, config: Settings) -> None:
    study = config["studies"][name]
    place, first = f"studies.{name}", study["models"][0]
    has_rate = any(config["methods"][label]["method"] == "rate" for label in study["methods"])
    if (study["data"]["source"] == "files") != ("path" in study["data"]):
        raise InputError(f"{place}.data: give either `path` or `source`.")
    if study["all_targets"] == bool(study["traits"]):
        raise InputError(f"{place}: give either `traits` or `all_targets: true`.")
    given = [key for key in ONE_TRAIT_KEYS if study.get(key)]
    given += [name for name in study["models"] if config["models"][name]["estimator"]]
    if study["all_targets"] and given:
        raise InputError(f"{place}: {given[0]} needs `traits`, and is not for `all_targets`.")
    _check_files(f"{place}.data", study["data"])
    for path in study.get("scan", {}).get("files", []):
        _check_files(f"{place}.scan", {"path": path, "sample": study["scan"].get("sample")})
    if config["models"][first]["solver"] == "approximate" and (has_rate or study["robustness"]):
        raise InputError(f"{place}: RATE and `robustness` need the exact solver for {first!r}.")
    if "scan" in study and config["models"][first]["estimator"]:
        raise InputError(f"{place}.scan: it needs a Gaussian process as the first model.")
    _check_outcome(place, study, config)
    if study["xi_by_group"] and not study["group"]:
        raise InputError(f"{place}: `xi_by_group` needs a `group` column.")
    if 0 < study["permutations"] < 19:
        raise InputError(f"{place}.permutations: a 5% threshold needs at least 19.")
    for model in study["models"]:
        if study["permutations"] and config["models"][model]["feature_weights"] == "learn":
            raise InputError(f"{place}.permutations, model {model!r}: {NO_THRESHOLDS}")
    if config["models"][first]["estimator"] and (has_rate or study["robustness"]):
        raise InputError(
            f"{place}: RATE and `robustness` need a Gaussian process as the first model, "
            f"and {first!r} is not one."
        )


def _check_outcome(place: str, study: Settings, config: Settings) -> None:
    if study["outcome"] != "binary":
        if study["scale"] or any("case" in trait for trait in study["traits"].values()):
            raise InputError(f"{place}: `case` and `scale` need `outcome: binary`.")
        return
    refused = [key for key in ("permutations", "robustness") if study[key]]
    refused += [label for label in study["methods"] if config["methods"][label]["method"] == "rate"]
    refused += [name for name in study["models"] if config["models"][name]["estimator"]]
    if refused:
        raise InputError(f"{place}: {refused[0]} is not available for a binary outcome.")


def _check_files(place: str, data: Settings) -> None:
    for path in data_files(data):
        if not Path(path).is_file():
            raise InputError(f"{place}: there is no file {path!r}.")


def _populations(design: Settings) -> int:
    if design["kind"] == "families":
        return -(-design["samples"] // design["siblings"])
    return design["populations"] if "populations" in KINDS[design["kind"]][1] else 2
