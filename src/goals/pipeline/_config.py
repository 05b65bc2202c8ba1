"""Check a merged config, and resolve it: every default filled in, every name known."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from goals.methods._registry import load_method, method_settings
from goals.models._by_name import build_estimator
from goals.models._settings import check_adaptive, check_learnable
from goals.pipeline._config_files import load_schema
from goals.pipeline._possible_designs import check_design
from goals.pipeline._possible_scenarios import check_measurable, check_scenario
from goals.pipeline._possible_studies import check_study
from goals.pipeline._stages import RANKING_STAGES, STAGES, stage_scenarios
from goals.pipeline._sweeps import checked_sweep, sweep_points
from goals.simulate._kinds import KINDS
from goals.utils._errors import InputError, suggestion
from goals.utils._schema import as_declared, check, with_defaults
from goals.utils._types import Settings

SCENARIO_DEFAULTS: Settings = {
    "prevalence": None,
    "noise": "normal",
    "noise_df": 3.0,
    "autocorrelation": 0.0,
}
# A study may take the name of one of these outputs, unless the stage beside it runs.
OPTIONAL_OUTPUTS = {
    "interaction_tests": "interaction_tests",
    "local_accuracy": "local_accuracy",
    "local_accuracy_replicates": "local_accuracy",
    "feature_ranks": "comparison",
    "failures": "comparison",
}


def resolve_config(config: Settings, root: Path) -> Settings:
    """`root` is the folder that holds `workflow/` and `config/`."""
    schema = load_schema(root)
    # Through JSON, so that keys which YAML read as numbers are text again.
    config = as_declared(json.loads(json.dumps(config, default=str)), schema)
    check(config, schema)
    config = filled_in(config, schema)
    for section in ("models", "methods"):
        for name, entry in config[section].items():
            if "kernel" in entry:
                check_adaptive(entry, f"{section}.{name}: ")
            if entry.get("feature_weights") == "learn":
                check_learnable(entry["kernel"], entry["theta"], f"{section}.{name}: ")
    _check_stages(config, schema)
    return config


def filled_in(config: Settings, schema: Settings) -> Settings:
    """Keys come in the schema's order, so the order in which they were written reruns nothing."""
    config = with_defaults(config, schema)
    for name, design in config["designs"].items():
        config["designs"][name] = KINDS[design["kind"]].optional | design
    defaults = SCENARIO_DEFAULTS | {"batch_size": config["batch_size"]}
    for name, scenario in config["scenarios"].items():
        replaced = ("formula", "function") if {"formula", "function"} & set(scenario) else ()
        shared = {k: v for k, v in config["scenario_defaults"].items() if k not in replaced}
        config["scenarios"][name] = defaults | shared | {"title": name} | scenario
    for label, entry in config["methods"].items():
        config["methods"][label] = _resolve_method(label, entry)
    for name, study in config["studies"].items():
        _name_outputs(name, study)
    methods = config["methods"]
    return with_defaults(config, schema) | {"methods": methods}


def method_options(entry: Settings) -> Settings:
    return {key: value for key, value in entry.items() if key not in ("method", "title", "timeout")}


def _resolve_method(label: str, entry: Settings) -> Settings:
    name = entry.get("method", label)
    try:
        module = load_method(name)
    except InputError as error:
        raise InputError(f"methods.{label}: {error} A new label needs a `method` key.") from None
    title = entry.get("title") or (module.TITLE if label == name else label)
    limit = {"timeout": entry["timeout"]} if entry.get("timeout") else {}
    options = method_settings(name, method_options(entry), f"methods.{label}")
    return {"method": name, "title": title} | limit | options


def _name_outputs(name: str, study: Settings) -> None:
    study.setdefault("local_figure", f"{name}_local")
    for trait, entry in study["traits"].items():
        stem = f"{name}_{trait}"
        entry.setdefault("column", trait)
        entry.setdefault("title", entry["column"])
        entry.setdefault("figure", stem)
        entry.setdefault("comparison_figure", f"{stem}_comparison")
        entry.setdefault("table", f"{stem}_scores")


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Errors get the key at which they arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _check_stages(config: Settings, schema: Settings) -> None:
    """A stage that is not listed refuses nothing. If it could not run, it loses its settings."""
    for stage in (*STAGES, "studies"):
        try:
            if stage == "studies":
                _check_studies(config)
            else:
                _check_stage(config, stage, schema)
        except InputError as error:
            if stage in config["stages"]:
                raise
            config.setdefault("unusable", {})[stage] = str(error)
            if stage == "studies":
                config["analyse"] = []
            else:
                del config[stage]


