"""The keys of a scenario that its traits do not depend on."""

from goals.simulate._formula import Formula
from goals.simulate._outcomes import OUTCOME_FORMULAS, drawn_family
from goals.simulate._shares import PAPER_KEYS, REAL_KEYS, SOURCES, variance_shares
from goals.utils._types import Settings

FORMULAS = ("formula", "noise_scale", "sampling", *OUTCOME_FORMULAS)


def idle_scenario_keys(scenario: Settings) -> dict[str, str]:
    """Each with the reason."""
    idle = {}
    if source := next(filter(scenario.get, SOURCES), None):
        idle = dict.fromkeys(PAPER_KEYS, f"the `{source}` is the whole signal")
    else:
        if scenario["interactions"] != "hubs":
            idle["hubs"] = "`interactions` is not hubs"
        if scenario["rho"] == 1:
            idle["interactions"] = "`rho` is 1, so all the signal is additive"
        if scenario["rho"] == 0:
            idle["additive"] = "`rho` is 0, so none of the signal is additive"
    if scenario["noise"] != "t":
        idle["noise_df"] = "`noise` is not t"
    if "noise" not in variance_shares(scenario):
        silent = "the other shares of the variance leave no noise"
        idle |= dict.fromkeys(("noise", "noise_scale", "autocorrelation"), silent)
    if family := drawn_family(scenario):
        own = f"the outcome {family.name} has its own noise"
        idle |= dict.fromkeys(("noise", "noise_df", "noise_scale", "autocorrelation"), own)
    if source == "plasmode":
        idle |= dict.fromkeys(REAL_KEYS, "a plasmode's signal and noise follow the real outcome")
    if not scenario.get("function"):
        formulas = [Formula(str(scenario[key])) for key in FORMULAS if scenario.get(key)]
        named = {name for formula in formulas for name in formula.names}
        for name in set(scenario.get("arguments") or {}) - named:
            idle[f"arguments.{name}"] = "no formula names it"
    return idle
