"""One VCF record's dosages of ALT. They run from 0 to the site's highest ploidy, or at least to 2.

A sample of lower ploidy is scaled up, so that a male's X counts 0 or 2 by DS and by GT alike.
"""

from typing import Any

import numpy as np

from goals.data._log import QualityLog
from goals.utils._chromosomes import chromosome_key
from goals.utils._errors import InputError
from goals.utils._types import Array

SLACK = 1e-3


class DosageReader:
    def __init__(self, path: str, samples: int, log: QualityLog) -> None:
        self.path = path
        self.log = log
        self._chromosome = None
        self._ploidy = np.zeros(samples, dtype=int)
        self._already_scaled = False

    def read(self, variant: Any) -> tuple[Array, int]:
        """The dosages, and the ploidy that they run to."""
        place = f"{self.path}, variant at {variant.CHROM}:{variant.POS}"
        if self._chromosome != variant.CHROM:
            self._chromosome = variant.CHROM
            self._ploidy[:] = 0
        if not {"GT", "DS"} & set(variant.FORMAT):
            raise InputError(f"{place}: it has neither DS nor GT.")
        called = np.full(len(self._ploidy), np.nan)
        if "GT" in variant.FORMAT:
            alleles = variant.genotype.array()[:, :-1]  # −1 is missing, and −2 pads a shorter call
            if (alleles > len(variant.ALT)).any():
                raise InputError(f"{place}: a genotype (GT) names an allele that ALT lacks.")
            copies = (alleles > -2).sum(axis=1)
            gaps = (alleles == -1).any(axis=1)
            # A lone dot says nothing of ploidy, so the sample keeps that of its last call.
            self._ploidy = np.where(gaps & (copies == 1), self._ploidy, copies)
            called = np.where(gaps, np.nan, (alleles > 0).sum(axis=1))
        elif chromosome_key(variant.CHROM) in ("X", "23"):
            self.log.notice(
                f"{self.path}: without GT the ploidy on X is unknown, so DS is taken as it stands."
            )
        top = max(int(self._ploidy.max()), 2)
        scale = top / np.where(self._ploidy, self._ploidy, top)
        if "DS" not in variant.FORMAT:
            return called * scale, top
        given = self._dosages(variant, place)
        if ((given < 0) | (given > top + SLACK)).any():
            raise InputError(f"{place}: a dosage (DS) lies outside 0 to {top}, the ploidy.")
        # Some programs write a haploid's dosage from 0 to 2 themselves.
        self._already_scaled |= bool((given * scale > top + 2 * SLACK).any())
        given = given if self._already_scaled else given * scale
        return np.where(np.isnan(given), called * scale, given), top

    def _dosages(self, variant: Any, place: str) -> Array:
        given = variant.format("DS")
        if given.dtype.kind not in "US":
            # htslib marks a missing integer with a huge negative number, and a float with NaN.
            return np.where(given[:, 0] < -1e9, np.nan, given[:, 0])
        self.log.notice(
            f"{self.path}: the header does not declare DS as a number. It is read as one."
        )
        cells = np.char.partition(given.astype(str).ravel(), ",")[:, 0]
        try:
            return np.where(np.isin(cells, (".", "")), "nan", cells).astype(np.float32)
        except ValueError as error:
            raise InputError(f"{place}: a dosage (DS) is not a number ({error}).") from error
