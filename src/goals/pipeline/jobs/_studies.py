"""The jobs of the real-data studies: what each reads, and its slice of the config."""

from dataclasses import asdict, replace

from goals.data.genotypes._paths import genotype_files
from goals.data.public._bundled import BUNDLED
from goals.mixed_model.families._by_name import FAMILIES, OPTIONS
from goals.models._settings import ADAPTIVE, suits_linear_solver
from goals.pipeline._sizes import Shape, data_files, minutes, study_shape
from goals.pipeline.jobs._methods import method_slice
from goals.utils._digests import content_digest
from goals.utils._memory import SQUARE_ARRAYS, TABLE_COPIES, MemoryEstimate
from goals.utils._seeds import derive_seed
from goals.utils._types import Settings

PLANNED_GB = 128  # unless a study says otherwise
IRLS_STEPS = 5
SAMPLING = ("cluster", "time", "space", "pcs", "transform")
SHIFT_OPTIONS = ("rank_by", "shift", "xi", "xi_by_feature", "xi_by_group")
MORE_OPTIONS = (
    "test",
    "interaction_tests",
    "interact_with",
    "feature_groups",
    "permutations",
    "pairs",
    "folds",
    "rows",
    "scale",
    "posterior_features",
    "all_local",
)


class Study:
    def __init__(self, config: Settings, results: str, name: str) -> None:
        self.config = config
        self.name = name
        self.entry = entry = config["studies"][name]
        self.folder = f"{results}/studies/{name}"
        # With `all_targets`, the listed traits only say which columns share its pass.
        self.traits = {} if entry["all_targets"] else entry["traits"]
        self.models = entry["models"]
        self.first_model = self.models[0]
        self.methods = [label for label in entry["methods"] if label != "goals"]
        self.rates = [m for m in self.methods if config["methods"][m]["method"] == "rate"]
        self.titles = {trait: settings["title"] for trait, settings in self.traits.items()}
        self.sources = data_files(entry["data"])
        self.shape: Shape = study_shape(entry["data"])
        self.limit = 1e9 * entry.get("max_memory_gb", PLANNED_GB)
        source = entry["data"]["source"]
        self.modules = [BUNDLED[source][0]] if source in BUNDLED else []

    def model_folder(self, trait: str, model: str) -> str:
        return f"{self.folder}/{trait}/fits/{model}"

    def pages(self) -> dict[str, str]:
        """Each folder with a page, and what it is of."""
        titles = (
            {"all_targets": "All traits"}
            if self.entry["all_targets"]
            else {f"{t}/goals": title for t, title in self.titles.items()}
        )
        return {
            f"{self.folder}/{part}/{model}": f"{title} ({self.name}, {model})"
            for part, title in titles.items()
            for model in self.models
        }

    def first_folders(self) -> list[str]:
        return [self.model_folder(trait, self.first_model) for trait in self.traits]

    def named_outputs(self) -> dict[str, str]:
        """The name of each trait's figures and table, and of the local scores', with its kind."""
        names = {self.entry["local_figure"]: "local"} if self.traits else {}
        for trait in self.traits.values():
            names |= {trait[which]: "figure" for which in self.figure_methods()}
            names[trait["table"]] = "table"
        return names

    def needs(self, model: str | None = None, label: str | None = None) -> MemoryEstimate:
        """Of one model's job, of a compared method's, or else of one that fits every model."""
        if label:
            return MemoryEstimate(dense=8, solver="auto")
        models = [self.config["models"][name] for name in ([model] if model else self.models)]
        estimator = any(entry["estimator"] for entry in models)
        spectral = (
            not model
            or self.entry["posterior_features"]
            or (self.rates and model == self.first_model)
        )
        return MemoryEstimate(
            4 * estimator,
            SQUARE_ARRAYS * (2 if spectral else 1),
            self.entry["all_local"] and not estimator,
            _solver(models[0]) if model else "exact",
            any(entry["feature_weights"] == "learn" for entry in models),
            by_time=not spectral
            and not estimator
            and suits_linear_solver(models[0]["kernel"], self.entry),
        )

    def job_memory(self, model: str | None, label: str | None) -> int:
        return self._as_read(self.needs(model, label)).megabytes(*self.shape, self.limit)

    def _as_read(self, needs: MemoryEstimate) -> MemoryEstimate:
        streams = self.sources and genotype_files(self.sources[0])
        data = self.entry["data"]
        is_genome = bool(streams or data.get("map")) and not data.get("drop_near_duplicates")
        dense = needs.dense + TABLE_COPIES * (not streams)
        return replace(needs, dense=dense, by_time=needs.by_time and is_genome)

    @property
    def products(self) -> int:
        """The cost of a GOALS job, in N × N × J matrix products."""
        permutations = self.entry["permutations"] * (self.entry["rank_by"] == "rms")
        return (
            20 * (1 + len(self.rates))
            + 30 * self.entry["folds"]
            + 100 * self.entry["shapley"]
            + permutations
        )

    @property
    def _is_linear(self) -> bool:
        return FAMILIES[self.entry["outcome"]].is_linear and not self.entry["weights"]

    def fit_minutes(self, model: str) -> int:
        if self._as_read(self.needs(model)).choice(*self.shape, self.limit) == "exact":
            return minutes(self.shape, products=self.products)
        fits = (1 + self.entry["folds"]) * (1 if self._is_linear else IRLS_STEPS)
        return 10 + fits * self.shape[0] * max(self.shape[1], 10_000) // 50_000_000

    def method_files(self, trait: str, labels: list[str]) -> list[str]:
        return [f"{self.folder}/{trait}/methods/{label}.tsv" for label in labels]

    def figure_methods(self) -> dict[str, list[str]]:
        """RATE shares the main figure with GOALS; the other methods get their own."""
        others = [label for label in self.methods if label not in self.rates]
        return {"figure": self.rates} | ({"comparison_figure": others} if others else {})

    def goals(self, trait: str, model: str) -> Settings:
        options = self._options(trait, *SHIFT_OPTIONS, *MORE_OPTIONS)
        options["shapley"] = self.entry["shapley"] and model == self.first_model
        rates = self.rates if model == self.first_model else []
        return self._data(trait) | {
            "model": self.config["models"][model],
            "options": options,
            "needs": asdict(self.needs(model)),
            "scan": "scan" in self.entry and model == self.first_model,
            "rate": sorted({self.config["methods"][label]["projection"] for label in rates}),
        }

    def all_targets(self, model: str) -> Settings:
        roles = {key: self.entry[key] for key in ("covariates", "outcome", *SAMPLING)}
        columns = [trait["column"] for trait in self.entry["traits"].values()]
        return {
            "data": self.entry["data"],
            "contents": list(map(content_digest, self.sources)),
            "roles": roles | {"target": None, "others": columns},
            "limit": self.entry.get("max_memory_gb"),
            "model": self.config["models"][model],
            "options": {key: self.entry[key] for key in ("xi", "shift", "test", "scale")},
            "needs": asdict(self.needs(model)),
        }

    def method(self, trait: str, label: str) -> Settings:
        settings = {
            "adjust": self.config["models"][self.first_model]["adjust"],
            "seed": derive_seed(self.config["seed"], self.name, trait, label),
            "needs": asdict(self.needs(label=label)),
        }
        return self._data(trait) | method_slice(label, self.config["methods"][label]) | settings

    def figure(self, trait: str, which: str) -> Settings:
        entries = [self.config["methods"][label] for label in self.figure_methods()[which]]
        return {
            "title": self.titles[trait],
            "model": self.first_model,
            "with_goals": which == "figure",
            "methods": [(entry["method"], entry["title"]) for entry in entries],
        }

    def robustness(self, trait: str) -> Settings:
        return self._data(trait) | {
            "models": {name: self.config["models"][name] for name in self.models},
            "needs": asdict(self.needs()),
            "noises": self.entry["robustness"],
            "options": self._options(trait, *SHIFT_OPTIONS),
        }

    def _data(self, trait: str) -> Settings:
        # In one table with the features, the other traits must be kept out of them.
        others = [entry["column"] for name, entry in self.traits.items() if name != trait]
        roles = {
            "target": self.traits[trait]["column"],
            "covariates": self.entry["covariates"],
            "environments": self.entry["interact_with"],
            "group": self.entry["group"],
            "outcome": self.entry["outcome"],
            "case": self.traits[trait].get("case"),
            "others": [] if self.modules else others,
        } | {key: self.entry[key] for key in (*SAMPLING, *OPTIONS, "weights")}
        return {
            "data": self.entry["data"],
            "contents": list(map(content_digest, self.sources)),
            "roles": roles,
            "limit": self.entry.get("max_memory_gb"),
        }

    def _options(self, trait: str, *keys: str) -> Settings:
        seed = derive_seed(self.config["seed"], self.name, trait, "(goals)")
        return {key: self.entry[key] for key in keys} | {"seed": seed}


def _solver(model: Settings) -> str:
    """The adaptive kernel needs about the approximate solver's memory."""
    return "approximate" if model["kernel"] == ADAPTIVE else model["solver"]
