"""Check a merged config, and resolve it: every default filled in, every name known."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from goals.methods._registry import load_method, method_options, method_settings, parts_given
from goals.models._by_name import build_estimator
from goals.models._settings import check_adaptive, check_learnable
from goals.pipeline._stages import PAPERS_STUDY, STAGES, figure_names, stage_scenarios
from goals.pipeline._sweeps import (
    COLUMNS,
    Point,
    checked_sweep,
    stage_settings,
    sweep_points,
    swept_settings,
)
from goals.pipeline.config._files import load_schema
from goals.pipeline.config._possible_designs import check_design
from goals.pipeline.config._possible_scenarios import check_measurable, check_scenario
from goals.pipeline.config._possible_studies import check_study
from goals.simulate._kinds import KINDS
from goals.simulate._outcomes import drawn_family
from goals.simulate._shares import SOURCES
from goals.utils._errors import InputError, suggestion
from goals.utils._schema import as_declared, check, with_defaults
from goals.utils._types import Settings

SCENARIO_DEFAULTS: Settings = {
    "prevalence": None,
    "noise": "normal",
    "noise_df": 3.0,
    "autocorrelation": 0.0,
}
ALTERNATIVES = {
    "p": "goals_test, least_squares, scanone or lasso",
    "attributions": "goals or tree_shap",
    "pairs": "goals or tree_shap",
    "local": "gbm, rf or bart",
}


def resolve_config(config: Settings, root: Path) -> Settings:
    """`root` is the folder that holds `workflow/` and `config/`."""
    schema = load_schema(root)
    # Through JSON, so that keys which YAML read as numbers are text again.
    config = as_declared(json.loads(json.dumps(config, default=str)), schema)
    check(config, schema)
    for name in config["analyse"] if "studies" in config["stages"] else []:
        if config["studies"].get(name, {}).get("auto"):
            # Only here is it worth the wait for the readers of data.
            from goals.pipeline.config._auto import choose_for_study

            with _at(f"studies.{name}"):
                choose_for_study(config["studies"][name])
    config = filled_in(config, schema)
    entries = [(f"models.{name}: ", entry) for name, entry in config["models"].items()]
    for label, entry in config["methods"].items():
        entries += [(f"methods.{label}: ", each.entry) for each in swept_settings(label, entry)]
    for place, entry in entries:
        if "kernel" in entry:
            check_adaptive(entry, place)
        if entry.get("feature_weights") == "learn":
            check_learnable(entry["kernel"], entry["theta"], place)
    for scenario in config["scenarios"].values():
        design = config["designs"].get(scenario["design"], {})
        if scenario.get("plasmode") and design.get("kind") == "table":
            design["outcomes"] = sorted({*design["outcomes"], scenario["plasmode"]["target"]})
    _check_stages(config, schema)
    return config


def filled_in(config: Settings, schema: Settings) -> Settings:
    """Keys come in the schema's order, so the order in which they were written reruns nothing."""
    config = with_defaults(config, schema)
    for name, design in config["designs"].items():
        config["designs"][name] = KINDS[design["kind"]].optional | design
    defaults = SCENARIO_DEFAULTS | {"batch_size": config["batch_size"]}
    for name, scenario in config["scenarios"].items():
        replaced = SOURCES if set(SOURCES) & set(scenario) else ()
        shared = {k: v for k, v in config["scenario_defaults"].items() if k not in replaced}
        family = drawn_family(shared | scenario)
        own = family.scenario if family else {}
        config["scenarios"][name] = defaults | own | shared | {"title": name} | scenario
    for label, entry in config["methods"].items():
        config["methods"][label] = _resolve_method(label, entry)
    for name, study in config["studies"].items():
        _name_outputs(name, study)
    methods = config["methods"]
    return with_defaults(config, schema) | {"methods": methods}


def _resolve_method(label: str, entry: Settings) -> Settings:
    name = entry.get("method", label)
    try:
        module = load_method(name)
    except InputError as error:
        raise InputError(f"methods.{label}: {error} A new label needs a `method` key.") from None
    title = entry.get("title") or (module.TITLE if label == name else label)
    given = {key: entry[key] for key in ("timeout", "sweep") if entry.get(key)}
    options = method_settings(name, method_options(entry), f"methods.{label}")
    return {"method": name, "title": title} | given | options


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
    checks: dict[str, Callable[[], None]] = {
        stage: partial(_check_stage, config, stage, schema) for stage in STAGES
    }
    checks["studies"] = partial(_check_studies, config, config["analyse"])
    # The paper's figures can be asked for by name under any config.
    checks[PAPERS_STUDY] = lambda: _check_studies(config, [*config["analyse"], PAPERS_STUDY])
    for stage, run_check in checks.items():
        try:
            run_check()
        except InputError as error:
            if stage in config["stages"]:
                raise
            config.setdefault("unusable", {})[stage] = str(error)
            if stage == "studies":
                config["analyse"] = []
            elif stage in STAGES:
                del config[stage]


