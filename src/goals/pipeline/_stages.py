"""The simulated stages: what each fits, and the names of what it writes."""

from dataclasses import dataclass

from goals.utils._types import Settings

PER_REPLICATE = ("replicates", "roc", "curves")  # kinds of table that are too long to print


@dataclass(frozen=True)
class Stage:
    """`tables` has each file's name and its kind, with the main one first.

    A stage that compares methods `needs` one of these parts of each one's result. Any other fits
    one model. `like` names the stage whose measures and figure it shares. `paper` is the number of
    the paper's figure, and `paper_scenarios` are those that belong in it.
    """

    title: str
    tables: dict[str, str]
    needs: tuple[str, ...] = ()
    like: str | None = None
    paper: int | None = None
    paper_scenarios: tuple[str, ...] = ()
    paper_size: tuple[int, int, int] | None = None  # replicates, samples and features

    @property
    def summaries(self) -> list[str]:
        return [name for name, kind in self.tables.items() if kind not in PER_REPLICATE]


def _alone(name: str) -> dict[str, str]:
    return {name: name}


def _paired(name: str) -> dict[str, str]:
    return {name: name, f"{name}_differences": "differences", f"{name}_replicates": "replicates"}


STAGES = {
    "proof_of_concept": Stage(
        "Global scores in small simulations",
        _alone("proof_of_concept"),
        paper=1,
        paper_scenarios=("I", "II", "III", "IV", "V"),
        paper_size=(100, 2000, 25),
    ),
    "local_example": Stage(
        "Local scores in two populations",
        _alone("local_example"),
        paper=2,
        paper_scenarios=("VI", "VI_normal"),
        paper_size=(1, 2000, 25),
    ),
    "comparison": Stage(
        "How well each method ranks causes",
        _paired("auc") | _alone("timings") | _alone("roc") | _alone("feature_ranks"),
        needs=("scores",),
        paper=3,
        paper_scenarios=(
            "additive",
            "additive_structure",
            "interactions",
            "interactions_structure",
        ),
        paper_size=(100, 2938, 5747),
    ),
    "pairs": Stage("Scores of pairs (ours)", _alone("pairs"), paper_size=(100, 2000, 25)),
    "learnt_weights": Stage(
        "Learnt weights beside other methods (ours)",
        {
            "learnt_weights": "auc",
            "learnt_weights_differences": "differences",
            "learnt_weights_curves": "curves",
        },
        needs=("scores",),
        like="comparison",
    ),
    "selection": Stage(
        "False and true discoveries (ours)", _paired("selection"), needs=("p", "selected")
    ),
    "attribution": Stage(
        "Which features act in each row (ours)", _paired("attribution"), needs=("attributions",)
    ),
    "pair_ranking": Stage(
        "How well each method ranks pairs (ours)", _paired("pair_ranking"), needs=("pairs",)
    ),
    "local_accuracy": Stage(
        "Local scores against the true ones (ours)",
        _paired("local_accuracy"),
        needs=("local",),
        paper_size=(20, 2000, 25),  # the sizes of Figures 1 and 2
    ),
    "calibration": Stage("Error and power of the tests (ours)", _alone("calibration")),
    "interaction_tests": Stage(
        "Error and power of the tests of interactions (ours)", _alone("interaction_tests")
    ),
}
RANKING_STAGES = ("comparison", "learnt_weights")
PAPERS_STUDY = "mice"


def figure_names(stage: str) -> list[str]:
    """Any comparison is also saved as fig3, where earlier releases put it."""
    if stage == "comparison":
        return [stage, "fig3"]
    return [f"fig{STAGES[stage].paper}" if STAGES[stage].paper else stage]


def stage_scenarios(options: Settings) -> list[str]:
    return options.get("scenarios") or [options["scenario"]]


def used_entries(config: Settings, stages: list[str]) -> dict[str, set[str]]:
    """By section of the config: the names that these stages use."""
    options = [config[stage] for stage in stages if stage in STAGES and stage in config]
    analysed = config["analyse"] if "studies" in stages else []
    studies = [config["studies"][name] for name in analysed]
    scenarios = {name for stage in options for name in stage_scenarios(stage)}
    return {
        "scenarios": scenarios,
        "designs": {config["scenarios"][name]["design"] for name in scenarios},
        "methods": {label for user in options + studies for label in user.get("methods", [])},
        "models": {stage["model"] for stage in options if "model" in stage}
        | {name for study in studies for name in study["models"]},
        "studies": set(analysed),
    }
