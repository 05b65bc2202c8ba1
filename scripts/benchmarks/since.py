"""This checkout beside another commit: scripts/benchmark since:COMMIT[:PART].

Both run in turn, with today's libraries. The part `work` times `timings.py`. The parts `bicycles`
and `long` take a table from file to page; the first needs bike.csv in GOALS_DATA.
"""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
from benchmarks.cohort import table_data
from benchmarks.common import PAPER_SHAPE, panel, show, trait
from benchmarks.genomes import explain

ROOT = Path(__file__).parents[2]


def work(commit: str) -> None:
    design = panel(*PAPER_SHAPE)
    np.savez("data.npz", X=design.values, y=[trait(design, i).y for i in range(4)])
    found = []
    for source in sources(commit).values():
        command = [sys.executable, ROOT / "scripts/benchmarks/timings.py", "data.npz"]
        environment = os.environ | {"PYTHONPATH": source}
        found.append(json.loads(subprocess.check_output(command, env=environment)))
    then, now = found
    rows = [{"work": k, commit: then[k], "now": now[k], "ratio": then[k] / now[k]} for k in now]
    show(f"Seconds at {PAPER_SHAPE}, unless the row says otherwise", rows)


def bicycles(commit: str, *kernels: str) -> None:
    to_pages(commit, f"{Path(os.environ['GOALS_DATA'], 'bike.csv')} --target bikers", kernels)


def long(commit: str, *kernels: str) -> None:
    X, y = table_data(100_000)
    pd.DataFrame(X).add_prefix("x").assign(y=y).round(5).to_csv("long.csv", index=False)
    to_pages(commit, "long.csv --target y", kernels)


def to_pages(commit: str, data: str, kernels: tuple[str, ...]) -> None:
    rows = []
    for kernel in kernels or ("adaptive", "rbf"):
        for name, source in sources(commit).items():
            os.environ["PYTHONPATH"] = os.pathsep.join([source, str(ROOT / "scripts")])
            rows.append({"kernel": kernel} | explain(name, f"--kernel {kernel}", data))
    show(f"From file to page: {data}", rows)


def sources(commit: str) -> dict[str, str]:
    archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, check=True)
    found = {commit: str(Path("src").absolute()), "now": str(ROOT / "src")}
    subprocess.run([sys.executable, "-m", "compileall", "-q", *found.values()], check=True)
    return found


if __name__ == "__main__":
    commit, part, *more = *sys.argv[1:], *["work"] * (len(sys.argv) == 2)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        {"work": work, "bicycles": bicycles, "long": long}[part](commit, *more)
