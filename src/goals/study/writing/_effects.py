"""The leading features' effects, in words and in the user's units."""

import pandas as pd

from goals.utils._types import Settings


def effect_sentences(effects: pd.DataFrame | None, facts: Settings) -> list[str]:
    if effects is None:
        return []
    outcome = f"predicted {facts['target']}"
    if "case" in facts:
        outcome = (
            f"{'log-odds' if facts['scale'] == 'log_odds' else 'probability'} of “{facts['case']}”"
        )
    elif "transform" in facts:
        outcome += f" (on the {facts['transform']} scale)"
    return [_sentence(row, outcome) for _, row in effects.fillna("").iterrows()]


def _sentence(row: pd.Series, outcome: str) -> str:
    def estimate(prefix: str) -> str:
        mean, lower, upper = (row[prefix + key] for key in ("mean", "lower", "upper"))
        return f"{_number(mean)} ({_number(lower)} to {_number(upper)})"

    text = f"{row['feature']}: {row['change']} changes the {outcome} by {estimate('')} on average."
    if row["shape"]:
        text += f" Along its range, the prediction {row['shape']}."
    if row["partners"]:
        text += f" Its effect depends on {row['partners']}."
    if row["largest_for"]:
        text += (
            f" The change is highest where {row['largest_for']}, at {estimate('largest_')}, and "
            f"lowest where {row['smallest_for']}, at {estimate('smallest_')}."
        )
    return text


def _number(value: float) -> str:
    digits = 2 if abs(value) < 1 else 3
    text = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.{digits}g}"
    return text.replace("-", "−")
