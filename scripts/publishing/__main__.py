"""Copy finished runs' figures and summary tables to results/published/."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from publishing.quotes import pages, refreshed
from publishing.records import checked_jobs, costs

from goals.utils._errors import InputError
from goals.utils._files import write_text
from goals.utils._tables import write_tsv

ROOT = Path(__file__).parents[2]
# Tables with a row per SNP stay out: they repeat the marker map, which is not ours to publish.
TABLES = (
    *("auc", "auc_differences", "timings", "claims", "proof_of_concept", "local_example", "pairs"),
    *("calibration", "interaction_tests", "learnt_weights", "learnt_weights_differences"),
    *("local_accuracy", "feature_ranks", "failures"),
    *("*_fits", "*_robustness", "*_top_hits"),
)
# These runs have the paper's stages, whose files would otherwise take the same names.
PREFIXED = ("benchmarks", "stress")


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True)


def _copy_results(run: Path, new: Path) -> None:
    prefix = f"{run.name}_" if run.name in PREFIXED else ""
    for pattern in ("figures/*.png", *(f"tables/{name}.tsv" for name in TABLES)):
        for path in run.glob(pattern):
            if path.suffix == ".tsv" and len(path.read_bytes().splitlines()) < 2:
                continue  # such as the failures of a run that had none
            copy = new / path.parent.name / (prefix + path.name)
            if copy.exists():
                raise InputError(f"{path} has the name of another run's file.")
            shutil.copy(path, copy)


def publish(runs: list[Path]) -> None:
    if _git("status", "--porcelain", "src", "workflow", "config", "Snakefile"):
        raise InputError("The code has uncommitted changes, so no commit describes the run.")
    spent = pd.concat({run.name: costs(checked_jobs(run)) for run in runs}, names=["run"])
    published = ROOT / "results/published"
    with tempfile.TemporaryDirectory(dir=published.parent) as scratch:
        new = Path(scratch, "new")
        for folder in ("figures", "tables", "configs"):
            (new / folder).mkdir(parents=True)
        for run in runs:
            _copy_results(run, new)
            for path in run.glob("studies/*/all_targets/*/[ts]*.png"):  # traits and shared
                shutil.copy(path, new / f"figures/{path.parts[-4]}_{path.name}")
            for path in run.glob("*config.resolved.yaml"):
                record = path.name.removesuffix("config.resolved.yaml") or f"{run.name}."
                shutil.copy(path, new / f"configs/{record}yaml")
        shutil.copy(runs[0] / "versions.tsv", new)
        write_tsv(new / "tables/costs.tsv", spent.reset_index("run"), digits=4)
        write_text(new / "commit.txt", _git("rev-parse", "HEAD"))
        texts = {page: refreshed(page.read_text("utf-8"), new / "tables") for page in pages(ROOT)}
        if published.exists():
            published.rename(Path(scratch, "old"))
        new.rename(published)
    for page, text in texts.items():
        write_text(page, text)
    print("Published. Read `git diff` of the docs: the words around a new number may not hold.")


try:
    publish([Path(run).resolve() for run in sys.argv[1:]])
except (InputError, FileNotFoundError) as error:
    sys.exit(f"Error: {error}")
