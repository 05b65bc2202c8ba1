"""Genotypes drawn at random."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from goals.simulate._panel import Panel
from goals.utils._errors import InputError
from goals.utils._types import Array

EFFECTIVE_SIZE = 10_000
SEGMENT_LENGTH = 1_000_000
RATE_PER_BASE = 1e-8  # of recombination and of mutation, per generation


def independent(rng: Generator, *, samples: int, features: int, min_maf: float) -> Panel:
    def draw(columns: int) -> Array:
        return rng.binomial(2, rng.uniform(min_maf, 0.5, columns), (samples, columns))

    return Panel.of(_polymorphic(draw, features))


def populations(
    rng: Generator, *, samples: int, features: int, populations: int, fst: float, min_maf: float
) -> Panel:
    """Unlinked genotypes whose frequencies drift apart (Balding–Nichols), bounded by min_maf."""
    labels = _labels(samples, populations)
    concentration = (1 - fst) / fst

    def draw(columns: int) -> Array:
        ancestral = rng.uniform(min_maf, 0.5, columns)
        shape = (ancestral * concentration, (1 - ancestral) * concentration)
        drifted = rng.beta(*shape, (populations, columns))
        return rng.binomial(2, np.clip(drifted, min_maf, 1 - min_maf)[labels - 1])

    return Panel.of(_polymorphic(draw, features), population=labels)


def coalescent(
    rng: Generator,
    *,
    samples: int,
    features: int,
    populations: int,
    fst: float,
    segments: int,
    min_maf: float,
) -> Panel:
    """Independent 1 Mb segments from demes with one ancestor, thinned to `features` SNPs."""
    import msprime

    labels = _labels(samples, populations)
    demes = [f"deme{label}" for label in range(1, populations + 1)]
    demography = msprime.Demography()
    for name in (*demes, "ancestor"):
        demography.add_population(name=name, initial_size=EFFECTIVE_SIZE)
    split_time = -2 * EFFECTIVE_SIZE * np.log1p(-fst)
    demography.add_population_split(time=split_time, derived=demes, ancestral="ancestor")
    blocks = []
    for share in np.array_split(np.arange(features), min(segments, features)):
        ancestry = msprime.sim_ancestry(
            dict(zip(demes, np.bincount(labels)[1:].tolist(), strict=True)),
            demography=demography,
            sequence_length=SEGMENT_LENGTH,
            recombination_rate=RATE_PER_BASE,
            random_seed=rng.integers(1, 2**31),
        )
        haplotypes = msprime.sim_mutations(
            ancestry,
            rate=RATE_PER_BASE,
            model=msprime.BinaryMutationModel(),
            random_seed=rng.integers(1, 2**31),
        ).genotype_matrix()
        dosages = (haplotypes[:, ::2] + haplotypes[:, 1::2]).astype(np.int8)
        frequency = dosages.mean(axis=1) / 2
        varies = np.ptp(dosages, axis=1) > 0
        common = np.flatnonzero((np.minimum(frequency, 1 - frequency) > min_maf) & varies)
        if len(common) < len(share):
            raise InputError(
                f"A coalescent segment has {len(common)} SNPs above min_maf, but {len(share)} "
                f"are needed. Raise `segments`, or lower `features` or `min_maf`."
            )
        blocks.append(dosages[np.sort(rng.choice(common, len(share), replace=False))])
    chromosome = np.repeat(np.arange(1, len(blocks) + 1), list(map(len, blocks)))
    return Panel.of(np.concatenate(blocks).T, population=labels, chromosome=chromosome)


def families(
    rng: Generator, *, samples: int, features: int, siblings: int, segments: int, min_maf: float
) -> Panel:
    """Full siblings, on chromosomes of one morgan. Each family counts as a population."""
    family = np.arange(samples) // siblings
    chromosome = _labels(features, segments)
    parents = rng.random((2, 2, family[-1] + 1, features)) < rng.uniform(min_maf, 0.5, features)
    crossover = np.where(np.diff(chromosome, prepend=0), 0.5, min(segments / features, 0.5))
    dosages = np.zeros((samples, features), dtype=np.int8)
    for haplotypes in parents:
        strand = np.cumsum(rng.random((samples, features)) < crossover, axis=1) % 2
        dosages += haplotypes[strand, family[:, None], np.arange(features)]
    while (constant := np.ptp(dosages, axis=0) == 0).any():  # a new mutation in one child
        dosages[rng.integers(samples, size=constant.sum()), np.flatnonzero(constant)] = 1
    return Panel.of(dosages, population=family + 1, chromosome=chromosome)


def _labels(samples: int, populations: int) -> Array:
    return 1 + np.arange(samples) * populations // samples


def _polymorphic(draw: Callable[[int], Array], features: int) -> Array:
    """Draw columns again until each one varies."""
    genotypes = draw(features)
    while (constant := np.ptp(genotypes, axis=0) == 0).any():
        genotypes[:, constant] = draw(int(constant.sum()))
    return genotypes
