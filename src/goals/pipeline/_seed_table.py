"""Every seed that a run's stages use. The points of a sweep share their scenario's."""

from collections.abc import Iterator

from goals.pipeline._stages import STAGES, stage_scenarios
from goals.simulate._kinds import is_redrawn
from goals.utils._seeds import derive_seed
from goals.utils._types import Settings

Key = tuple[str, str | int | None, str | None]


def seed_table(config: Settings, stages: list[str]) -> list[Settings]:
    keys = [key for stage in stages if stage in STAGES for key in _of_stage(config, stage)]
    keys += _of_studies(config) if "studies" in stages else []
    return [
        dict(zip(("subject", "replicate", "purpose"), key, strict=True))
        | {"seed": derive_seed(config["seed"], *(part for part in key if part is not None))}
        for key in dict.fromkeys(keys)
    ]


def _of_stage(config: Settings, stage: str) -> Iterator[Key]:
    options = config[stage]
    purposes = options.get("methods", ["(calibration)"] if stage == "calibration" else [])
    for scenario in stage_scenarios(options):
        design = config["scenarios"][scenario]["design"]
        yield design, None, None
        for replicate in range(1, options.get("replicates", 1) + 1):
            if is_redrawn(config["designs"][design]):
                yield design, replicate, "(design)"
            yield from ((scenario, replicate, purpose) for purpose in ("(trait)", *purposes))


def _of_studies(config: Settings) -> Iterator[Key]:
    for name in config["analyse"]:
        study = config["studies"][name]
        for trait in study["traits"]:
            yield from ((name, trait, purpose) for purpose in ("(goals)", *study["methods"]))
