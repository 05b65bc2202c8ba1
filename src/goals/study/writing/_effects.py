"""The leading features' effects and the held-out fit, in words and in the user's units."""

import pandas as pd

from goals.mixed_model.families._by_name import of_summary
from goals.models._settings import ADAPTIVE
from goals.utils._numbers import in_natural_order
from goals.utils._types import Settings

MOST_LEVELS_NAMED = 6
WIDEST_RATIO = 1000  # of an interval's ends; under separation it is wider, and says nothing


def quantity(facts: Settings) -> str:
    """What a score is a change in."""
    family = of_summary(facts)
    return family.quantity(facts, family.scales.get(facts.get("scale", ""), False))


def fit_measures(facts: Settings) -> dict[str, float]:
    """By their names in words. The trees' is given only beside the model's own."""
    measured = of_summary(facts).measured
    prefixes = {"loo": "Leave-one-out", "cv": "Held-out"}
    if any(f"{how}_{key}" in facts for how in prefixes for key in measured):
        prefixes["trees"] = "For comparison, boosted trees'"
    return {
        f"{'Cross-validated' if (how, key) == ('cv', 'r2') else prefix} {name}": value
        for how, prefix in prefixes.items()
        for key, name in measured.items()
        if (value := facts.get(f"{how}_{key}")) is not None
    }


def model_sentence(facts: Settings) -> str:
    """Which model it is, and whose."""
    if "kernel" not in facts:
        return f"The model is a {facts['model']}."
    if facts["kernel"] == ADAPTIVE:
        return "The model is our adaptive kernel, which is not in the paper."
    if facts.get("feature_weights") == "learnt":
        return "The model is a Gaussian process with learnt weights, which are not in the paper."
    if facts["kernel"] != "rbf":
        return f"The model is a Gaussian process with the {facts['kernel']} kernel."
    ours = "" if of_summary(facts).is_linear else " Its use for this outcome is ours."
    return f"The model is the paper's Gaussian process, with the RBF kernel.{ours}"


def effect_sentences(
    effects: pd.DataFrame | None, contrasts: pd.DataFrame | None, facts: Settings
) -> list[str]:
    sentences = []
    for _, row in [] if effects is None else effects.astype(object).fillna("").iterrows():
        levels = [] if contrasts is None else contrasts[contrasts["feature"] == row["feature"]]
        by_level = len(levels) > 1
        first = _by_level(levels, facts) if by_level else _on_average(row, facts)
        sentences.append(f"{row['feature']}: {first}{_details(row, by_level)}")
    return sentences


def _on_average(row: pd.Series, facts: Settings) -> str:
    text = f"{row['change']} changes the {quantity(facts)} by {_estimate(row, '')} on average."
    return f"{text} The {of_summary(facts).ratio} is {_ratio(row)}." if _has_ratio(row) else text


def _by_level(levels: pd.DataFrame, facts: Settings) -> str:
    unnamed = max(len(levels) - MOST_LEVELS_NAMED, 0)
    levels = levels.set_index("level", drop=False).loc[in_natural_order(levels["level"])]
    if unnamed:
        ends = MOST_LEVELS_NAMED // 2
        levels = pd.concat([levels.nlargest(ends, "mean"), levels.nsmallest(ends, "mean")[::-1]])
    parts = [
        f"for {row['level']} by {_estimate(row, '')}"
        + (f", with the {of_summary(facts).ratio} {_ratio(row)}" if _has_ratio(row) else "")
        for _, row in levels.iterrows()
    ]
    text = (
        f"against {levels['reference'].iloc[0]}, the {quantity(facts)} changes {'; '.join(parts)}."
    )
    return text + f" The other {unnamed} level(s) lie between." * bool(unnamed)


def _details(row: pd.Series, by_level: bool) -> str:
    text = ""
    if row["shape"]:
        # "Steadily" means only that no bend could be shown, and the curve may hint at one.
        text += f" Along its range, the prediction {row['shape'].removesuffix(' steadily')}."
    if row["partners"]:
        text += f" Its effect depends on {row['partners']}."
    if row["largest_for"] and (row["partners"] or not by_level):
        text += (
            f" The change runs from {_estimate(row, 'smallest_')} where {row['smallest_for']}, "
            f"to {_estimate(row, 'largest_')} where {row['largest_for']}."
        )
    elif not by_level and row["lower"] < 0 < row["upper"]:
        text += " The test shows that it matters, but the sign of its average effect is unsure."
    return text


def _estimate(row: pd.Series, prefix: str) -> str:
    return _interval(*(row[prefix + key] for key in ("mean", "lower", "upper")))


def _has_ratio(row: pd.Series) -> bool:
    return "ratio" in row and row["ratio_upper"] < WIDEST_RATIO * row["ratio_lower"]


def _ratio(row: pd.Series) -> str:
    return _interval(row["ratio"], row["ratio_lower"], row["ratio_upper"])


def _interval(mean: float, lower: float, upper: float) -> str:
    return f"{_number(mean)} ({_number(lower)} to {_number(upper)})"


def _number(value: float) -> str:
    digits = 2 if abs(value) < 1 else 3
    text = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.{digits}g}"
    return text.replace("-", "−")
