"""The jobs of the simulated stages: what each reads, and its slice of the config.

Here a `scenario` is a point of a sweep, by the name of its folder. Most scenarios have one point.
"""

from dataclasses import asdict
from functools import cache
from pathlib import Path

from goals.methods._factor_specs import Factor
from goals.methods._registry import load_method
from goals.models._settings import ADAPTIVE
from goals.pipeline._batches import plan_batches, replicates_of
from goals.pipeline._config import method_options
from goals.pipeline._methods import method_slice
from goals.pipeline._scenario_notes import idle_scenario_keys
from goals.pipeline._sizes import Shape, data_files, design_shape
from goals.pipeline._stages import STAGES, stage_scenarios
from goals.pipeline._sweeps import Point, sweep_points
from goals.simulate._kinds import KINDS, design_options, is_papers, is_redrawn
from goals.simulate._shares import has_own_signal
from goals.utils._seeds import derive_seed
from goals.utils._types import Settings
from goals.utils._user_code import files_digest, source_file


def stage_points(config: Settings, stage: str) -> list[Point]:
    return [
        point for name in stage_scenarios(config[stage]) for point in sweep_points(config, name)
    ]


class Simulation:
    def __init__(self, config: Settings, results: str) -> None:
        self.config = config
        self.results = results
        self._of_stage = {stage: stage_points(config, stage) for stage in STAGES if stage in config}
        self._points = {point.name: point for each in self._of_stage.values() for point in each}
        self._designs = {point.design_name: point for point in self._points.values()}
        self._method_slice = cache(lambda label: method_slice(config, label))
        needed: dict[str, int] = {}
        for stage, points in self._of_stage.items():
            for point in points:
                replicates = config[stage].get("replicates", 1)
                needed[point.name] = max(needed.get(point.name, 0), replicates)
        self._batches = {
            name: plan_batches(
                Path(results, "traits", name), count, self._points[name].scenario["batch_size"]
            )
            for name, count in needed.items()
        }

    def scenarios(self, stage: str) -> list[str]:
        return [point.name for point in self._of_stage[stage]]

    def batches(self, scenario: str, replicates: int) -> list[str]:
        return [b for b in self._batches[scenario] if replicates_of(b).start <= replicates]

    def design_of(self, scenario: str) -> str:
        return self._points[scenario].design_name

    def shape(self, design: str) -> Shape:
        return design_shape(self._designs[design].design)

    def design_file(self, scenario: str) -> str:
        return f"{self.results}/designs/{self.design_of(scenario)}/design.npz"

    def factor_files(self, design: str, factors: list[Factor]) -> list[str]:
        keys = self._shared_keys(design, factors)
        return [f"{self.results}/designs/{design}/factors/{key}.npz" for key in keys]

    def seeds(self, scenario: str, batch: str, purpose: str) -> list[int]:
        seed = self.config["seed"]
        name = self._points[scenario].scenario_name
        return [derive_seed(seed, name, r, purpose) for r in replicates_of(batch)]

    def design(self, name: str) -> Settings:
        point = self._designs[name]
        return {
            "kind": point.design["kind"],
            "module": KINDS[point.design["kind"]].module,
            "seed": derive_seed(self.config["seed"], point.scenario["design"]),
            "options": design_options(point.design),
        }

    def design_sources(self, name: str) -> list[str]:
        return data_files(self.design(name)["options"])

    def traits(self, scenario: str, batch: str) -> Settings:
        entry = self._points[scenario].scenario
        unused = (
            "title",
            "citation",
            "batch_size",
            "sweep",
            *["noise_df"] * (entry["noise"] != "t"),
        )
        if has_own_signal(entry):
            unused = (*unused, *idle_scenario_keys(entry))
        function = entry.get("function")
        files = [source_file(function.rpartition(":")[0])] if function else []
        return {
            "name": scenario,
            "scenario": {key: value for key, value in entry.items() if key not in unused},
            "user_code": files_digest(path for path in files if path),
            "trait_seeds": self.seeds(scenario, batch, "(trait)"),
            "redraw": self._redraw(scenario, batch),
        }

    def method_factors(self, label: str) -> list[Factor]:
        entry = self.config["methods"][label]
        factors = getattr(load_method(entry["method"]), "factors", None)
        return factors(**method_options(entry)) if factors else []

    def local_factors(self, label: str) -> list[Factor]:
        return [factor for factor in self.method_factors(label) if factor.kind == "basis"]

    def stage_factors(self, stage: str) -> list[Factor]:
        model = self.config["models"][self.config[stage]["model"]]
        return (
            []
            if model["kernel"] == ADAPTIVE
            else [Factor("basis", model["kernel"], model["theta"])]
        )

    def factor_named(self, key: str) -> Factor:
        stages = [stage for stage in self._of_stage if not STAGES[stage].compares]
        factors = [f for label in self.config["methods"] for f in self.method_factors(label)]
        factors += [f for stage in stages for f in self.stage_factors(stage)]
        return next(factor for factor in factors if factor.key == key)

    def factor_needs(self, key: str) -> list[Factor]:
        factor = self.factor_named(key)
        return [] if factor.kind == "basis" else [factor.basis]

    def factor(self, key: str) -> Settings:
        needs = [need.key for need in self.factor_needs(key)]
        return {"factor": asdict(self.factor_named(key)), "factors": needs}

    def fit(self, scenario: str, label: str, batch: str) -> Settings:
        fitting = self._fitting(scenario, batch, label, self.method_factors(label))
        return self._method_slice(label) | fitting

    def local_fit(self, scenario: str, label: str, batch: str) -> Settings:
        """The job simulates its traits again, for their true functions."""
        fitting = self._fitting(scenario, batch, label, self.local_factors(label))
        shift = {key: self.config["local_accuracy"][key] for key in ("xi", "shift")}
        return self._method_slice(label) | self.traits(scenario, batch) | fitting | shift

    def stage_batch(self, stage: str, scenario: str, batch: str) -> Settings:
        """Settings for a stage that fits one Gaussian process to each trait of a batch."""
        options = self.config[stage]
        point = self._points[scenario]
        model = self.config["models"][options["model"]]
        keys = ("xi", "top", "permutations", "level", "features")
        return (
            {key: options[key] for key in keys if key in options}
            | {"model": {k: model[k] for k in ("kernel", "theta", "noise", "feature_weights")}}
            | {"papers_world": is_papers(point.design) and not has_own_signal(point.scenario)}
            | {"dependence": _dependence(point) if options.get("dependence") else []}
            | self._fitting(scenario, batch, f"({stage})", self.stage_factors(stage))
        )

    def stage_inputs(self, stage: str, folder: str, methods: list[str] | None = None) -> list[str]:
        """Every batch that a stage's summary reads: the traits, and the results in `folder`."""
        parts = [f"{folder}/{{}}/{method}" for method in methods] if methods else [f"{folder}/{{}}"]
        return [
            f"{self.results}/{part.format(scenario)}/{batch}.npz"
            for scenario in self.scenarios(stage)
            for part in ("traits/{}", *parts)
            for batch in self.batches(scenario, self.config[stage]["replicates"])
        ]

    def stage_summary(self, stage: str) -> Settings:
        """`columns` holds what stands for each point in a table: its scenario, and swept values."""
        options = self.config[stage]
        points = self._of_stage[stage]
        swept = list(dict.fromkeys(key for point in points for key in point.swept))
        return options | {
            "stage": stage,
            "results": self.results,
            "scenarios": self.scenarios(stage),
            "batches": {p.name: self.batches(p.name, options["replicates"]) for p in points},
            "designs": {point.name: self.design_file(point.name) for point in points},
            "columns": {
                point.name: {"scenario": point.scenario_name} | {k: point.value(k) for k in swept}
                for point in points
            },
            "own_signal": [point.name for point in points if has_own_signal(point.scenario)],
        }

    def labels(self, stage: str) -> Settings:
        """What a figure calls its panels and curves. A scenario is among `titles` or `sweeps`."""
        scenarios = {s: self.config["scenarios"][s] for s in self.config[stage]["scenarios"]}
        methods = {m: self.config["methods"][m] for m in self.config[stage].get("methods", [])}
        return {
            "titles": {name: s["title"] for name, s in scenarios.items() if not s.get("sweep")},
            "sweeps": {
                name: {"title": scenario["title"], "keys": list(scenario["sweep"])}
                for name, scenario in scenarios.items()
                if scenario.get("sweep")
            },
            "point_titles": {point.name: point.title for point in self._of_stage[stage]},
            "features": {p.name: design_shape(p.design)[1] for p in self._of_stage[stage]},
            "method_titles": {label: entry["title"] for label, entry in methods.items()},
            "kinds": {
                label: "learnt" if entry.get("feature_weights") == "learn" else entry["method"]
                for label, entry in methods.items()
            },
        }

    def _fitting(self, scenario: str, batch: str, purpose: str, factors: list[Factor]) -> Settings:
        return {
            "seeds": self.seeds(scenario, batch, purpose),
            "factors": self._shared_keys(self.design_of(scenario), factors),
            "redraw": self._redraw(scenario, batch),
        }

    def _shared_keys(self, design: str, factors: list[Factor]) -> list[str]:
        """Replicates that each have a design of their own share nothing."""
        return [] if is_redrawn(self._designs[design].design) else [f.key for f in factors]

    def _redraw(self, scenario: str, batch: str) -> Settings | None:
        point = self._points[scenario]
        if not is_redrawn(point.design):
            return None
        seed = self.config["seed"]
        name = point.scenario["design"]
        return {
            "kind": point.design["kind"],
            "options": design_options(point.design),
            "seeds": [derive_seed(seed, name, r, "(design)") for r in replicates_of(batch)],
        }


def _dependence(point: Point) -> list[str]:
    """What the rows of a simulated table share."""
    in_time = point.design.get("drift") or point.scenario.get("autocorrelation")
    return ["clusters"] * bool(point.design.get("clusters")) + ["time"] * bool(in_time)
