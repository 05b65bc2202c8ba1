"""Join a trait's chunks into its tables."""

import pandas as pd

from goals.ground._errors import InputError
from goals.ground._tables import write_tsv
from goals.importance._significance import CHROMOSOME_OUT, from_z
from goals.steps._job import Job
from goals.study._gwas_ssf import write_gwas_ssf


def run(job: Job) -> None:
    chunks = [pd.read_parquet(path) for path in job.input["chunks"]]
    table = pd.concat(chunks)
    reasons = table.pop("left_out")
    if not len(tested := table[reasons.isna()].astype({"position": int})):
        raise InputError(f"No variant is left to test: {reasons.value_counts().to_dict()}.")
    tested = tested.assign(**from_z(tested["z"].to_numpy()), test=CHROMOSOME_OUT)
    write_tsv(job.output["left_out"], reasons.dropna().rename("reason").reset_index())
    write_tsv(job.output["table"], tested.reset_index(), digits=8)
    write_gwas_ssf(job.output["ssf"], tested, chunks[0].attrs["samples"])
