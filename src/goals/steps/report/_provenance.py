"""Record what a run was made from: its resolved config, seeds, methods and package versions."""

import platform
import re
from contextlib import suppress
from importlib import metadata

import pandas as pd
import yaml

from goals.methods._registry import load_method
from goals.pipeline._seed_table import seed_table
from goals.pipeline._stages import used_entries
from goals.steps._job import Job
from goals.utils._files import FORMAT_VERSION, write_text
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    config = job.settings["config"]
    text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_text(job.output["config"], f"# GOALS run, format version {FORMAT_VERSION}\n{text}")
    write_tsv(job.output["seeds"], pd.DataFrame(seed_table(config, job.settings["stages"])))
    used = used_entries(config, job.settings["stages"])
    names = sorted({config["methods"][label]["method"] for label in used["methods"]})
    names = list(dict.fromkeys(["goals"] * bool(used["models"]) + names))
    citations = [(name, load_method(name).CITATION) for name in names]
    by_method = pd.DataFrame(citations, columns=["method", "citation"])
    ran = {name: config["scenarios"][name] for name in sorted(used["scenarios"])}
    cited = [(name, entry["citation"]) for name, entry in ran.items() if "citation" in entry]
    by_scenario = pd.DataFrame(cited, columns=["scenario", "citation"])
    write_tsv(job.output["citations"], pd.concat([by_method, by_scenario]))
    versions = {"python": platform.python_version()}
    for requirement in ["goals-workflow", *(metadata.requires("goals-workflow") or [])]:
        name = re.split(r"[^\w-]", requirement)[0]
        with suppress(metadata.PackageNotFoundError):  # it is for another platform, or an extra
            versions[name] = metadata.version(name)
    write_tsv(
        job.output["versions"], pd.DataFrame(versions.items(), columns=["package", "version"])
    )
