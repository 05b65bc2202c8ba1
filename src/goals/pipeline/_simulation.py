"""The jobs of the simulated stages: what each reads, and its slice of the config."""

from dataclasses import asdict
from pathlib import Path

from goals.ground._seeds import derive_seed
from goals.ground._types import Settings
from goals.methods._factor_specs import Factor
from goals.methods._registry import MODULES, load_method
from goals.pipeline._batches import plan_batches, replicates_of
from goals.pipeline._config import scenario_replicates
from goals.pipeline._sizes import Shape, data_files, design_shape
from goals.simulate._kinds import KINDS


def method_slice(config: Settings, label: str) -> Settings:
    options = dict(config["methods"][label])
    del options["title"]
    name = options.pop("method")
    return {"method": name, "module": MODULES[name], "options": options}


def method_modules(config: Settings, label: str) -> list[str]:
    entry = config["methods"][label]
    by_name = entry["method"] == "network" or entry.get("estimator", "").startswith("goals.")
    return [MODULES[entry["method"]], *(["goals.models._network"] if by_name else [])]


class Simulation:
    def __init__(self, config: Settings, results: str) -> None:
        self.config = config
        self.results = results
        self._batches = {
            name: plan_batches(
                Path(results, "traits", name), count, config["scenarios"][name]["batch_size"]
            )
            for name, count in scenario_replicates(config).items()
        }

    def batches(self, scenario: str, replicates: int) -> list[str]:
        return [b for b in self._batches[scenario] if replicates_of(b).start <= replicates]

    def design_of(self, scenario: str) -> str:
        return self.config["scenarios"][scenario]["design"]

    def shape(self, design: str) -> Shape:
        return design_shape(self.config["designs"][design])

    def design_file(self, scenario: str) -> str:
        return f"{self.results}/designs/{self.design_of(scenario)}/design.npz"

    def factor_files(self, design: str, factors: list[Factor]) -> list[str]:
        return [f"{self.results}/designs/{design}/factors/{factor.key}.npz" for factor in factors]

    def seeds(self, scenario: str, batch: str, purpose: str) -> list[int]:
        seed = self.config["seed"]
        return [derive_seed(seed, scenario, r, purpose) for r in replicates_of(batch)]

    def design(self, name: str) -> Settings:
        entry = self.config["designs"][name]
        module, keys = KINDS[entry["kind"]]
        return {
            "kind": entry["kind"],
            "module": module,
            "seed": derive_seed(self.config["seed"], name),
            "options": {key: entry[key] for key in keys},
        }

    def design_sources(self, name: str) -> list[str]:
        return data_files(self.design(name)["options"])

    def traits(self, scenario: str, batch: str) -> Settings:
        entry = dict(self.config["scenarios"][scenario])
        del entry["title"], entry["batch_size"]
        return {"scenario": entry, "seeds": self.seeds(scenario, batch, "(trait)")}

    def method_factors(self, label: str) -> list[Factor]:
        entry = method_slice(self.config, label)
        factors = getattr(load_method(entry["method"]), "factors", None)
        return factors(**entry["options"]) if factors else []

    def stage_factors(self, stage: str) -> list[Factor]:
        model = self.config["models"][self.config[stage]["model"]]
        return [Factor("basis", model["kernel"], model["theta"])]

    def factor_named(self, key: str) -> Factor:
        stages = ("proof_of_concept", "local_example", "pairs", "calibration", "interaction_tests")
        factors = [f for label in self.config["methods"] for f in self.method_factors(label)]
        factors += [
            f for stage in stages if stage in self.config for f in self.stage_factors(stage)
        ]
        return next(factor for factor in factors if factor.key == key)

    def factor_needs(self, key: str) -> list[Factor]:
        factor = self.factor_named(key)
        return [] if factor.kind == "basis" else [factor.basis]

    def factor(self, key: str) -> Settings:
        # Numbers as floats, so that `xi: 1` and `xi: 1.0` are one job.
        fields = asdict(self.factor_named(key))
        fields = {k: v if isinstance(v, str) else float(v) for k, v in fields.items()}
        return {"factor": fields, "factors": [need.key for need in self.factor_needs(key)]}

    def fit(self, scenario: str, label: str, batch: str) -> Settings:
        return method_slice(self.config, label) | {
            "seeds": self.seeds(scenario, batch, label),
            "factors": [factor.key for factor in self.method_factors(label)],
        }

    def stage_batch(self, stage: str, scenario: str, batch: str) -> Settings:
        """Settings for a stage that fits one Gaussian process to each trait of a batch."""
        options = self.config[stage]
        model = self.config["models"][options["model"]]
        own = ("xi", "top", "permutations", "level", "features")
        return {key: options[key] for key in own if key in options} | {
            "model": {key: model[key] for key in ("kernel", "theta", "noise", "feature_weights")},
            "seeds": self.seeds(scenario, batch, f"({stage})"),
            "factors": [factor.key for factor in self.stage_factors(stage)],
        }

    def stage_inputs(self, stage: str, folder: str, methods: list[str] | None = None) -> list[str]:
        """Every batch that a stage's summary reads: the traits, and the results in `folder`."""
        options = self.config[stage]
        parts = [f"{folder}/{{}}/{method}" for method in methods] if methods else [f"{folder}/{{}}"]
        return [
            f"{self.results}/{part.format(scenario)}/{batch}.npz"
            for scenario in options["scenarios"]
            for part in ("traits/{}", *parts)
            for batch in self.batches(scenario, options["replicates"])
        ]

    def stage_summary(self, stage: str) -> Settings:
        options = self.config[stage]
        return options | {
            "results": self.results,
            "batches": {s: self.batches(s, options["replicates"]) for s in options["scenarios"]},
        }

    def scenario_titles(self, stage: str) -> dict[str, str]:
        return {s: self.config["scenarios"][s]["title"] for s in self.config[stage]["scenarios"]}

    def labels(self, stage: str) -> Settings:
        """What a figure of compared methods calls its panels and curves."""
        methods = {label: self.config["methods"][label] for label in self.config[stage]["methods"]}
        return {
            "scenarios": self.scenario_titles(stage),
            "titles": {label: entry["title"] for label, entry in methods.items()},
            "kinds": {
                label: "learnt" if entry.get("feature_weights") == "learn" else entry["method"]
                for label, entry in methods.items()
            },
        }
