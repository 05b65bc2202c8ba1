"""Error rates and power of the significance tests."""

import numpy as np

from goals.utils._types import Array


def error_rates(
    alone: Array | None, jointly: Array, causal: Array, unlinked: Array
) -> dict[str, float]:
    """From replicates × features: which pass a per-feature test, a family-wise one, and the truth.

    Standard errors are over replicates, because features within one are correlated.
    """
    null = ~causal
    per_replicate = {
        "type_i_error": _share(alone, null),
        "family_wise_error": (jointly & null).any(axis=1).astype(float),
        "power": _share(alone, causal),
        "family_wise_power": _share(jointly, causal),
        "unlinked_type_i_error": _share(alone, unlinked),
    }
    rates = {}
    for name, values in per_replicate.items():
        rates[name] = float(values.mean())
        rates[f"{name}_se"] = (
            float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else np.nan
        )
    return rates


def _share(passed: Array | None, among: Array) -> Array:
    if passed is None or not among.any():
        return np.full(len(among), np.nan)
    counts = among.sum(axis=1)
    return (passed & among).sum(axis=1)[counts > 0] / counts[counts > 0]
