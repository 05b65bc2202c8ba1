"""The jobs of the simulated stages: what each reads, and its slice of the config.

Here a `scenario` or a `method` is a point of a sweep, by the name of its folder. A stage that fits
one model has that model's name for its only method.
"""

from dataclasses import asdict
from functools import cache
from pathlib import Path

from goals.methods._factor_specs import Factor
from goals.methods._registry import load_method, method_options
from goals.models._settings import ADAPTIVE
from goals.pipeline._sizes import Shape, data_files, design_shape
from goals.pipeline._stages import RANKING_STAGES, STAGES
from goals.pipeline._sweeps import Point, Setting, stage_points, stage_settings
from goals.pipeline.jobs._batches import plan_batches, replicates_of
from goals.pipeline.jobs._methods import method_modules, method_slice
from goals.simulate._idle import idle_scenario_keys
from goals.simulate._kinds import KINDS, design_options, is_papers, is_redrawn
from goals.simulate._shares import has_own_signal
from goals.utils._digests import content_digest
from goals.utils._seeds import derive_seed
from goals.utils._types import Settings
from goals.utils._user_code import files_digest, source_file

# By the folder of their fits: the modules of steps/bench/fits that fit methods. A stage that fits
# one model has a folder and a module of its own name.
METHOD_FITS = {"scores": "method", "local_scores": "local_accuracy"}
DEAR_PARTS = ("attributions", "pairs")
MODEL_KEYS = ("kernel", "theta", "noise", "feature_weights")


def folder_of(stage: str) -> str:
    needs = STAGES[stage].needs
    return "local_scores" if "local" in needs else "scores" if needs else stage


