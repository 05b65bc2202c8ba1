"""Resolve a config as the Snakefile does, and run the workflow on one."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml
from forked import goals_in

from goals.pipeline.config._files import LOADER, load_defaults, merged
from goals.pipeline.config._notes import config_notes
from goals.pipeline.config._resolve import resolve_config

ROOT = Path(__file__).parents[1]
SMALL = """
name: t
stages: [comparison]
designs: {panel: {kind: normal, samples: 100, features: 30}}
scenarios: {mine: {causal: 5}}
comparison: {scenarios: [mine], methods: [goals, scanone], replicates: 2}
"""


def given(*texts):
    return merged(*(yaml.load(text, LOADER) for text in texts))


def resolve(*texts):
    return resolve_config(merged(load_defaults(ROOT), given(*texts)), ROOT)


def notes(*texts):
    config = resolve(*texts)
    config.pop("unusable", None)
    return config_notes(config, given(*texts), ROOT, config["stages"])


def run_in(folder, arguments, fails=False, **environment):
    """What `python -m ARGUMENTS` printed."""
    command = [sys.executable, "-m", *map(str, arguments)]
    environment["PYTHONDONTWRITEBYTECODE"] = ""  # or every job would compile a copied checkout
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert (done.returncode != 0) == fails, done.stderr
    return done.stdout + done.stderr


def run(folder, *texts, flags=(), fails=False):
    (folder / "c.yaml").write_text(yaml.safe_dump(given(*texts), sort_keys=False), "utf-8")
    return goals_in(folder, ["run", *flags, "--cores", "2", "--configfile", "c.yaml"], fails)


def table(folder, name):
    return pd.read_csv(folder / f"results/t/tables/{name}.tsv", sep="\t")
