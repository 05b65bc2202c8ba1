"""The tables of one analysis, and the summary that lists them. Nothing here draws."""

from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from goals.importance._saved import save_scores
from goals.importance.scorers._kernel import KernelScorer
from goals.study.analysis._one_trait import Analysis, with_index, with_test
from goals.study.writing._folder import summary_header, write_summary
from goals.study.writing._gwas_ssf import NEEDED, write_gwas_ssf
from goals.study.writing._local_files import write_all, write_kept
from goals.utils._memory import MOST_FOR_EVD
from goals.utils._tables import write_tsv, write_xlsx

MOST_WITHOUT_PARQUET = 1_000_000  # local scores of the approximate solver; more are slow as text


def write_tables(analysis: Analysis, folder: Path) -> None:
    data = analysis.fit.data
    log = analysis.fit.data.log
    table = analysis.table if data.annotation is None else analysis.table.join(data.annotation)
    table = with_test(table, analysis.scored.test).reset_index()
    tables = {
        "global": table,
        "quality": log.count_table(),
        "left_out": log.removed_table(),
    }
    scored = analysis.scored
    large = "solver" in analysis.facts and scored.local.size > MOST_WITHOUT_PARQUET
    if large:
        write_kept(folder / "local.parquet", scored)
    # A cohort that the exact solver could have fitted gets the files that it would have given.
    if not large or len(scored.local) <= MOST_FOR_EVD:
        tables["local"] = with_index(scored.local, "sample")
    if analysis.options.all_local and scored.local.shape[1] < len(table):
        write_all(folder / "all_local.parquet", scored)
    if (variants := _variants(analysis)) is not None:
        others = folder / "gwas_ssf_left_out.tsv"
        if notice := write_gwas_ssf(folder / "gwas_ssf.tsv", variants, len(data.y), others):
            log.notice(notice)
        else:
            others.unlink()
    for name, frame in (tables | analysis.extras).items():
        write_tsv(folder / f"{name}.tsv", frame)
    write_xlsx(folder / "global.xlsx", {"global": table, "quality": tables["quality"]})
    save_scores(analysis.scored, folder / "explanation.zip")
    summary = summary_header() | {
        "fit": analysis.facts,
        "options": asdict(replace(analysis.options, target_class=None)),
        "group": None if data.group is None else data.group.name,
        "thresholds": analysis.thresholds,
        "caveats": analysis.caveats,
        "quality": log.counts,
        "notices": log.notices,
    }
    write_summary(folder, summary)


def _variants(analysis: Analysis) -> pd.DataFrame | None:
    """What GWAS-SSF takes, if the features are tested variants with places and alleles."""
    origin = analysis.scored.origin
    annotation = analysis.fit.data.annotation
    table = analysis.scored.table
    if (
        annotation is None
        or not set(annotation) >= NEEDED
        or not origin
        or origin.estimates is None
    ):
        return None
    if (annotation["position"].dropna() % 1).any():  # the standard wants base pairs
        return None
    scorer = origin.scorer
    assert isinstance(scorer, KernelScorer)
    means = scorer.posterior.training.centre[scorer.encoding.starts[:-1]]
    return annotation.loc[table.index].assign(
        z=table["z"],
        called=analysis.fit.data.log.called,
        beta=origin.estimates.slope,
        standard_error=origin.estimates.error,
        frequency=means / annotation.get("ploidy", 2),
    )
