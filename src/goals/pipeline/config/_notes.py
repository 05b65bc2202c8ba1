"""Notes on a valid config: keys that change nothing, and truths that may surprise its author."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from goals.models._settings import MODEL_SETTINGS, WEIGHT_SETTINGS
from goals.pipeline._sizes import design_notices
from goals.pipeline._stages import STAGES, used_entries
from goals.pipeline._sweeps import sweep_points
from goals.pipeline.config._files import load_defaults
from goals.pipeline.config._scenario_notes import inherited_keys, truth_notes
from goals.pipeline.config._written import written_keys
from goals.simulate._idle import idle_scenario_keys
from goals.simulate._kinds import KINDS
from goals.utils._types import Settings

PROCESS_KEYS = tuple(MODEL_SETTINGS | WEIGHT_SETTINGS)
# A design's key that serves only beside another.
DEPENDENT_KEYS = {"flag_share": "flags", "cluster_share": "clusters", "gaps_in": "gaps"}
Idle = Iterator[tuple[str, str]]  # keys, each with the reason that it has no effect


@dataclass(frozen=True)
class Reading:
    """A resolved `config`, what the user wrote of it, its stages, and the entries that they use."""

    config: Settings
    written: Settings
    stages: list[str]
    used: dict[str, set[str]]

    def entries(self, section: str) -> Iterator[tuple[str, Settings, Settings]]:
        """Each entry that was written and is used: its name, its settings and the written ones."""
        for name, written in self.written.get(section, {}).items():
            if name in self.used[section]:
                yield name, self.config[section][name], written


def config_notes(config: Settings, given: Settings, root: Path, stages: list[str]) -> list[str]:
    """`config` is resolved, and `given` is what the user wrote over the defaults."""
    stages = [stage for stage in stages if stage in config or stage not in STAGES]
    reading = Reading(
        config, written_keys(config, given, root), stages, used_entries(config, stages)
    )
    finders = (_unused, _designs, _scenarios, _methods, _models, _studies)
    idle = [pair for find in finders for pair in find(reading)]
    notes = [f"{place} has no effect: {cause}." for place, cause in idle]
    built_in = load_defaults(root)
    for stage in (stage for stage in stages if stage in STAGES and STAGES[stage].needs):
        asked = str((given.get(stage) or {}).get("reference", config[stage]["reference"]))
        if asked != config[stage]["reference"]:
            notes.append(
                f"{stage}.reference has no effect: it is not among `{stage}.methods`, so "
                f"{config[stage]['reference']!r} is the reference."
            )
    for name, _, written in reading.entries("scenarios"):
        found = list(inherited_keys(built_in["scenarios"].get(name, {}), written))
        for point in sweep_points(config, name):
            found += truth_notes(point, written)
        notes += [f"scenarios.{name}: {note}" for note in dict.fromkeys(found)]
    for label, entry, written in reading.entries("methods"):
        if "xi" in written and "title" not in written and "ξ" in entry["title"]:
            notes.append(f"methods.{label} keeps its title, {entry['title']!r}. Give it a `title`.")
    for name in sorted(reading.used["designs"]):
        notes += [f"designs.{name}: {note}" for note in design_notices(config["designs"][name])]
    return notes


def _unused(reading: Reading) -> Idle:
    listed = list(dict.fromkeys([*reading.config["stages"], *reading.stages]))
    listed = [stage for stage in listed if stage in reading.config or stage not in STAGES]
    for key, stage in ({name: name for name in STAGES} | {"analyse": "studies"}).items():
        if reading.written.get(key) and stage not in listed:
            yield key, f"`stages` does not list {stage}"
    causes = {
        "designs": "no scenario that is run uses it",
        "scenarios": "no stage that is run lists it",
        "methods": "no stage or study that is run lists it",
        "models": "no stage or study that is run uses it",
        "studies": "`analyse` does not list it"
        if "studies" in listed
        else "`stages` does not list studies",
    }
    for section, used in used_entries(reading.config, listed).items():
        for name in reading.written.get(section, {}):
            if name not in used:
                yield f"{section}.{name}", causes[section]


def _designs(reading: Reading) -> Idle:
    sweeps = [reading.config["scenarios"][name].get("sweep") for name in reading.used["scenarios"]]
    swept = {key for sweep in sweeps for key in sweep or {}}
    for name, design, written in reading.entries("designs"):
        for key in written:
            if key != "kind" and key not in KINDS[design["kind"]].keys:
                yield f"designs.{name}.{key}", f"a {design['kind']} design does not use it"
            elif (needed := DEPENDENT_KEYS.get(key)) and not (design[needed] or needed in swept):
                yield f"designs.{name}.{key}", f"the design has no `{needed}`"


def _scenarios(reading: Reading) -> Idle:
    for name, scenario, written in reading.entries("scenarios"):
        each = [idle_scenario_keys(point.scenario) for point in sweep_points(reading.config, name)]
        swept = scenario.get("sweep") or {}
        for key, cause in each[0].items():
            if all(key in idle for idle in each) and key.partition(".")[0] in (*written, *swept):
                yield f"scenarios.{name}.{key}", cause


def _methods(reading: Reading) -> Idle:
    compared = {
        stage: reading.config[stage]["methods"]
        for stage in reading.stages
        if stage in STAGES and STAGES[stage].needs
    }
    for label, _, written in reading.entries("methods"):
        stages = [stage for stage, labels in compared.items() if label in labels]
        if "xi" in written and stages == ["local_accuracy"]:
            yield f"methods.{label}.xi", "local_accuracy gives every method its own `xi`"


def _models(reading: Reading) -> Idle:
    for name, model, written in reading.entries("models"):
        if not model["estimator"] and model["arguments"]:
            yield f"models.{name}.arguments", "there is no `estimator`"
        for key in PROCESS_KEYS if model["estimator"] else ():
            if key in written:
                yield f"models.{name}.{key}", "an estimator takes its settings from `arguments`"
    for stage in reading.stages:
        if stage not in STAGES or STAGES[stage].needs:
            continue
        name = reading.config[stage]["model"]
        if reading.config["models"][name]["solver"] == "approximate":
            yield f"models.{name}.solver", f"{stage} always uses the exact solver"
        if not reading.config["models"][name]["standardize"]:
            yield f"models.{name}.standardize", f"the designs of {stage} are always standardised"


def _studies(reading: Reading) -> Idle:
    config = reading.config
    for name in sorted(reading.used["studies"]):
        place = f"studies.{name}"
        study = config["studies"][name]
        written = reading.written.get("studies", {}).get(name, {})
        models = [config["models"][model] for model in study["models"]]
        adjusts = any(model["adjust"] for model in models)
        if study["covariates"] and not study["robustness"] and not adjusts:
            yield f"{place}.covariates", "no model has `adjust` on"
        if "test" in written and all(model["estimator"] for model in models):
            yield f"{place}.test", "it concerns a Gaussian process"
        for label in study["methods"]:
            if config["methods"][label]["method"] != "rate" and label != "goals":
                continue
            for key in reading.written.get("methods", {}).get(label, {}):
                if key in PROCESS_KEYS or (label == "goals" and key != "title"):
                    yield f"methods.{label}.{key}", f"{place} uses its own `models` there"