def _known(config: Settings, place: str, names: list[str], section: str) -> None:
    for name in names:
        if name not in config[section]:
            hint = suggestion(name, config[section])
            raise InputError(f"{place}: {name!r} is not defined under `{section}`. {hint}")


def _check_studies(config: Settings) -> None:
    _known(config, "analyse", config["analyse"], "studies")
    for name in config["analyse"]:
        study = config["studies"][name]
        _known(config, f"studies.{name}.models", study["models"], "models")
        _check_methods(config, f"studies.{name}.methods", study["methods"], local=False)
        for model in study["models"]:
            if path := config["models"][model]["estimator"]:
                with _at(f"models.{model}"):
                    build_estimator(path, config["models"][model]["arguments"], seed=0)
        check_study(name, config)
    _check_output_names(config)


def _check_stage(config: Settings, stage: str, schema: Settings) -> None:
    options = config[stage]
    place = f"{stage}.scenarios" if "scenarios" in options else f"{stage}.scenario"
    _known(config, place, stage_scenarios(options), "scenarios")
    if STAGES[stage].compares:
        _check_methods(config, f"{stage}.methods", options["methods"], stage == "local_accuracy")
    else:
        _check_model(config, stage)
    if stage in RANKING_STAGES:
        _known(config, f"{stage}.reference", [options["reference"]], "methods")
        if options["reference"] not in options["methods"]:
            options["reference"] = options["methods"][0]
    for name in stage_scenarios(options):
        scenario = config["scenarios"][name]
        _known(config, f"scenarios.{name}.design", [scenario["design"]], "designs")
        if scenario.get("sweep"):
            if stage == "local_example":
                raise InputError(f"{place}: it shows one trait, so {name!r} cannot have a sweep.")
            with _at(f"scenarios.{name}"):
                design = config["designs"][scenario["design"]]
                scenario["sweep"] = checked_sweep(scenario, design, schema)
        for point in sweep_points(config, name):
            with _at(f"designs.{point.design_name}"):
                check_design(point.design)
            with _at(f"scenarios.{point.name}"):
                check_scenario(point.scenario, point.design)
            with _at(place):
                check_measurable(stage, point)


def _check_model(config: Settings, stage: str) -> None:
    options = config[stage]
    _known(config, f"{stage}.model", [options["model"]], "models")
    model = config["models"][options["model"]]
    if model["estimator"]:
        raise InputError(
            f"{stage}.model: this stage needs a Gaussian process, not {options['model']!r}."
        )
    if stage == "calibration" and model["feature_weights"] == "learn":
        raise InputError(
            "calibration.model: permutation thresholds do not hold for learnt weights."
        )
    if stage == "calibration" and options["level"] * (options["permutations"] + 1) < 1:
        raise InputError("calibration.permutations: there are too few to reach calibration.level.")


def _check_methods(config: Settings, place: str, labels: list[str], local: bool) -> None:
    """`local` says whether their local scores are wanted, or else one score a feature."""
    _known(config, place, labels, "methods")
    for label in labels:
        entry = config["methods"][label]
        name = entry["method"]
        module = load_method(entry["method"])
        if hasattr(module, "check"):
            with _at(f"methods.{label}"):
                module.check(**method_options(entry))
        needed = "local" if local else name
        if name in ("function", "command") and needed not in entry:
            raise InputError(f"methods.{label}: {place} lists it, so it needs the key `{needed}`.")
        if local and not (hasattr(module, "predictor") or hasattr(module, "local_scores")):
            raise InputError(
                f"{place}: {label!r} cannot give local scores, since it does not say how a "
                f"prediction changes under a shift. For trees, list gbm, rf or bart."
            )


def _check_output_names(config: Settings) -> None:
    """Names are compared without case, as some file systems do."""
    outputs = {"claims"} | {name for s in STAGES.values() for name in (s.figure, *s.tables)}
    outputs -= set(OPTIONAL_OUTPUTS)
    outputs |= {name for name, stage in OPTIONAL_OUTPUTS.items() if stage in config["stages"]}
    taken = dict.fromkeys(outputs, "the workflow")
    for name in config["analyse"]:
        study = config["studies"][name]
        names = [study["local_figure"], f"{study['local_figure']}_groups"]
        names += [f"{name}_{part}" for part in ("qq", "top_hits", "fits", "robustness")]
        for trait in study["traits"].values():
            names += [trait[key] for key in ("figure", "comparison_figure", "table")]
        for output in names:
            if owner := taken.get(output.casefold()):
                raise InputError(
                    f"studies.{name}: two outputs are both named {output!r}; the other belongs to "
                    f"{owner}. Choose another name."
                )
            taken[output.casefold()] = f"studies.{name}"
