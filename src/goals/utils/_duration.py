"""Tell the user at the start if a run will be long."""

import logging

LONG_SECONDS = 300  # about when a silent run starts to look stuck
CHROMOSOMES = 22  # each costs the exact solver a factorisation
# Rates on two cores, from `scripts/benchmark genomes`. Other machines differ by a small factor.
CUBES_PER_SECOND = 1.5e10  # N³, for one REML fit
PRODUCTS_PER_SECOND = 1e10  # N²J, for the kernel, the scores and the tests together
CELLS_PER_SECOND = 1.2e7  # NJ, for all the passes of the approximate solver


def expected_seconds(samples: int, features: int, solver: str, is_genome: bool) -> float:
    if solver != "exact":
        return samples * features / CELLS_PER_SECOND
    # With more features than samples, a chromosome's σ² comes from a cheap quadrature.
    fits = 1 + is_genome * CHROMOSOMES * (1 if features <= samples else 0.1)
    return fits * samples**3 / CUBES_PER_SECOND + samples**2 * features / PRODUCTS_PER_SECOND


def announce_if_long(samples: int, features: int, solver: str, is_genome: bool) -> None:
    """By logging, so that it also reaches a job's log, where progress bars are hidden."""
    seconds = expected_seconds(samples, features, solver, is_genome)
    if seconds < LONG_SECONDS:
        return
    length = f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.0f} hours"
    hint = " --solver approximate is far faster." if solver == "exact" else ""
    logging.getLogger(__name__).warning(
        f"Note: this will be a long run. On two cores, the {solver} solver takes roughly {length} "
        f"for one trait of {samples:,} samples × {features:,} features.{hint}"
    )
