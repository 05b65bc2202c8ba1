"""The simulated stages: what each needs of a config, and what it draws."""

from dataclasses import dataclass

from goals.utils._types import Settings


@dataclass(frozen=True)
class Stage:
    """A stage either `compares` the methods that it lists, or fits one model.

    `paper` names the paper's figure, and `paper_scenarios` the scenarios that belong in it.
    """

    figure: str
    title: str
    tables: tuple[str, ...]
    compares: bool = False
    paper: str | None = None
    paper_scenarios: tuple[str, ...] = ()
    paper_size: tuple[int, int, int] | None = None  # replicates, samples and features


STAGES = {
    "proof_of_concept": Stage(
        "fig1",
        "Global scores in small simulations",
        ("proof_of_concept",),
        paper="Figure 1",
        paper_scenarios=("I", "II", "III", "IV", "V"),
        paper_size=(100, 2000, 25),
    ),
    "local_example": Stage(
        "fig2",
        "Local scores in two populations",
        ("local_example",),
        paper="Figure 2",
        paper_scenarios=("VI", "VI_normal"),
        paper_size=(1, 2000, 25),
    ),
    "comparison": Stage(
        "fig3",
        "How well each method ranks causes",
        ("auc", "auc_differences", "auc_replicates", "timings", "roc", "feature_ranks"),
        compares=True,
        paper="Figure 3",
        paper_scenarios=(
            "additive",
            "additive_structure",
            "interactions",
            "interactions_structure",
        ),
        paper_size=(100, 2938, 5747),
    ),
    "pairs": Stage("pairs", "Scores of pairs (ours)", ("pairs",), paper_size=(100, 2000, 25)),
    "learnt_weights": Stage(
        "learnt_weights",
        "Learnt weights beside other methods (ours)",
        ("learnt_weights", "learnt_weights_differences", "learnt_weights_curves"),
        compares=True,
    ),
    "local_accuracy": Stage(
        "local_accuracy",
        "Local scores against the true ones (ours)",
        ("local_accuracy", "local_accuracy_replicates"),
        compares=True,
        paper_size=(20, 2000, 25),  # the sizes of Figures 1 and 2
    ),
    "calibration": Stage("calibration", "Error and power of the tests (ours)", ("calibration",)),
    "interaction_tests": Stage(
        "interaction_tests",
        "Error and power of the tests of interactions (ours)",
        ("interaction_tests",),
    ),
}
RANKING_STAGES = ("comparison", "learnt_weights")
COMPARING_STAGES = tuple(name for name, stage in STAGES.items() if stage.compares)
TARGETS = (*STAGES, "studies", "claims")


def stage_scenarios(options: Settings) -> list[str]:
    return options.get("scenarios") or [options["scenario"]]


def running_stages(config: Settings, targets: list[str]) -> list[str]:
    """The stages that these targets name, or else those that the config lists.

    Another Snakefile may have put a prefix before the names, as in `goals_comparison`.
    """

    def is_named(name: str) -> bool:
        return any(target == name or target.endswith(f"_{name}") for target in targets)

    named = [name for name in TARGETS if is_named(name)]
    if named and not is_named("all") and not is_named("claims"):
        return named
    return list(dict.fromkeys([*config["stages"], *named]))
