"""Every seed that a config's stages use."""

from collections.abc import Iterator

from goals.ground._seeds import derive_seed
from goals.ground._types import Settings
from goals.pipeline._config import COMPARING_STAGES, scenario_replicates


def seed_table(config: Settings) -> list[Settings]:
    return [
        dict(zip(("subject", "replicate", "purpose"), key, strict=True))
        | {"seed": derive_seed(config["seed"], *(part for part in key if part is not None))}
        for key in dict.fromkeys(_keys(config))
    ]


def _keys(config: Settings) -> Iterator[tuple[str, str | int | None, str | None]]:
    stages = config["stages"]
    for scenario, count in scenario_replicates(config, listed_only=True).items():
        yield config["scenarios"][scenario]["design"], None, None
        yield from ((scenario, r + 1, "(trait)") for r in range(count))
    drawn = {stage: config[stage]["methods"] for stage in COMPARING_STAGES if stage in stages}
    drawn["calibration"] = ["(calibration)"]
    for stage, purposes in drawn.items():
        for scenario in config[stage]["scenarios"] if stage in stages else []:
            for replicate in range(1, config[stage]["replicates"] + 1):
                yield from ((scenario, replicate, purpose) for purpose in purposes)
    for name in config["analyse"] if "studies" in stages else []:
        study = config["studies"][name]
        for trait in study["traits"]:
            yield from ((name, trait, purpose) for purpose in ("(goals)", *study["methods"]))
