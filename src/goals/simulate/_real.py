"""Designs from real genotypes."""

import logging

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.data._log import QualityLog
from goals.data._quality import clean
from goals.data._spec import DataSpec
from goals.data.genotypes._genotypes import Genotypes
from goals.data.genotypes._paths import plink_files
from goals.data.genotypes._plink import BED
from goals.data.public import _mice
from goals.simulate._panel import Panel
from goals.utils._chromosomes import chromosome_keys
from goals.utils._errors import InputError, examples


def mice(rng: Generator, *, min_maf: float, chromosomes: list[str | int]) -> Panel:
    return _panel(_mice.load()[0], min_maf, chromosomes, QualityLog())


def plink(rng: Generator, *, path: str, min_maf: float, chromosomes: list[str | int]) -> Panel:
    log = QualityLog()
    return _panel(
        BED.open(plink_files(path) or [], DataSpec(), log, None), min_maf, chromosomes, log
    )


def _panel(
    genotypes: Genotypes, min_maf: float, chromosomes: list[str | int], log: QualityLog
) -> Panel:
    raw, annotation = genotypes.read(np.arange(len(genotypes.samples)))
    present = annotation["chromosome"]
    keys = pd.Series(chromosome_keys(present))
    wanted = set(chromosome_keys(chromosomes))
    if absent := wanted - set(keys):
        raise InputError(
            f"The design has no chromosome {absent.pop()!r}, only {examples(present.unique(), 30)}."
        )
    chosen = keys.isin(wanted or keys).to_numpy()
    log.count("features read", len(chosen))
    log.remove("feature", annotation.index[~chosen], "on other chromosomes")
    spec = DataSpec(min_maf=min_maf)
    cleaned = clean(raw, annotation.index, None, spec, log, dosages=True, eligible=chosen)
    logging.getLogger(__name__).info(log.text())
    if cleaned.shape[1] < 2:
        raise InputError("Fewer than 2 features of the design pass its filters.")
    kept = present.iloc[cleaned.kept]
    names = kept.index.to_numpy(dtype=str)
    return Panel.of(cleaned.take(slice(None)), names, chromosome=kept.to_numpy(dtype=str))