class Simulation:
    def __init__(self, config: Settings, results: str) -> None:
        self.config = config
        self.results = results
        self.stages = [stage for stage in STAGES if stage in config]
        self._of_stage = {stage: stage_points(config, stage) for stage in self.stages}
        self._points = {point.name: point for each in self._of_stage.values() for point in each}
        self._designs = {point.design_name: point for point in self._points.values()}
        self._compared = {stage: stage_settings(config, stage) for stage in self.stages}
        self._settings = {each.name: each for listed in self._compared.values() for each in listed}
        self._method_slice = cache(lambda name: method_slice(name, self._settings[name].entry))
        self._batches = {
            name: plan_batches(
                Path(results, "traits", name),
                max(
                    self.replicates(stage) for stage in self.stages if name in self.scenarios(stage)
                ),
                point.scenario["batch_size"],
            )
            for name, point in self._points.items()
        }

    def scenarios(self, stage: str) -> list[str]:
        return [point.name for point in self._of_stage[stage]]

    def methods(self, stage: str) -> list[str]:
        return [each.name for each in self._compared[stage]] or [self.config[stage]["model"]]

    def replicates(self, stage: str) -> int:
        return self.config[stage].get("replicates", 1)

    def batches(self, stage: str) -> list[tuple[str, str]]:
        return [
            (scenario, batch)
            for scenario in self.scenarios(stage)
            for batch in self._batches[scenario]
            if replicates_of(batch).start <= self.replicates(stage)
        ]

    def design_of(self, scenario: str) -> str:
        return self._points[scenario].design_name

    def shape(self, design: str) -> Shape:
        return design_shape(self._designs[design].design)

    def design_file(self, scenario: str) -> str:
        return f"{self.results}/designs/{self.design_of(scenario)}/design.npz"

    def trait_files(self, stage: str) -> list[str]:
        return [f"{self.results}/traits/{name}/{batch}.npz" for name, batch in self.batches(stage)]

    def fit_files(self, stage: str) -> list[str]:
        return [
            f"{self.results}/{folder_of(stage)}/{scenario}/{method}/{batch}.npz"
            for scenario, batch in self.batches(stage)
            for method in self.methods(stage)
        ]

    def factor_files(self, design: str, factors: list[Factor]) -> list[str]:
        keys = self._shared_keys(design, factors)
        return [f"{self.results}/designs/{design}/factors/{key}.npz" for key in keys]

    def design(self, name: str) -> Settings:
        point = self._designs[name]
        return {
            "kind": point.design["kind"],
            "module": KINDS[point.design["kind"]].module,
            "seed": derive_seed(self.config["seed"], point.scenario["design"]),
            "options": design_options(point.design),
            "contents": list(map(content_digest, self.design_sources(name))),
        }

    def design_sources(self, name: str) -> list[str]:
        return data_files(design_options(self._designs[name].design))

    def traits(self, scenario: str, batch: str) -> Settings:
        point = self._points[scenario]
        entry = point.scenario
        unused = {"title", "citation", "batch_size", "sweep"}
        if has_own_signal(entry):
            unused |= set(idle_scenario_keys(entry))
        elif entry["noise"] != "t":
            unused.add("noise_df")
        function = entry.get("function")
        files = [source_file(function.rpartition(":")[0])] if function else []
        return {
            "name": scenario,
            "scenario": {key: value for key, value in entry.items() if key not in unused},
            "user_code": files_digest(path for path in files if path),
            "trait_seeds": self._seeds(scenario, batch, "(trait)"),
            "redraw": redrawing(self.config, point, batch),
        }

    def factors(self, folder: str, method: str) -> list[Factor]:
        """The work on the design alone that a fit uses."""
        if folder not in METHOD_FITS:
            model = self.config["models"][method]
            return [Factor("basis", model["kernel"], model["theta"])] * (
                model["kernel"] != ADAPTIVE
            )
        entry = self._settings[method].entry
        listing = getattr(load_method(entry["method"]), "factors", None)
        factors = listing(**method_options(entry)) if listing else []
        return [factor for factor in factors if folder == "scores" or factor.kind == "basis"]

    def factor_needs(self, key: str) -> list[Factor]:
        factor = self._factor_named(key)
        return [] if factor.kind == "basis" else [factor.basis]

    def factor(self, key: str) -> Settings:
        needs = [need.key for need in self.factor_needs(key)]
        return {"factor": asdict(self._factor_named(key)), "factors": needs}

    def fit(self, folder: str, scenario: str, method: str, batch: str) -> Settings:
        point = self._points[scenario]
        is_method = folder in METHOD_FITS
        purpose = self._settings[method].label if is_method else f"({folder})"
        told = is_method or self.config[folder].get("dependence")
        settings = self.traits(scenario, batch) | {
            "fitter": self.fit_modules(folder, method)[0],
            "seeds": self._seeds(scenario, batch, purpose),
            "factors": self._shared_keys(point.design_name, self.factors(folder, method)),
            "dependence": _dependence(point) if told else [],
        }
        if folder == "scores":
            return (
                settings
                | self._method_slice(method)
                | {"wanted": self._wanted(point, method, batch)}
            )
        options = self.config[METHOD_FITS.get(folder, folder)]
        keys = ("xi", "shift", "top", "permutations", "level", "features")
        settings |= {key: options[key] for key in keys if key in options}
        if is_method:
            return settings | self._method_slice(method)
        return settings | {
            "model": {key: self.config["models"][method][key] for key in MODEL_KEYS},
            "papers_world": is_papers(point.design) and not has_own_signal(point.scenario),
            "built_in": True,
            "timeout": None,
        }

    def fit_modules(self, folder: str, method: str) -> list[str]:
        """Those that a job imports by name."""
        fitter = f"goals.steps.bench.fits._{METHOD_FITS.get(folder, folder)}"
        return [
            fitter,
            *(method_modules(self._settings[method].entry) if folder in METHOD_FITS else []),
        ]

    def tabulation(
        self,
        stage: str,
        batches: list[tuple[str, str]] | None = None,
        methods: list[str] | None = None,
    ) -> Settings:
        """Of the whole stage, unless only some of its `batches` or `methods` are to be measured."""
        folder = folder_of(stage)
        methods = methods or self.methods(stage)
        described = [
            self.traits(scenario, batch)
            | {
                "replicates": [r for r in replicates_of(batch) if r <= self.replicates(stage)],
                "own_signal": has_own_signal(self._points[scenario].scenario),
                "design": self.design_file(scenario),
                "traits": f"{self.results}/traits/{scenario}/{batch}.npz",
                "fits": {method: f"{folder}/{scenario}/{method}/{batch}.npz" for method in methods},
            }
            for scenario, batch in batches or self.batches(stage)
        ]
        return self._tables(stage) | {
            "stage": stage,
            "results": self.results,
            "options": self._options(stage),
            "ranks_causes": stage in RANKING_STAGES,
            "tables": STAGES[stage].tables,
            "summaries": STAGES[stage].summaries,
            "batches": described,
        }

    def drawing(self, stage: str) -> Settings:
        points = self._of_stage[stage]
        scenarios = {point.scenario_name: point.scenario for point in points}
        shown = {
            "stage": stage,
            "options": self._options(stage),
            "titles": {name: s["title"] for name, s in scenarios.items() if not s.get("sweep")},
            "sweeps": {
                name: {"title": scenario["title"], "keys": list(scenario["sweep"])}
                for name, scenario in scenarios.items()
                if scenario.get("sweep")
            },
            "points": {point.name: point.title for point in points},
            "features": {point.name: design_shape(point.design)[1] for point in points},
            "methods": {each.name: (each.title, _kind(each)) for each in self._compared[stage]},
        }
        settings = self._tables(stage)
        settings["columns"].pop("method", None)  # each setting of a method is a curve of its own
        figure = f"goals.plots.stages._{STAGES[stage].like or stage}"
        return settings | {"figure": figure, "shown": shown}

    def _options(self, stage: str) -> Settings:
        """The first setting of a swept reference stands for it."""
        options = self.config[stage]
        first = [each.name for each in self._compared[stage] if each.label == options["reference"]]
        return options | ({"reference": first[0]} if first else {})

    def _tables(self, stage: str) -> Settings:
        """`columns` holds what stands for each point in a table: its name, and swept values."""
        points = self._of_stage[stage]
        swept = dict.fromkeys(key for point in points for key in point.swept)
        columns = {
            "scenario": {
                point.name: {"scenario": point.scenario_name} | {k: point.value(k) for k in swept}
                for point in points
            }
        }
        if compared := self._compared[stage]:
            keys = dict.fromkeys(key for each in compared for key in each.swept)
            columns["method"] = {e.name: {"method": e.label} | keys | e.swept for e in compared}
        measures = f"goals.evaluate.stages._{STAGES[stage].like or stage}"
        return {"measures": measures, "columns": columns}

    def _wanted(self, point: Point, method: str, batch: str) -> list[str]:
        """What any stage needs of this fit, so that it is made once. A user's method gives what it
        gives, and so another stage never refits it."""
        if self._settings[method].entry["method"] in ("function", "command"):
            return []
        return [
            part
            for stage in self.stages
            for part in STAGES[stage].needs
            if part in DEAR_PARTS
            and point.name in self.scenarios(stage)
            and method in self.methods(stage)
            and replicates_of(batch).start <= self.replicates(stage)
        ]

    def _factor_named(self, key: str) -> Factor:
        fits = (
            (folder_of(stage), method) for stage in self.stages for method in self.methods(stage)
        )
        return next(factor for fit in fits for factor in self.factors(*fit) if factor.key == key)

    def _seeds(self, scenario: str, batch: str, purpose: str) -> list[int]:
        name = self._points[scenario].scenario_name
        return [derive_seed(self.config["seed"], name, r, purpose) for r in replicates_of(batch)]

    def _shared_keys(self, design: str, factors: list[Factor]) -> list[str]:
        """Replicates that each have a design of their own share nothing."""
        return [] if is_redrawn(self._designs[design].design) else [f.key for f in factors]


def redrawing(config: Settings, point: Point, batch: str) -> Settings | None:
    if not is_redrawn(point.design):
        return None
    name = point.scenario["design"]
    return {
        "kind": point.design["kind"],
        "options": design_options(point.design),
        "seeds": [derive_seed(config["seed"], name, r, "(design)") for r in replicates_of(batch)],
    }


def _kind(setting: Setting) -> str:
    """What decides the style of its curve."""
    return "learnt" if setting.entry.get("feature_weights") == "learn" else setting.entry["method"]


def _dependence(point: Point) -> list[str]:
    """What the rows of a simulated table share."""
    in_time = point.design.get("drift") or point.scenario.get("autocorrelation")
    return ["clusters"] * bool(point.design.get("clusters")) + ["time"] * bool(in_time)
