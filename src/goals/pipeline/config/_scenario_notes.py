"""The ways in which a scenario's truth can differ from what its author would expect."""

from collections.abc import Iterator

from goals.pipeline._sweeps import Point
from goals.pipeline.config._possible_scenarios import causal_count, identified, listed_effects
from goals.simulate._shares import has_own_signal, uses_causal, variance_shares
from goals.utils._errors import InputError, examples
from goals.utils._types import Settings

TRUTH_KEYS = {"causal", "additive", "interactions", "formula", "function", "plasmode"}


def inherited_keys(built_in: Settings, written: Settings) -> Iterator[str]:
    """Someone who states a truth under a built-in's name may not know that the name is taken."""
    inherited = [key for key in built_in if key not in written and key != "batch_size"]
    if TRUTH_KEYS & set(written) and inherited:
        yield (
            f"a built-in scenario has this name, so yours inherits its {', '.join(inherited)}. "
            f"Choose another name to start from `scenario_defaults`."
        )


def truth_notes(point: Point, written: Settings) -> Iterator[str]:
    scenario = point.scenario
    design = point.design
    if has_own_signal(scenario) or not scenario["v2"]:
        return
    causal = scenario["causal"]
    lists = listed_effects(scenario)
    listed = {key: identified(features, design) for key, features in lists.items()}
    states_causal = "causal" in written or "causal" in point.swept
    if isinstance(causal, list) and TRUTH_KEYS & set(written):
        yield from _beside_a_list(point, listed)
    elif states_causal and listed and not uses_causal(scenario):
        truth = sorted({feature for features in listed.values() for feature in features}, key=str)
        keys = " and ".join(f"`{key}`" for key in listed)
        yield f"`causal` has no effect, because of {keys}. The truth is {examples(truth, 10)}."
    count = causal_count(scenario, design)
    shares = variance_shares(scenario)
    if "interaction" in shares and scenario["interactions"] == "disjoint" and count % 2:
        adds = "additive" in shares and scenario["additive"] == "all"
        fate = "has no partner" if adds else f"has no effect, and {count - 1} are causal"
        yield f"`causal` is {count}, an odd count. Among disjoint pairs one feature {fate}."


def _beside_a_list(point: Point, listed: dict[str, list[int | str]]) -> Iterator[str]:
    try:
        causal = identified(point.scenario["causal"], point.design)
    except InputError:  # the list is not used, or the config would have been refused
        causal = point.scenario["causal"]
    for key, features in listed.items():
        if outside := [feature for feature in dict.fromkeys(features) if feature not in causal]:
            yield f"`{key}` names {examples(outside, 10)}, outside `causal`. They are causal too."
    with_effect = {feature for features in listed.values() for feature in features}
    without = [feature for feature in causal if feature not in with_effect]
    if without and not uses_causal(point.scenario):
        keys = " and ".join(f"`{key}`" for key in listed)
        yield f"`causal` names {examples(without, 10)}, but {keys} give them no effect."
