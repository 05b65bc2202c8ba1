"""Check a merged config, and resolve it: every default filled in, every name known."""

import json
from pathlib import Path

import yaml

from goals.ground._errors import InputError, suggestion
from goals.ground._schema import as_declared, check, with_defaults
from goals.ground._types import Settings
from goals.methods._registry import load_method, method_settings
from goals.models._settings import MODEL_SETTINGS, SOLVER_SETTINGS, WEIGHT_SETTINGS, check_learnable
from goals.pipeline._feasibility import check_design, check_scenario, check_study
from goals.pipeline._sizes import design_shape

COMPARING_STAGES = ("comparison", "learnt_weights")
SIMULATED_STAGES = (
    *COMPARING_STAGES,
    "proof_of_concept",
    "pairs",
    "calibration",
    "interaction_tests",
)
OWN_OUTPUTS = (
    *("fig1", "fig2", "fig3", "auc", "auc_differences", "auc_replicates", "roc", "timings"),
    *("proof_of_concept", "local_example", "pairs", "calibration", "claims"),
    *("learnt_weights", "learnt_weights_differences", "learnt_weights_curves"),
)


def resolve_config(config: Settings, schema_file: Path) -> Settings:
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    model = schema["properties"]["models"]["additionalProperties"]
    model["properties"] = MODEL_SETTINGS | WEIGHT_SETTINGS | SOLVER_SETTINGS | model["properties"]
    # Through JSON, so that keys which YAML read as numbers are text again.
    config = as_declared(json.loads(json.dumps(config, default=str)), schema)
    check(config, schema)
    config = with_defaults(config, schema)
    defaults = {"batch_size": config["batch_size"]} | config["scenario_defaults"]
    for name, scenario in config["scenarios"].items():
        config["scenarios"][name] = defaults | {"title": name} | scenario
    for label, entry in config["methods"].items():
        config["methods"][label] = _resolve_method(label, entry)
    for section in ("models", "methods"):
        for name, entry in config[section].items():
            if entry.get("feature_weights") == "learn":
                check_learnable(entry["kernel"], entry["theta"], f"{section}.{name}: ")
    for name, study in config["studies"].items():
        _name_outputs(name, study)
    check_stages(config)
    return config


def scenario_replicates(config: Settings, *, listed_only: bool = False) -> dict[str, int]:
    """How many replicates of each scenario are drawn on, by all stages or by those in `stages`."""
    stages = config["stages"] if listed_only else (*SIMULATED_STAGES, "local_example")
    needed: dict[str, int] = {}
    for stage in ("local_example", *SIMULATED_STAGES):
        for scenario in (
            stage_scenarios(config[stage]) if stage in stages and stage in config else []
        ):
            needed[scenario] = max(needed.get(scenario, 0), config[stage].get("replicates", 1))
    return needed


def stage_scenarios(options: Settings) -> list[str]:
    return options.get("scenarios") or [options["scenario"]]


def _resolve_method(label: str, entry: Settings) -> Settings:
    options = dict(entry)
    name, title = options.pop("method", label), options.pop("title", None)
    try:
        module = load_method(name)
    except InputError as error:
        raise InputError(f"methods.{label}: {error} A new label needs a `method` key.") from None
    title = title or (module.TITLE if label == name else label)
    return {"method": name, "title": title} | method_settings(name, options, f"methods.{label}")


def _name_outputs(name: str, study: Settings) -> None:
    study.setdefault("local_figure", f"{name}_local")
    for trait, entry in study["traits"].items():
        stem = f"{name}_{trait}"
        entry.setdefault("column", trait)
        entry.setdefault("title", entry["column"])
        entry.setdefault("figure", stem)
        entry.setdefault("comparison_figure", f"{stem}_comparison")
        entry.setdefault("table", f"{stem}_scores")


def check_stages(config: Settings) -> None:
    """A stage that is not listed refuses nothing. If it could not run, it loses its settings."""
    for stage in (*SIMULATED_STAGES, "local_example", "studies"):
        try:
            _check_studies(config) if stage == "studies" else _check_stage(config, stage)
        except InputError as error:
            if stage in config["stages"]:
                raise
            config.setdefault("unusable", {})[stage] = str(error)
            config.update(analyse=[]) if stage == "studies" else config.pop(stage)


def _known(config: Settings, place: str, names: list[str], section: str) -> None:
    for name in names:
        if name not in config[section]:
            hint = suggestion(name, config[section])
            raise InputError(f"{place}: {name!r} is not defined under `{section}`. {hint}")


def _check_studies(config: Settings) -> None:
    _known(config, "analyse", config["analyse"], "studies")
    for name in config["analyse"]:
        for section in ("models", "methods"):
            _known(config, f"studies.{name}.{section}", config["studies"][name][section], section)
        check_study(name, config)
    _check_output_names(config)


def _check_stage(config: Settings, stage: str) -> None:
    options = config[stage]
    place = f"{stage}.scenarios" if "scenarios" in options else f"{stage}.scenario"
    _known(config, place, names := stage_scenarios(options), "scenarios")
    if stage in COMPARING_STAGES:
        _known(config, f"{stage}.methods", options["methods"], "methods")
        _known(config, f"{stage}.reference", [options["reference"]], "methods")
    else:
        _known(config, f"{stage}.model", [model := options["model"]], "models")
        if config["models"][model]["estimator"]:
            raise InputError(f"{stage}.model: this stage needs a Gaussian process, not {model!r}.")
    needs = (dict.fromkeys(COMPARING_STAGES, "causal features") | {"pairs": "interactions"}).get(
        stage
    )
    for name in names:
        scenario = config["scenarios"][name]
        _known(config, f"scenarios.{name}.design", [scenario["design"]], "designs")
        check_design(scenario["design"], design := config["designs"][scenario["design"]])
        check_scenario(name, scenario, design)
        every = ("all", design_shape(design)[1])
        lacks = scenario["rho"] == 1 if stage == "pairs" else scenario["causal"] in every
        if needs and (scenario["v2"] == 0 or lacks):
            raise InputError(
                f"{place}: {name!r} cannot be scored. It needs {needs}, and other features to "
                f"tell them from."
            )
    if stage == "calibration" and config["models"][model]["feature_weights"] == "learn":
        raise InputError(
            "calibration.model: permutation thresholds do not hold for learnt weights."
        )
    if stage == "calibration" and options["level"] * (options["permutations"] + 1) < 1:
        raise InputError("calibration.permutations: there are too few to reach calibration.level.")


def _check_output_names(config: Settings) -> None:
    """Names are compared without case, as some file systems do."""
    own = (*OWN_OUTPUTS, *{"interaction_tests"}.intersection(config["stages"]))
    taken = dict.fromkeys(own, "the workflow")
    for name in config["analyse"]:
        study = config["studies"][name]
        outputs = [study["local_figure"], f"{study['local_figure']}_groups"]
        outputs += [f"{name}_{part}" for part in ("qq", "top_hits", "fits", "robustness")]
        for trait in study["traits"].values():
            outputs += [trait[key] for key in ("figure", "comparison_figure", "table")]
        for output in outputs:
            if owner := taken.get(output.casefold()):
                raise InputError(
                    f"studies.{name}: two outputs are both named {output!r}; the other belongs to "
                    f"{owner}. Choose another name."
                )
            taken[output.casefold()] = f"studies.{name}"
