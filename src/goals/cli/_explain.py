"""`goals explain`: its options, and the choices that `--auto` adds to them."""

import shlex
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from goals.cli._parsing import ListsCommand, WordOrNumber, nonzero, zero_or_from
from goals.mixed_model.families._by_name import FAMILIES, SCALES
from goals.models._settings import MODEL_SETTINGS, SOLVERS
from goals.utils._types import Settings


@click.command(cls=ListsCommand, context_settings={"show_default": True})
@click.argument("path", metavar="DATA…", nargs=-1, required=True)
@click.option("--target", multiple=True, metavar="NAME …", help="The columns to explain.")
@click.option("--all-targets", is_flag=True, help="Explain every column of --pheno.")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), help="The folder for results."
)
@click.option("--auto", is_flag=True, help="Make the choices that we recommend, and print them.")
@click.option("--rows", multiple=True, metavar="ID …", help="Report on each of these samples.")
@click.option("--pheno", "phenotypes", metavar="FILE", help="A separate table of phenotypes.")
@click.option(
    "--covar", "covariates", metavar="FILE", help="A table of covariates; all, unless named."
)
@click.option("--map", metavar="FILE", help="Each feature's chromosome and position.")
@click.option("--sample", metavar="FILE", help="A BGEN file's .sample, if it has another stem.")
@click.option("--keep", metavar="FILE", help="Use only these samples: FID and IID, or IID.")
@click.option("--extract", metavar="FILE", help="Use only these features.")
@click.option(
    "--outcome",
    type=click.Choice(list(FAMILIES)),
    default="continuous",
    help="What the target holds. For survival, it is the time of follow-up.",
)
@click.option(
    "--case", metavar="LABEL", help="The label of the cases, the event, or a class to plot."
)
@click.option("--exposure", metavar="COLUMN", help="For counts: the time or number at risk.")
@click.option("--event", metavar="COLUMN", help="For survival: whether the event was seen.")
@click.option(
    "--horizon",
    type=click.FloatRange(0, min_open=True),
    metavar="T",
    help="For survival: score the risk by this time.  [default: the median follow-up]",
)
@click.option("--weights", metavar="COLUMN", help="Sampling weights, as in a survey.")
@click.option(
    "--scale",
    type=click.Choice(SCALES),
    help="link scores the log odds, log rate or log hazard, and not a probability, rate or risk.",
)
@click.option("--features-in-rows", is_flag=True, help="DATA has a column per sample.")
@click.option("--missing", multiple=True, metavar="CODE …", help="Cells that mean missing.")
@click.option("--id", metavar="COLUMN", help="The sample identifier, if it is not recognised.")
@click.option(
    "--covariates", "adjust_for", multiple=True, metavar="A B …", help="Adjust for these, unscored."
)
@click.option("--group", metavar="COLUMN", help="Summarise local scores by this label.")
@click.option(
    "--cluster", metavar="COLUMN", help="Rows with one label, such as a subject, share noise."
)
@click.option(
    "--time", metavar="COLUMN", help="Rows that are near in this number or date share noise."
)
@click.option(
    "--space", nargs=2, metavar="COLUMN COLUMN", help="Rows that are near on this map share noise."
)
@click.option(
    "--pcs",
    type=click.IntRange(0, 100),
    default=0,
    help="Add so many of a genome's principal components as covariates.",
)
@click.option(
    "--transform",
    type=click.Choice(["log", "rank"]),
    help="Analyse the target's logarithm, or its normal scores.",
)
@click.option("--family", metavar="COLUMN", help="Impute within these families, such as FID.")
@click.option("--ignore", multiple=True, metavar="A B …", help="Columns that are not features.")
@click.option("--categorical", multiple=True, metavar="A B …", help="Read these as labels.")
@click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if ambiguous.")
@click.option("--sheet", metavar="NAME", help="The sheet, where a workbook has several.")
@click.option("--min-maf", type=click.FloatRange(0, 0.5), default=0.0, help="Drop rarer variants.")
@click.option(
    "--min-call-rate", type=click.FloatRange(0, 1), default=0.0, help="Drop gappier features."
)
@click.option(
    "--drop-near-duplicates", is_flag=True, help="Keep the first of near-identical samples."
)
@click.option(
    "--kernel",
    type=click.Choice(MODEL_SETTINGS["kernel"]["enum"]),
    default="rbf",
    help="rbf is the paper's. adaptive is ours, and gives the truest local scores in a table.",
)
@click.option(
    "--theta",
    type=WordOrNumber("median", "inverse_features"),
    default="median",
    help="median, inverse_features or a number.",
)
@click.option("--noise", type=WordOrNumber("auto"), default="auto", help="σ²: auto or a number.")
@click.option("--standardize/--no-standardize", default=True, help="Make ξ a number of sds.")
@click.option(
    "--feature-weights",
    default="equal",
    metavar="equal|learn|FILE",
    help="learn finds the features that matter, and stays nonlinear among thousands.",
)
@click.option(
    "--solver",
    type=click.Choice(SOLVERS),
    default="auto",
    help="auto is exact where that fits in memory, but for genomes of over 4,000 samples.",
)
@click.option(
    "--folds",
    default=0,
    callback=zero_or_from(2),
    help="Cross-validate in so many folds. With 0, a table of up to 3,000 rows still gets 5 "
    "where leave-one-out predictions would mislead or do not exist.",
)
@click.option("--xi", default=1.0, callback=nonzero, help="The shift ξ.")
@click.option(
    "--shift",
    type=click.Choice(["forward", "inward"]),
    default="forward",
    help="inward keeps each row within a feature's observed range.",
)
@click.option(
    "--test",
    type=click.Choice(["auto", "conditional", "sparse", "background"]),
    default="auto",
    help="auto leaves the feature, or its chromosome, out of the null model. sparse also puts the "
    "other chromosomes' leads in it, for more power. conditional tests dosages as a table.",
)
@click.option(
    "--interaction-tests/--no-interaction-tests",
    default=None,
    help="Test whether each feature matters at all, and whether it interacts.  [default: on]",
)
@click.option(
    "--interact-with", multiple=True, metavar="COVARIATE …", help="Test each feature against these."
)
@click.option(
    "--rank-by",
    type=click.Choice(["rms", "mean"]),
    default="rms",
    help="The score that orders features.",
)
@click.option("--permutations", default=0, callback=zero_or_from(19), help="For 5% thresholds.")
@click.option(
    "--pairs",
    default=0,
    callback=zero_or_from(2),
    help="Score and test the pairs among this many top features.",
)
@click.option("--all-local", is_flag=True, help="Write local scores for all of many features.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Seeds permutations and folds.")
@click.option(
    "--max-memory",
    "max_memory_gb",
    type=click.FloatRange(0, min_open=True),
    metavar="GB",
    help="The memory to plan for, instead of what is free.",
)
@click.pass_context
def explain(ctx: click.Context, **given: Any) -> None:
    """Rank the features in DATA: a CSV, TSV, XLSX, Parquet, .bed, .pgen, BGEN or VCF file.

    Genotypes may come as several files, such as one a chromosome. Most tables need only:

    goals explain DATA --target NAME --auto --out FOLDER
    """
    from goals.cli._analysis import recommended_for, run

    if bool(given["target"]) == given["all_targets"]:
        raise click.UsageError("Give either --target or --all-targets.")
    if given["auto"]:
        typed = [key for key in given if ctx.get_parameter_source(key) != ParameterSource.DEFAULT]
        chosen = recommended_for(given, typed)
        given["auto"] = shlex.join(_as_arguments(ctx, chosen)) or "nothing"
        if "categorical" in chosen:
            chosen["categorical"] = [*given["categorical"], *chosen["categorical"]]
        given |= chosen
        same = {key: given[key] for key in (*typed, *chosen) if key not in ("path", "auto")}
        command = shlex.join(["goals", "explain", *given["path"], *_as_arguments(ctx, same)])
        click.echo(f"--auto does the same as:\n{command}\n")
    run(given)


def _as_arguments(ctx: click.Context, settings: Settings) -> list[str]:
    options = {option.name: option for option in ctx.command.params}
    arguments = []
    for key, value in settings.items():
        name = options[key].opts[0]
        values = list(map(str, value if isinstance(value, list | tuple) else [value]))
        if isinstance(value, bool):
            arguments.append(name if value else options[key].secondary_opts[0])
        elif any(each.startswith("-") for each in values):  # which would pass for an option
            arguments += [f"{name}={each}" for each in values]
        else:
            arguments += [name, *values]
    return arguments
