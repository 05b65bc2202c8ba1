"""Refuse a scenario that cannot be simulated on its design, or that a stage cannot measure."""

from importlib import import_module

from goals.data.public._tables import TABLES
from goals.pipeline._sizes import design_shape
from goals.pipeline._stages import RANKING_STAGES
from goals.pipeline._sweeps import Point
from goals.pipeline.config._possible_designs import design_names, example_row, population_count
from goals.simulate._formula import CONSTANTS, Formula
from goals.simulate._kinds import KINDS, design_options
from goals.simulate._names import locate, numbered
from goals.simulate._outcomes import OUTCOME_FORMULAS, OUTCOME_KEYS, drawn_family
from goals.simulate._shares import SOURCES, has_own_signal, uses_causal, variance_shares
from goals.utils._errors import InputError
from goals.utils._types import Settings
from goals.utils._user_code import check_function

Feature = int | str


def check_scenario(scenario: Settings, design: Settings) -> None:
    shares = variance_shares(scenario)
    if shares.get("noise", 0) < 0:
        parts = "v2 + structure" + " + environment" * ("environment" in shares)
        raise InputError(
            f"{parts} = {1 - shares['noise']:g}, but shares of variance cannot exceed 1."
        )
    if scenario.get("noise_scale"):
        formula_features(scenario, design, "noise_scale")
    _check_outcome(scenario, design)
    if len(sources := list(filter(scenario.get, SOURCES))) > 1:
        raise InputError(f"give either `{sources[0]}` or `{sources[1]}`.")
    if scenario.get("plasmode"):
        _check_plasmode(scenario["plasmode"]["target"], design)
    elif scenario.get("function"):
        try:
            check_function(scenario["function"], ("X",), scenario.get("arguments") or {})
        except InputError as error:
            raise InputError(f"function: {error}") from None
    elif scenario.get("formula"):
        if not formula_features(scenario, design, "formula"):
            raise InputError("formula: it names no feature, so the trait would have no signal.")
    else:
        _check_paper_signal(scenario, design)


def check_measurable(stage: str, point: Point) -> None:
    scenario = point.scenario
    silent = scenario["v2"] == 0 and not scenario.get("plasmode")
    additive = scenario["rho"] == 1 and not has_own_signal(scenario)
    if stage in RANKING_STAGES and (silent or _all_are_causal(scenario, point.design)):
        needs = "causal features, and other features to tell them from"
    elif stage in ("pairs", "pair_ranking") and (silent or additive):
        needs = "interactions, and other features to tell them from"
    elif stage == "attribution" and silent:
        needs = "a signal, or no feature acts in any row"
    elif stage == "local_accuracy" and silent:
        needs = "a signal, since the error is relative to that"
    elif stage == "local_accuracy" and scenario["prevalence"] and scenario.get("noise_scale"):
        needs = "either no `prevalence` or no `noise_scale`"
    else:
        return
    raise InputError(f"{point.name!r} cannot be scored. It needs {needs}.")


def formula_features(scenario: Settings, design: Settings, key: str) -> set[int]:
    """The positions of the features that a formula names. It is tried on a row, to find faults."""
    arguments = scenario.get("arguments") or {}
    try:
        formula = Formula(str(scenario[key]), arguments)
        for name in set(formula.names) & set(arguments):
            if isinstance(arguments[name], bool) or not isinstance(arguments[name], int | float):
                raise InputError(f"the argument {name!r} is not a number.")
        guessed = [name for name in formula.names if name not in {*CONSTANTS, *arguments}]
        names = design_names(design) or guessed
        formula(example_row(design, names))
        return set(formula.features(names).values())
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def listed_effects(scenario: Settings) -> dict[str, list[Feature]]:
    """By key: the features that get an effect from a list other than `causal`."""
    shares = variance_shares(scenario)
    listed = {}
    if "additive" in shares and scenario["additive"] != "all":
        listed["additive"] = scenario["additive"]
    if "interaction" in shares and isinstance(scenario["interactions"], list):
        listed["interactions"] = [feature for pair in scenario["interactions"] for feature in pair]
    if "subpopulation" in shares:
        listed["subpopulation"] = scenario["subpopulation"]["features"]
    return listed


