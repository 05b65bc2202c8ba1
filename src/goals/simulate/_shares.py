"""How a scenario divides a trait's variance, and what follows from that for its other keys."""

from goals.utils._types import Settings

NEGLIGIBLE = 1e-12  # a share of variance that is only rounding error
# The keys that shape the paper's signal. A signal of any other source replaces them all.
PAPER_KEYS = ("rho", "causal", "additive", "interactions", "hubs", "effects", "subpopulation")
# A plasmode takes these from the real outcome.
REAL_KEYS = ("v2", "noise", "noise_df", "noise_scale", "autocorrelation")
SOURCES = ("formula", "function", "plasmode")


def has_own_signal(scenario: Settings) -> bool:
    return any(map(scenario.get, SOURCES))


def variance_shares(scenario: Settings) -> dict[str, float]:
    """The terms that have a share. The noise's is negative if the others take too much."""
    v2 = 0.0 if scenario.get("plasmode") else scenario["v2"]
    environment = scenario.get("environment", 0.0)
    if has_own_signal(scenario):
        shares = {"signal": v2}
    else:
        limited = v2 * scenario["subpopulation"]["share"] if scenario["subpopulation"] else 0.0
        shares = {
            "additive": scenario["rho"] * (v2 - limited),
            "interaction": (1 - scenario["rho"]) * (v2 - limited),
            "subpopulation": limited,
        }
    shares["structure"] = scenario["structure"]
    shares["environment"] = environment
    shares["noise"] = 1 - v2 - scenario["structure"] - environment
    return {term: share for term, share in shares.items() if abs(share) > NEGLIGIBLE}


def uses_causal(scenario: Settings) -> bool:
    """Whether any effect goes to the features of `causal`, and not to those of another list."""
    shares = variance_shares(scenario)
    adds = "additive" in shares and scenario["additive"] == "all"
    return adds or ("interaction" in shares and isinstance(scenario["interactions"], str))
