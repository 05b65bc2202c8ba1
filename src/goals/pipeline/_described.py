"""The settings behind a stage's results. They are stored beside those, so a page can state them
even once the config has moved on."""

from pathlib import Path

import yaml

from goals.pipeline._sizes import design_notices, design_shape
from goals.pipeline._stages import STAGES, figure_names, stage_scenarios
from goals.pipeline._sweeps import stage_points, sweep_points
from goals.simulate._idle import idle_scenario_keys
from goals.simulate._kinds import KINDS, is_papers
from goals.utils._types import Settings

# A scenario is still the paper's if it differs in these alone. The paper gives two values of v².
FREE_KEYS = ("title", "batch_size", "v2")


def described(config: Settings, stage: str, defaults: Settings) -> Settings:
    """Only what the stage uses. `defaults` is the resolved default config."""
    options = config[stage]
    names = stage_scenarios(config[stage])
    designs = {name: config["scenarios"][name]["design"] for name in names}
    shapes = sorted({design_shape(point.design) for point in stage_points(config, stage)})
    paper = STAGES[stage].paper
    as_in_paper = paper and all(_is_papers(config, name, stage, defaults) for name in names)
    if stage == "comparison":
        as_in_paper = as_in_paper and set(options["methods"]) == set(defaults[stage]["methods"])
    fitted = "methods" if STAGES[stage].needs else "models"
    return {
        "title": STAGES[stage].title + (f" (the paper's Figure {paper})" if as_in_paper else ""),
        "figure": figure_names(stage)[-1 if as_in_paper else 0],
        "seed": config["seed"],
        "sizes": [f"{samples:,} × {features:,}" for samples, features in shapes],
        "options": options,
        "scenarios": {name: _scenario(config, name) for name in names},
        "designs": {name: _design(config["designs"][name]) for name in designs.values()},
        fitted: {
            name: config[fitted][name] for name in options.get("methods") or [options["model"]]
        },
    }


def settings_path(results: str | Path, stage: str) -> str:
    return f"{results}/settings/{stage}.yaml"


def stored_settings(results: str | Path, stage: str) -> Settings | None:
    path = Path(settings_path(results, stage))
    return yaml.safe_load(path.read_text(encoding="utf-8")) if path.is_file() else None


def is_outdated(results: str | Path, stage: str, current: Settings) -> bool:
    """Whether the folder holds results of this stage that other settings made."""
    has_results = Path(results, "tables", f"{next(iter(STAGES[stage].tables))}.tsv").exists()
    return has_results and stored_settings(results, stage) != current


def _scenario(config: Settings, name: str) -> Settings:
    scenario = config["scenarios"][name]
    each = [idle_scenario_keys(point.scenario) for point in sweep_points(config, name)]
    hidden = {"batch_size", *(scenario.get("sweep") or {}), *set.intersection(*map(set, each))}
    return {
        key: value for key, value in scenario.items() if key not in hidden and value is not None
    }


def _design(design: Settings) -> Settings:
    settings = {key: design.get(key) for key in ("kind", *KINDS[design["kind"]].keys)}
    settings.pop("outcomes", None)
    notices = design_notices(design)
    return settings | ({"notices": notices} if notices else {})


def _is_papers(config: Settings, name: str, stage: str, defaults: Settings) -> bool:
    if name not in STAGES[stage].paper_scenarios:
        return False
    scenario = config["scenarios"][name]
    original = defaults["scenarios"][name]
    keys = {*scenario, *original} - set(FREE_KEYS)
    design = config["designs"][scenario["design"]]
    same_kind = design["kind"] == defaults["designs"][original["design"]]["kind"]
    return same_kind and is_papers(design) and all(scenario.get(k) == original.get(k) for k in keys)
