"""This checkout beside another commit: scripts/benchmark since:COMMIT.

Both run `timings.py` in turn, with today's libraries.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from benchmarks.common import PAPER_SHAPE, panel, show, trait

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    commit, design, found = sys.argv[1], panel(*PAPER_SHAPE), []
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        data = Path(folder, "data.npz")
        np.savez(data, X=design.values, y=[trait(design, i).y for i in range(4)])
        for source in (Path(folder), ROOT):
            command = [sys.executable, Path(__file__).with_name("timings.py"), data]
            environment = os.environ | {"PYTHONPATH": str(source / "src")}
            found.append(json.loads(subprocess.check_output(command, env=environment)))
    then, now = found
    rows = [{"work": k, commit: then[k], "now": now[k], "ratio": then[k] / now[k]} for k in now]
    show(f"Seconds at {PAPER_SHAPE}, unless the row says otherwise", rows)
