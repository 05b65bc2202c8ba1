"""Name the keys of a user's config that are valid, but change nothing."""

from collections.abc import Iterator

from goals.ground._types import Settings
from goals.models._settings import MODEL_SETTINGS, WEIGHT_SETTINGS
from goals.pipeline._config import COMPARING_STAGES, SIMULATED_STAGES
from goals.simulate._kinds import KINDS

PROCESS_KEYS = tuple(MODEL_SETTINGS | WEIGHT_SETTINGS)


def idle_keys(config: Settings, given: Settings) -> list[str]:
    """`config` is resolved, and `given` is what the user wrote over the defaults."""
    return [
        f"{place} has no effect: {cause}."
        for find in (_designs, _scenarios, _models, _studies, _comparison)
        for place, cause in find(config, given)
    ]


def _entries(
    config: Settings, given: Settings, section: str
) -> Iterator[tuple[str, Settings, Settings]]:
    for name, own in (given.get(section) or {}).items():
        yield f"{section}.{name}", config[section][str(name)], own or {}


def _designs(config: Settings, given: Settings) -> Iterator[tuple[str, str]]:
    for place, design, own in _entries(config, given, "designs"):
        for key in sorted(set(own) - {"kind", *KINDS[design["kind"]][1]}):
            yield f"{place}.{key}", f"a {design['kind']} design does not use it"


def _scenarios(config: Settings, given: Settings) -> Iterator[tuple[str, str]]:
    for place, scenario, own in _entries(config, given, "scenarios"):
        causes = {
            "hubs": scenario["interactions"] != "hubs" and "`interactions` is not hubs",
            "interactions": scenario["rho"] == 1 and "`rho` is 1, so all the signal is additive",
            "additive": scenario["rho"] == 0 and "`rho` is 0, so none of the signal is additive",
        }
        yield from (
            (f"{place}.{key}", cause) for key, cause in causes.items() if cause and key in own
        )


def _models(config: Settings, given: Settings) -> Iterator[tuple[str, str]]:
    for place, model, own in _entries(config, given, "models"):
        if not model["estimator"] and model["arguments"]:
            yield f"{place}.arguments", "there is no `estimator`"
        for key in PROCESS_KEYS if model["estimator"] else ():
            if key in own:
                yield f"{place}.{key}", "an estimator takes its settings from `arguments`"
    for stage in {*SIMULATED_STAGES, "local_example"}.difference(COMPARING_STAGES).intersection(
        config["stages"]
    ):
        name = config[stage]["model"]
        if config["models"][name]["solver"] == "approximate":
            yield f"models.{name}.solver", f"{stage} always uses the exact solver"
        if not config["models"][name]["standardize"]:
            yield f"models.{name}.standardize", f"the designs of {stage} are always standardised"


def _studies(config: Settings, given: Settings) -> Iterator[tuple[str, str]]:
    for place, study, own in _entries(config, given, "studies"):
        if place.removeprefix("studies.") not in config["analyse"]:
            yield place, "`analyse` does not list it"
            continue
        models = [config["models"][name] for name in study["models"]]
        if study["covariates"] and not study["robustness"] and not any(m["adjust"] for m in models):
            yield f"{place}.covariates", "no model has `adjust` on"
        if own.get("shapley") and (models[0]["estimator"] or models[0]["kernel"] != "rbf"):
            yield f"{place}.shapley", "the first model is not an RBF process"
        if own.get("shapley") and study["outcome"] == "binary":
            yield f"{place}.shapley", "the outcome is binary"
        if "test" in own and all(model["estimator"] for model in models):
            yield f"{place}.test", "only a Gaussian process gives p values"
        for label in study["methods"]:
            method = config["methods"][label]["method"]
            written = (given.get("methods") or {}).get(label) or {}
            for key in written if method == "rate" or label == "goals" else ():
                if key in PROCESS_KEYS or (label == "goals" and key != "title"):
                    yield f"methods.{label}.{key}", f"{place} uses its own `models` there"


def _comparison(config: Settings, given: Settings) -> Iterator[tuple[str, str]]:
    for stage in COMPARING_STAGES:
        own = config.get(stage)
        if own and "reference" in given.get(stage, {}) and own["reference"] not in own["methods"]:
            yield f"{stage}.reference", f"it is not among `{stage}.methods`"
