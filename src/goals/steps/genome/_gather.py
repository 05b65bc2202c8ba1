"""Join a trait's chunks into its tables."""

from pathlib import Path

import pandas as pd

from goals.association._scan import BACKGROUND
from goals.mixed_model._pvalues import normal_log_p, p_and_q
from goals.steps._job import Job
from goals.study.writing._gwas_ssf import write_gwas_ssf
from goals.utils._chromosomes import (
    chromosome_keys,
    is_plain,
)
from goals.utils._errors import InputError, examples
from goals.utils._numbers import from_logs
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    trait = job.settings["trait"]
    chunks = [
        pd.read_parquet(path, filters=[("trait", "=", trait)]) for path in job.input["chunks"]
    ]
    table = pd.concat(chunks).drop(columns="trait")
    reasons = table.pop("left_out")
    if not len(tested := table[reasons.isna()].astype({"position": int})):
        raise InputError(f"No variant is left to test: {reasons.value_counts().to_dict()}.")
    called = tested.pop("called")
    test = tested.pop("test")
    if len(unmatched := tested["chromosome"][test == BACKGROUND].unique()):
        cause = f"The fit has no chromosome named {examples(unmatched)}, so nothing is left out"
        if (test == BACKGROUND).all() and not all(map(is_plain, chromosome_keys(unmatched))):
            raise InputError(f"{cause} for any variant. Name them as the fitted `data` does.")
        print(f"Note: {cause} for those. Their test is {BACKGROUND}.")
    tested = from_logs(tested.assign(**p_and_q(normal_log_p(tested["z"].to_numpy()))), tiny=True)
    tested = tested.assign(test=test.to_numpy(), solver="approximate")
    write_tsv(job.output["left_out"], reasons.dropna().rename("reason").reset_index())
    write_tsv(job.output["table"], tested.reset_index(), digits=8)
    variants = tested.assign(called=called.to_numpy())
    if notice := write_gwas_ssf(
        Path(job.output["ssf"]),
        variants,
        chunks[0].attrs["samples"][trait],
        Path(job.output["not_ssf"]),
    ):
        print(f"Note: {notice}")
