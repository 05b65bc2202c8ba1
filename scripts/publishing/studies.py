"""A study's stored values, and the summary tables that follow from them.

A trait is to a study what a replicate is to a stage. No table of every SNP is stored, since that
would repeat the marker map, which is not ours to publish.
"""

from pathlib import Path

import pandas as pd

from goals.pipeline.jobs._studies import Study
from goals.steps.studies import _values
from goals.utils._tables import read_tsv

# Small tables of a trait. Each is stored as one row, whose cells are its columns.
WHOLE = ("groups", "robustness")
OF_LEADERS = ("feature", *_values.PLACES)


def files_of(study: Study, traits: list[str]) -> list[str]:
    if study.entry["all_targets"]:
        return list(study.pages())
    files = []
    for trait in traits:
        files += [study.model_folder(trait, model) for model in study.models]
        files += study.method_files(trait, study.methods)
        files += [_robustness(study, trait)] * bool(study.entry["robustness"])
    return files


def values_of(study: Study, traits: list[str]) -> pd.DataFrame:
    """A row for each trait, method and model."""
    if study.entry["all_targets"]:
        return pd.concat(
            read_tsv(Path(folder, "traits.tsv"), "trait", "feature")
            .filter(["trait", "samples", "noise", "loo_r2", "feature", "p", "loci"])
            .assign(method="goals", model=Path(folder).name)
            for folder in study.pages()
        )
    rows = []
    for trait in traits:
        models = {model: study.model_folder(trait, model) for model in study.models}
        methods = dict(zip(study.methods, study.method_files(trait, study.methods), strict=True))
        rows += _values.trait_values(trait, models, methods).to_dict("records")
        whole = {
            "groups": _values.group_shares(trait, _values.top_local(models[study.first_model]))
        }
        if study.entry["robustness"]:
            whole["robustness"] = _values.robustness_of(trait, _robustness(study, trait))
        for name, table in whole.items():
            cells = table.drop(columns="trait").add_prefix(f"{name}.").to_dict("list")
            rows.append({"trait": trait, "method": name, "model": study.first_model} | cells)
    return pd.DataFrame(rows)


def tables_of(study: Study, values: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if study.entry["all_targets"]:
        summary = values.groupby("model", sort=False).agg(
            traits=("trait", "size"),
            with_a_locus=("loci", lambda loci: (loci > 0).sum()),
            loci=("loci", "sum"),
            median_loo_r2=("loo_r2", "median"),
        )
        return {f"{study.name}_summary": summary.reset_index()}
    tables = {
        f"{study.name}_top_hits": _values.top_hits(values[~values["method"].isin(WHOLE)]),
        f"{study.name}_fits": _values.fit_table(values),
    }
    for name, owner in zip(WHOLE, (study.entry["local_figure"], study.name), strict=True):
        if len(rows := values[values["method"] == name].set_index("trait")):
            cells = rows.filter(like=f"{name}.").rename(columns=lambda c: c.partition(".")[2])
            tables[f"{owner}_{name}"] = cells.explode(list(cells)).infer_objects().reset_index()
    return tables


def figures_of(study: Study, results: str) -> dict[str, str]:
    """By the name under which each is published."""
    if study.entry["all_targets"]:
        folder = next(iter(study.pages()))
        return {f"{study.name}_{name}": f"{folder}/{name}.png" for name in ("traits", "shared")}
    names = [name for name, kind in study.named_outputs().items() if kind != "table"]
    names += [f"{study.name}_qq", *[f"{study.name}_robustness"] * bool(study.entry["robustness"])]
    return {name: f"{results}/figures/{name}.png" for name in names}


def _robustness(study: Study, trait: str) -> str:
    return f"{study.folder}/{trait}/robustness.tsv"
