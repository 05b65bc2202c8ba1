"""Refuse a study whose values are each valid but impossible together."""

from pathlib import Path

from goals.mixed_model.families._by_name import FAMILIES, check_analysis
from goals.models._settings import ADAPTIVE, NO_ADAPTIVE_THRESHOLDS, NO_PERMUTATIONS, NO_THRESHOLDS
from goals.pipeline._sizes import data_files
from goals.utils._errors import InputError
from goals.utils._types import Settings

ONE_TRAIT_KEYS = (
    *("methods", "group", "scan", "permutations", "pairs", "folds", "robustness", "all_local"),
    *(
        "rows",
        "xi_by_feature",
        "feature_groups",
        "posterior_features",
        "interaction_tests",
        "interact_with",
    ),
)


def check_study(name: str, config: Settings) -> None:
    study = config["studies"][name]
    place = f"studies.{name}"
    first = study["models"][0]
    has_rate = any(config["methods"][label]["method"] == "rate" for label in study["methods"])
    if (study["data"]["source"] == "files") != ("path" in study["data"]):
        raise InputError(f"{place}.data: give either `path` or `source`.")
    if not study["all_targets"] and not study["traits"]:
        raise InputError(f"{place}: give `traits`, or `all_targets: true`, or both.")
    given = [key for key in ONE_TRAIT_KEYS if study.get(key)]
    given += [name for name in study["models"] if config["models"][name]["estimator"]]
    given += ["case" for trait in study["traits"].values() if "case" in trait]
    if study["all_targets"] and given:
        raise InputError(
            f"{place}: {given[0]} is for a job of one trait, and not for `all_targets`."
        )
    _check_files(f"{place}.data", study["data"])
    for path in study.get("scan", {}).get("files", []):
        _check_files(f"{place}.scan", {"path": path, "sample": study["scan"].get("sample")})
    if config["models"][first]["solver"] == "approximate" and (has_rate or study["robustness"]):
        raise InputError(f"{place}: RATE and `robustness` need the exact solver for {first!r}.")
    if "scan" in study and config["models"][first]["estimator"]:
        raise InputError(f"{place}.scan: it needs a Gaussian process as the first model.")
    _check_outcome(place, study, config)
    if study["cluster"] or study["time"] or study["space"]:
        if study["permutations"]:
            raise InputError(f"{place}.permutations: {NO_PERMUTATIONS}")
        if "scan" in study:
            raise InputError(f"{place}.scan: a stored fit cannot allow for shared noise.")
    if study["xi_by_group"] and not study["group"]:
        raise InputError(f"{place}: `xi_by_group` needs a `group` column.")
    if 0 < study["permutations"] < 19:
        raise InputError(f"{place}.permutations: a 5% threshold needs at least 19.")
    for model in study["models"]:
        if study["permutations"] and config["models"][model]["feature_weights"] == "learn":
            raise InputError(f"{place}.permutations, model {model!r}: {NO_THRESHOLDS}")
        if config["models"][model]["kernel"] == ADAPTIVE:
            if study["permutations"]:
                raise InputError(f"{place}.permutations, model {model!r}: {NO_ADAPTIVE_THRESHOLDS}")
            if study["robustness"] or (model == first and (has_rate or "scan" in study)):
                raise InputError(
                    f"{place}: RATE, `robustness` and `scan` need a kernel such as rbf, and model "
                    f"{model!r} is adaptive."
                )
    if config["models"][first]["estimator"] and (has_rate or study["robustness"]):
        raise InputError(
            f"{place}: RATE and `robustness` need a Gaussian process as the first model, "
            f"and {first!r} is not one."
        )


def _check_outcome(place: str, study: Settings, config: Settings) -> None:
    family = FAMILIES[study["outcome"]]
    weighted = bool(study["weights"])
    has_case = any("case" in trait for trait in study["traits"].values())
    refused = []
    if weighted or not family.is_linear:
        refused += ["robustness"] if study["robustness"] else []
        refused += ["test: sparse"] if study["test"] == "sparse" else []
        refused += [m for m in study["methods"] if config["methods"][m]["method"] == "rate"]
        refused += [name for name in study["models"] if config["models"][name]["estimator"]]
    if weighted or not family.suits_genomes:
        refused += [*study["methods"], *["scan"] * ("scan" in study)]
        refused = [name for name in refused if name != "goals"]
    try:
        check_analysis(study | {"case": has_case}, "`{}`".format, study["all_targets"])
        if refused:
            raise family.refusal_for(refused[0], weighted)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _check_files(place: str, data: Settings) -> None:
    for path in data_files(data):
        if not Path(path).is_file():
            raise InputError(f"{place}: there is no file {path!r}.")
