"""One replicate of a finished run, as its methods got it."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import yaml

from goals.pipeline._sweeps import Point, sweep_points
from goals.pipeline.jobs._batches import replicates_of
from goals.pipeline.jobs._simulation import redrawing
from goals.simulate._panel import Panel
from goals.steps.bench._replicates import as_design, beside_y, panel_of
from goals.utils._errors import InputError, examples, suggestion
from goals.utils._files import load_arrays
from goals.utils._seeds import derive_seed
from goals.utils._tables import read_tsv
from goals.utils._types import Array, Arrays, Settings


@dataclass(frozen=True)
class LoadedReplicate:
    X: pd.DataFrame
    y: Array
    causal: list[str]
    seed: int
    columns: Arrays = field(default_factory=dict)


def load_replicate(
    results: str | Path, scenario: str, replicate: int, *, method: str | None = None, **swept: float
) -> LoadedReplicate:
    """Load what a method was given for one replicate, so that you can call it yourself.

    Parameters
    ----------
    results : the run's folder, such as "results/mine"
    scenario : its name in the config
    replicate : its number, counted from 1 as in the tables
    method : whose `seed` to give, since each has its own. The default is the method that failed on
        this replicate, or else the first of your own, or else the first that was listed.
    **swept : for a scenario with a sweep, the value of each swept key

    Returns
    -------
    An object with `X` (a DataFrame), `y`, `causal` (the causal features' names) and `seed`. Its
    `columns` has the scenario's `exposure`, `event`, `horizon` or `sample_weight`, if any.

    Examples
    --------
    >>> import goals
    >>> def repeat_the_third(method):
    ...     one = goals.load_replicate("results/mine", "friedman", 3)
    ...     return method(one.X, one.y, seed=one.seed)
    """
    folder = Path(results)
    records = sorted(folder.glob("*config.resolved.yaml"), key=lambda path: len(path.name))
    if not records:
        raise InputError(f"{folder} is not a run's folder: it has no config.resolved.yaml.")
    configs = [yaml.safe_load(path.read_text(encoding="utf-8")) for path in records]
    config = next((each for each in configs if scenario in each["scenarios"]), configs[0])
    point = _point(config, scenario, swept)
    batches = sorted((folder / "traits" / point.name).glob("[0-9]*.npz"))
    path = next((path for path in batches if replicate in replicates_of(path.stem)), None)
    if path is None:
        last = max((replicates_of(path.stem)[-1] for path in batches), default=0)
        raise InputError(f"{folder} has {last} replicates of {point.name}, and no {replicate!r}.")
    method = method or _likeliest_method(folder, config, scenario, replicate)
    if method not in config["methods"]:
        raise InputError(
            f"{folder} has no method {method!r}. {suggestion(method, config['methods'])}"
        )
    index = replicates_of(path.stem).index(replicate)
    traits = load_arrays(path)
    shared = Panel.load(folder / "designs" / point.design_name / "design.npz")
    panel = panel_of({"redraw": redrawing(config, point, path.stem)}, shared, index)
    design = as_design(panel, {})
    X = design.with_gaps if config["methods"][method].get("gaps") == "keep" else design.frame
    seed = derive_seed(config["seed"], scenario, int(replicate), method)
    causal = list(X.columns[traits["causal"][index]])
    beside = beside_y(point.scenario, traits, index)
    return LoadedReplicate(X, traits["y"][index], causal, seed, beside)


def _point(config: Settings, scenario: str, swept: Settings) -> Point:
    if scenario not in config["scenarios"]:
        hint = suggestion(scenario, config["scenarios"])
        raise InputError(f"The run has no scenario {scenario!r}. {hint}")
    points = sweep_points(config, scenario)
    for point in points:
        if point.swept == swept:
            return point
    raise InputError(f"{scenario} has no point {swept}, only {examples(p.swept for p in points)}.")


def _likeliest_method(folder: Path, config: Settings, scenario: str, replicate: int) -> str:
    failed = []
    if (path := folder / "tables/failures.tsv").exists():
        rows = read_tsv(path, "scenario", "method")
        failed = rows["method"][(rows["scenario"] == scenario) & (rows["replicate"] == replicate)]
    methods = config["methods"]
    fitted = [name for name in methods if any(folder.glob(f"*scores/{scenario}*/{name}*"))]
    own = [name for name in fitted if methods[name]["method"] in ("function", "command")]
    return next(name for name in (*failed, *own, *fitted, *methods) if name in methods)
