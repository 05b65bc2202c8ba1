"""A sweep runs a scenario, or a method, at every combination of some values."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

from goals.methods._registry import load_method, method_options, method_settings
from goals.pipeline._stages import stage_scenarios
from goals.simulate._kinds import KINDS
from goals.simulate._shares import PAPER_KEYS, REAL_KEYS, has_own_signal
from goals.utils._errors import InputError, suggestion
from goals.utils._schema import as_declared, check
from goals.utils._types import Settings

MOST_POINTS = 1000  # beyond it, Snakemake takes minutes only to plan
SCENARIO_NUMBERS = (
    *("v2", "rho", "structure", "environment", "prevalence", "causal", "hubs"),
    *("noise_df", "autocorrelation"),
)
OUTCOME_NUMBERS = ("dispersion", "time_step", "classes")
DESIGN_NUMBERS = (
    *("samples", "features", "correlation", "flag_share", "clusters", "cluster_share", "drift"),
    *("gaps", "populations", "fst", "siblings", "segments", "min_maf"),
)
SHARES = ("subpopulation", "plasmode")  # each has a key `share`
# An argument of one of these names would take the place of a table's own column.
COLUMNS = (
    *("scenario", "method", "test", "score", "feature", "stage", "replicate", "replicates"),
    *("auc", "pauc", "power", "error", "coverage", "width", "recall", "precision", "failed"),
    *("fpr", "tpr", "reference", "cause", "log", "leading"),
    *("type_i", "fdr"),
)


@dataclass(frozen=True)
class Point:
    """A scenario and its design, with the `swept` values in place.

    `name` and `design_name` are those of its folders. Seeds come from `scenario_name` and from the
    scenario's `design`, so that the points of a sweep share their random numbers.
    """

    name: str
    scenario_name: str
    swept: Settings
    scenario: Settings
    design_name: str
    design: Settings

    @property
    def title(self) -> str:
        return titled(self.scenario["title"], self.swept)

    def value(self, key: str) -> Any:
        """What it has for a key that some scenario sweeps; None if that is no number here."""
        owner = _owners(self.scenario, self.design).get(key)
        value = owner[_last(key)] if owner else None
        return value if isinstance(value, int | float) else None


@dataclass(frozen=True)
class Setting:
    """A method with its `swept` values in place. Its seeds come from the `label`, so that settings
    share their random numbers."""

    name: str
    label: str
    swept: Settings
    entry: Settings

    @property
    def title(self) -> str:
        return titled(self.entry["title"], self.swept)


def titled(title: str, swept: Settings) -> str:
    values = {key: f"{v:g}" if isinstance(v, float) else v for key, v in swept.items()}
    return ", ".join([title, *(f"{key} = {value}" for key, value in values.items())])


def stage_points(config: Settings, stage: str) -> list[Point]:
    names = stage_scenarios(config[stage])
    return [point for name in names for point in sweep_points(config, name)]


def stage_settings(config: Settings, stage: str) -> list[Setting]:
    labels = config[stage].get("methods", [])
    return [each for label in labels for each in swept_settings(label, config["methods"][label])]


def swept_settings(label: str, entry: Settings) -> list[Setting]:
    """A swept key is one of the method's own settings, or else one of its `arguments`."""
    known = load_method(entry["method"]).SETTINGS
    found = []
    for swept in _combinations(entry.get("sweep") or {}, f"methods.{label}."):
        options = method_options(entry)
        for key, value in swept.items():
            if "arguments" in known and (key not in known or key in options["arguments"]):
                options["arguments"] = options["arguments"] | {key: value}
            else:
                options[key] = value
        if swept:
            options = method_settings(entry["method"], options, f"methods.{label}.sweep")
        found.append(Setting(_folder(label, swept), label, swept, entry | options))
    if len({each.name for each in found}) < len(found):
        raise InputError(f"methods.{label}.sweep: a value is listed twice.")
    return found


def sweep_points(config: Settings, name: str) -> list[Point]:
    """A scenario without a sweep is one point, under its own name."""
    base = config["scenarios"][name]
    points = []
    for swept in _combinations(base.get("sweep") or {}, f"scenarios.{name}."):
        scenario = {key: dict(v) if isinstance(v, dict) else v for key, v in base.items()}
        design = dict(config["designs"][base["design"]])
        owners = _owners(scenario, design)
        for key, value in swept.items():
            owners[key][_last(key)] = value
        of_design = {key: value for key, value in swept.items() if owners[key] is design}
        design_name = _folder(base["design"], of_design)
        points.append(Point(_folder(name, swept), name, swept, scenario, design_name, design))
    return points


def checked_sweep(scenario: Settings, design: Settings, schema: Settings) -> Settings:
    """The sweep, with each value in the type of its key."""
    sweep = scenario["sweep"]
    owners = _owners(scenario, design)
    rules = dict(schema["$defs"]["scenario"]["properties"])
    rules |= {f"{key}.share": rules[key]["properties"]["share"] for key in SHARES}
    rules |= schema["properties"]["designs"]["additionalProperties"]["properties"]
    checked = {}
    for key, values in sweep.items():
        if key not in owners:
            raise InputError(
                f"sweep: {key!r} is not a number that this scenario or its design uses. "
                f"{suggestion(key, owners)}"
            )
        is_argument = key in (scenario.get("arguments") or {})
        if is_argument and (key in COLUMNS or key in rules):
            raise InputError(f"sweep: {key!r} names a column or a key too. Rename the argument.")
        rule = {} if is_argument else rules[key]
        checked[key] = [as_declared(value, rule) for value in values]
        for value in checked[key]:
            check(value, rule, f"sweep.{key}")
        if len(set(checked[key])) < len(values):
            raise InputError(f"sweep.{key}: a value is listed twice.")
    return checked


def _combinations(sweep: Settings, place: str) -> list[Settings]:
    if (count := math.prod(map(len, sweep.values()))) > MOST_POINTS:
        raise InputError(
            f"{place}sweep: it has {count:,} combinations, and the limit is {MOST_POINTS:,}."
        )
    return [dict(zip(sweep, values, strict=True)) for values in product(*sweep.values())]


def _owners(scenario: Settings, design: Settings) -> dict[str, Settings]:
    """For each key that can be swept, the mapping that holds it."""
    idle = PAPER_KEYS * has_own_signal(scenario) + REAL_KEYS * bool(scenario.get("plasmode"))
    owners = {key: scenario for key in SCENARIO_NUMBERS if key not in idle}
    owners |= {key: scenario for key in OUTCOME_NUMBERS if key in scenario}
    owners |= {key: design for key in DESIGN_NUMBERS if key in KINDS[design["kind"]].keys}
    owners |= {f"{k}.share": scenario[k] for k in SHARES if scenario.get(k) and k not in idle}
    arguments = scenario.get("arguments") or {}
    return owners | dict.fromkeys(arguments, arguments)


def _last(key: str) -> str:
    return key.rpartition(".")[2]


def _folder(name: str, swept: Settings) -> str:
    """It depends on the values alone, and not on their order or on what else is swept."""
    values = (f"{key}={value}".removesuffix(".0") for key, value in sorted(swept.items()))
    return f"{name}@{','.join(values)}" if swept else name