def identified(features: list[Feature], design: Settings) -> list[Feature]:
    """Numbers from 1, by which 3 and x3 are one feature. Real genotypes' names stay as they are."""
    if names := design_names(design):
        return (locate(names, features) + 1).tolist()
    locate(numbered(design_shape(design)[1]), [f for f in features if isinstance(f, int)])
    return features


def causal_count(scenario: Settings, design: Settings) -> int:
    causal = scenario["causal"]
    if causal == "all":
        return design_shape(design)[1]
    return causal if isinstance(causal, int) else len(causal)


def _check_outcome(scenario: Settings, design: Settings) -> None:
    family = drawn_family(scenario)
    if family is None and scenario.get("outcome", "continuous") != "continuous":
        raise InputError("outcome: for cases and controls, give a `prevalence` instead.")
    if family and scenario["prevalence"]:
        raise InputError("give either `outcome` or `prevalence`.")
    for key, owner in OUTCOME_KEYS.items():
        if key in scenario and owner is not family:
            raise InputError(f"`{key}` needs `outcome: {owner.name}`.")
        if key in scenario and key in OUTCOME_FORMULAS:
            formula_features(scenario, design, key)
    if scenario.get("sampling"):
        if scenario.get("noise_scale") or scenario["autocorrelation"] or design.get("drift"):
            raise InputError(
                "`sampling` cannot go with `noise_scale`, `autocorrelation` or `drift`."
            )
        with_y = (scenario.get("arguments") or {}) | {"y": 0.0}
        formula_features(scenario | {"arguments": with_y}, design, "sampling")


def _check_plasmode(target: str, design: Settings) -> None:
    if design["kind"] == "table":
        import_module(KINDS["table"].module).read_outcome(target, **design_options(design))
    elif design["kind"] != "public":
        raise InputError("plasmode: it needs a design of the kind table or public.")
    elif target != (known := TABLES[design["table"]].target):
        raise InputError(f"plasmode.target: the outcome of {design['table']} is {known!r}.")


def _check_paper_signal(scenario: Settings, design: Settings) -> None:
    shares = variance_shares(scenario)
    features = design_shape(design)[1]
    count = causal_count(scenario, design)
    rule = scenario["interactions"]
    lists = listed_effects(scenario)
    if uses_causal(scenario):
        if count > features:
            raise InputError(
                f"{count} causal features, but design {scenario['design']!r} has only {features}."
            )
        if isinstance(scenario["causal"], list):
            lists["causal"] = scenario["causal"]
    for key, listed in lists.items():
        try:
            identified(listed, design)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    if "additive" in shares and scenario["additive"] == "all" and count < 1:
        raise InputError("additive effects need a causal feature.")
    if "interaction" in shares and rule in ("all", "disjoint") and count < 2:
        raise InputError("interactions need at least 2 causal features.")
    if "interaction" in shares and rule == "hubs" and count <= scenario["hubs"]:
        raise InputError(
            f"{scenario['hubs']} hubs leave no partners among {count} causal features."
        )
    limited = scenario["subpopulation"]
    if limited and limited["population"] > population_count(design):
        raise InputError(f"the design has no population {limited['population']}.")


def _all_are_causal(scenario: Settings, design: Settings) -> bool:
    features = design_shape(design)[1]
    if scenario.get("plasmode"):
        return scenario["plasmode"]["share"] == 1
    if scenario.get("function") or (scenario.get("formula") and scenario.get("arguments")):
        return False  # only the simulation shows which features have an effect
    if scenario.get("formula"):
        return len(formula_features(scenario, design, "formula")) == features
    listed = [feature for group in listed_effects(scenario).values() for feature in group]
    if uses_causal(scenario) and causal_count(scenario, design) == features:
        return True
    if uses_causal(scenario) and isinstance(scenario["causal"], list):
        listed += scenario["causal"]
    return len(set(identified(listed, design))) == features
