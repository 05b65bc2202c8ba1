"""Counts, survival and classes from a trait's signal; and a sample that needs weights."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.mixed_model.families._by_name import FAMILIES
from goals.mixed_model.families._family import TARGET, WEIGHTS, Family
from goals.simulate._formula import Formula
from goals.utils._errors import InputError
from goals.utils._types import Arrays, Settings

LEAST_CHANCE = 0.01  # of being sampled; a row is drawn about 1/chance times
OUTCOME_KEYS = {key: family for family in FAMILIES.values() for key in family.scenario}
OUTCOME_FORMULAS = [
    key for key, kind in OUTCOME_KEYS.items() if isinstance(kind.scenario[key], str)
]


def drawn_family(scenario: Settings) -> type[Family] | None:
    """The scenario's, if it draws its own outcome in place of adding noise."""
    family = FAMILIES[scenario.get("outcome", "continuous")]
    return family if family.scenario else None


def family_settings(family: type[Family], scenario: Settings, X: pd.DataFrame) -> Settings:
    """With each formula's values in its place."""
    settings = {key: scenario.get(key, default) for key, default in family.scenario.items()}
    for key in settings:
        if key in OUTCOME_FORMULAS:
            settings[key] = values = Formula(str(settings[key]), scenario.get("arguments"))(X)
            if wrong := np.sum(~(np.isfinite(values) & (values > 0))):
                raise InputError(f"{key}: it is not a positive number in {wrong:,} rows.")
    return settings


def sampled(
    draw: Callable[[], Arrays], scenario: Settings, X: pd.DataFrame, rng: Generator
) -> Arrays:
    """Each row's outcome is drawn until the row is sampled, by a chance that may depend on y. So
    the rows stay the design's, and only their weights recover the population's relation."""
    formula = Formula(scenario["sampling"], scenario.get("arguments"))
    columns: Arrays = {}
    waiting = np.ones(len(X), dtype=bool)
    while waiting.any():
        new = draw()
        chance = formula(X.assign(**{TARGET: new[TARGET]}))
        if not ((chance >= LEAST_CHANCE) & (chance <= 1)).all():
            raise InputError(
                f"sampling: it must be a chance from {LEAST_CHANCE} to 1 in every row."
            )
        for name, values in (new | {WEIGHTS: 1 / chance}).items():
            earlier = columns.get(name, values)
            columns[name] = np.where(waiting, values, earlier) if values.ndim else values
        waiting &= rng.random(len(X)) >= chance
    return columns


def further_columns(scenario: Settings) -> list[str]:
    """What a method gets beside X and y."""
    family = drawn_family(scenario)
    return [*(family.takes if family else ()), *[WEIGHTS] * bool(scenario.get("sampling"))]