def _known(config: Settings, place: str, names: list[str], section: str) -> None:
    for name in names:
        if name not in config[section]:
            hint = suggestion(name, config[section])
            raise InputError(f"{place}: {name!r} is not defined under `{section}`. {hint}")


def _check_studies(config: Settings, names: list[str]) -> None:
    _known(config, "analyse", names, "studies")
    for name in names:
        study = config["studies"][name]
        _known(config, f"studies.{name}.models", study["models"], "models")
        _check_methods(config, f"studies.{name}.methods", study["methods"], ("scores",))
        for label in (label for label in study["methods"] if "sweep" in config["methods"][label]):
            raise InputError(f"studies.{name}.methods: only a simulation can sweep {label!r}.")
        for model in study["models"]:
            if path := config["models"][model]["estimator"]:
                with _at(f"models.{model}"):
                    build_estimator(path, config["models"][model]["arguments"], seed=0)
        check_study(name, config)
    _check_output_names(config, names, config["stages"])


def _check_stage(config: Settings, stage: str, schema: Settings) -> None:
    options = config[stage]
    place = f"{stage}.scenarios" if "scenarios" in options else f"{stage}.scenario"
    _known(config, place, stage_scenarios(options), "scenarios")
    if STAGES[stage].needs:
        _check_methods(config, f"{stage}.methods", options["methods"], STAGES[stage].needs)
        _known(config, f"{stage}.reference", [options["reference"]], "methods")
        if options["reference"] not in options["methods"]:
            options["reference"] = options["methods"][0]
    else:
        _check_model(config, stage)
    if stage not in config["stages"] and "studies" in config["stages"]:
        _check_output_names(config, config["analyse"], [stage])
    methods_keys = {key for each in stage_settings(config, stage) for key in each.swept}
    for name in stage_scenarios(options):
        scenario = config["scenarios"][name]
        _known(config, f"scenarios.{name}.design", [scenario["design"]], "designs")
        if scenario.get("sweep"):
            if stage == "local_example":
                raise InputError(f"{place}: it shows one trait, so {name!r} cannot have a sweep.")
            with _at(f"scenarios.{name}"):
                design = config["designs"][scenario["design"]]
                scenario["sweep"] = checked_sweep(scenario, design, schema)
        for key in methods_keys & {*COLUMNS, *(scenario.get("sweep") or {})} - {"test"}:
            raise InputError(f"{stage}.methods: the swept {key!r} names another column. Rename it.")
        for point in sweep_points(config, name):
            with _at(f"designs.{point.design_name}"):
                check_design(point.design)
            with _at(f"scenarios.{point.name}"):
                check_scenario(point.scenario, point.design)
            with _at(place):
                check_measurable(stage, point)
                _check_takers(config, options, point)


def _check_takers(config: Settings, options: Settings, point: Point) -> None:
    """A method that knows nothing of an outcome would misread it."""
    if not (drawn_family(point.scenario) or point.scenario.get("sampling")):
        return
    cause = f"{point.name!r} has an `outcome` or a `sampling`"
    if "methods" not in options:
        raise InputError(f"{cause}, which only a stage with `methods` can take.")
    for label in options["methods"]:
        entry = config["methods"][label]
        takes = getattr(load_method(entry["method"]), "TAKES_OUTCOMES", False)
        if not takes or entry.get("feature_weights") == "learn":
            raise InputError(
                f"{cause}, which {label!r} cannot take. Those that can are goals, goals_adaptive, "
                f"goals_test, and your own."
            )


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


def _check_methods(config: Settings, place: str, labels: list[str], needs: tuple[str, ...]) -> None:
    _known(config, place, labels, "methods")
    for label in labels:
        entry = config["methods"][label]
        name = entry["method"]
        module = load_method(name)
        for each in swept_settings(label, entry) if hasattr(module, "check") else []:
            with _at(f"methods.{label}"):
                module.check(**method_options(each.entry))
        key = "local" if "local" in needs else name
        if name in ("function", "command") and key not in entry:
            raise InputError(f"methods.{label}: {place} lists it, so it needs the key `{key}`.")
        if not set(needs) & set(parts_given(name)):
            what = {"local": "local scores", "p": "p values or a selected set"}.get(needs[0])
            raise InputError(
                f"{place}: {label!r} cannot give {what or needs[0]}. Among the built-in methods, "
                f"try {ALTERNATIVES[needs[0]]}."
            )


def _check_output_names(config: Settings, studies: list[str], stages: list[str]) -> None:
    """Names are compared without case, as some file systems do."""
    outputs = ["claims", "failures"] if set(stages) & set(STAGES) else ["claims"]
    for stage in set(stages) & set(STAGES):
        outputs += [*figure_names(stage), *STAGES[stage].tables]
    taken = dict.fromkeys(outputs, "the workflow")
    for name in (name for name in config["studies"] if name in studies):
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
