# The resolved config, and the one command that every rule runs.

import json
import re
import sys

from snakemake.exceptions import WorkflowError

from goals._errors import InputError
from goals.pipeline._batches import replicates_of
from goals.pipeline._code import source_files
from goals.pipeline._config import resolve_config
from goals.pipeline._idle_keys import idle_keys
from goals.pipeline._simulation import Simulation, method_modules
from goals.pipeline._sizes import memory_mb, minutes
from goals.pipeline._studies import Study

try:
    CONFIG = resolve_config(config, Path(workflow.basedir, "workflow/schemas/config.schema.yaml"))
except InputError as error:
    given = [str(path) for path in workflow.overwrite_configfiles] or ["config/config.yaml"]
    raise WorkflowError(f"Invalid config ({', '.join(given)}): {error}") from None

if workflow.is_main_process:
    for remark in idle_keys(CONFIG, workflow.config_settings.overwrite_config):
        logger.warning(f"Note: {remark}")

RESULTS = f"results/{CONFIG['name']}"
SIMULATION = Simulation(CONFIG, RESULTS)
STUDIES = {name: Study(CONFIG, RESULTS, name) for name in CONFIG["analyse"]}
PYTHON = sys.executable
# Matrix products gain little beyond this. Snakemake lowers it to the cores that it has.
ALGEBRA_THREADS = 8


wildcard_constraints:
    batch=r"\d+-\d+",
    design="[^/]+",
    factor="[^/]+",
    method="[^/]+",
    model="[^/]+",
    scenario="[^/]+",
    study="[^/]+",
    trait="[^/]+",


def step(name):
    return (
        f"{{PYTHON:q}} -m goals.cli._step {name} {{params.settings:q}} {{params.files:q}} "
        "{threads} > {log:q} 2>&1"
    )


def code(name, *modules):
    return source_files(f"goals.cli.steps._{name}", *modules)


def settings(slice_of_config):
    """A job reruns when this text changes, so it holds only what the job's result depends on."""
    return lambda wildcards: json.dumps(slice_of_config(wildcards))


def files(wildcards, input, output):
    """The named paths. Those under `code` and `after` only decide when a job runs."""

    def named(paths):
        return {key: value for key, value in paths.items() if key not in ("code", "after")}

    return json.dumps({"input": named(input), "output": named(output)})


def growing(estimate):
    """A resource that grows with each retry."""
    return lambda wildcards, attempt: attempt * estimate(wildcards)


def one_of(names):
    """A wildcard constraint that admits these names alone."""
    return "|".join(map(re.escape, names)) or "(?!)"


def figure(name, caption, category):
    """A PNG, which the report shows, and a PDF."""
    png = report(
        f"{RESULTS}/figures/{name}.png",
        caption=f"../report/{caption}.rst",
        category=category,
        labels={"kind": "figure", "name": name},
    )
    return {"png": png, "pdf": f"{RESULTS}/figures/{name}.pdf"}


def table(name, caption, category):
    return report(
        f"{RESULTS}/tables/{name}.tsv",
        caption=f"../report/{caption}.rst",
        category=category,
        labels={"kind": "table", "name": name},
    )


def scenario_shape(wildcards):
    return SIMULATION.shape(SIMULATION.design_of(wildcards.scenario))


def stage_inputs(stage):
    """What a job needs to fit a Gaussian process to each trait of a batch."""
    return {
        "design": lambda w: SIMULATION.design_file(w.scenario),
        "traits": f"{RESULTS}/traits/{{scenario}}/{{batch}}.npz",
        "factors": lambda w: SIMULATION.factor_files(
            SIMULATION.design_of(w.scenario), SIMULATION.stage_factors(stage)
        ),
    }


def stage_figure(stage):
    return SIMULATION.stage_summary(stage) | {"titles": SIMULATION.scenario_titles(stage)}


def batch_size(wildcards):
    return len(replicates_of(wildcards.batch))
