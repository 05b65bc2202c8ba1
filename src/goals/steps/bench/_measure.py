"""A stage's measures of its stored fits: a row for each scenario, method and replicate."""

from collections.abc import Iterator
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from goals.evaluate._measures import Truth
from goals.evaluate._summaries import KEYS
from goals.simulate._panel import Panel
from goals.steps.bench._replicates import panel_of, trait_of
from goals.utils._errors import InputError
from goals.utils._files import load_arrays
from goals.utils._types import Array, Arrays, Settings

ABOUT = [*KEYS, "replicate", "failed", "cause", "fatal", "file", "seconds"]


def measured(settings: Settings) -> pd.DataFrame:
    """`settings` are those of `Simulation.tabulation`."""
    stage: Any = import_module(settings["measures"])
    measures = stage.MEASURES | getattr(stage, "DETAILS", {})
    examples = getattr(stage, "EXAMPLES", {})
    panels = cache(Panel.load)
    names = _result_names(settings)
    rows: dict[tuple[str, str], list[Settings]] = {}
    for batch in settings["batches"]:
        truths = list(_truths(batch, panels(batch["design"]), settings["ranks_causes"]))
        for method, file in batch["fits"].items():
            fits = load_arrays(Path(settings["results"], file))
            for index, truth in enumerate(truths):
                for name in names[batch["name"], method]:
                    result = _result(fits, index, name)
                    cause = fits["failure"][index] or getattr(stage, "fault", lambda _: "")(result)
                    own = rows.setdefault((batch["name"], name or method), [])
                    about = (
                        batch["name"],
                        name or method,
                        batch["replicates"][index],
                        int(bool(cause)),
                    )
                    more = cause, fits["fatal"][index], file, fits["seconds"][index]
                    row = dict(zip(ABOUT, (*about, *more), strict=True))
                    if cause:
                        row["seconds"] = np.nan
                    else:
                        first = all(earlier["failed"] for earlier in own)
                        wanted = measures | examples if first else measures
                        row |= _values(wanted, result, truth, settings["options"], batch["name"])
                    own.append(row)
    table = pd.DataFrame([row for own in rows.values() for row in own])
    return table.reindex(columns=[*ABOUT, *measures, *examples])


def _values(
    measures: Settings, result: Arrays, truth: Truth, options: Settings, scenario: str
) -> Settings:
    try:
        return {name: measure(result, truth, options) for name, measure in measures.items()}
    except InputError as error:
        raise InputError(f"scenarios.{scenario}: {error}") from None


def _truths(batch: Settings, shared: Panel, ranks_causes: bool) -> Iterator[Truth]:
    traits = load_arrays(batch["traits"])
    for index in range(len(batch["replicates"])):
        causal, pairs = traits["causal"][index], traits["pairs"][index]
        if ranks_causes and causal.all():
            raise InputError(
                f"scenarios.{batch['name']}: every feature is causal, so a ranking has none to "
                f"tell them from. Give the design more features."
            )
        acting = cache(partial(_acting, batch, shared, index))
        known = shared.labels, causal, pairs[pairs[:, 0] >= 0], shared.unlinked_to, acting
        yield Truth(*known, batch["own_signal"])


def _acting(batch: Settings, shared: Panel, index: int) -> Array:
    """It is as large as the design, so the trait is simulated again where it is needed."""
    panel = panel_of(batch, shared, index)
    return trait_of(batch, panel, index).acting(panel.frame)


def _result_names(settings: Settings) -> dict[tuple[str, str], list[str]]:
    """From all batches, since one whose fits all failed names none. A lone result has no name."""
    names: dict[tuple[str, str], list[str]] = {}
    for batch in settings["batches"]:
        for method, file in batch["fits"].items():
            with np.load(Path(settings["results"], file)) as fits:
                found = [stored.rpartition("/")[0] for stored in fits["parts"].tolist()]
            names.setdefault((batch["name"], method), []).extend(found)
    return {key: list(dict.fromkeys(found)) or [""] for key, found in names.items()}


def _result(fits: Arrays, index: int, name: str) -> Arrays:
    given = fits["parts"][fits["given"][index].astype(bool)].tolist()
    return {s.rpartition("/")[2]: fits[s][index] for s in given if s.rpartition("/")[0] == name}
