"""Write a run's summary tables from its stored values alone. Publishing and checking share it."""

from importlib import import_module
from pathlib import Path

import pandas as pd
from publishing import studies
from publishing.runs import Run

from goals.evaluate._claims import judge_claims
from goals.pipeline._report import small_tables
from goals.pipeline.jobs._simulation import Simulation
from goals.pipeline.jobs._studies import Study
from goals.steps.bench._tables import labelled
from goals.utils._tables import write_tsv


def write_summaries(run: Run, section: str, values: pd.DataFrame, folder: Path) -> None:
    if section in run.studies:
        tables = studies.tables_of(Study(run.config, run.results, section), values)
    else:
        settings = Simulation(run.config, run.results).tabulation(section)
        by_kind = import_module(settings["measures"]).tables(values, settings["options"])
        tables = {
            name: labelled(by_kind[kind], settings["columns"])
            for name, kind in settings["tables"].items()
            if kind != "replicates" and len(by_kind[kind])
        }
    for name, table in tables.items():
        write_tsv(folder / f"{name}.tsv", table, digits=6)


def write_claims(run: Run, tables: Path, folder: Path) -> None:
    if "claims" in run.config["stages"]:
        read = {path.stem: as_text(path) for path in tables.glob("*.tsv")}
        verdicts = judge_claims(run.config["claims"], read, small_tables(run.config))
        write_tsv(folder / "claims.tsv", verdicts, digits=4)


def as_text(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
