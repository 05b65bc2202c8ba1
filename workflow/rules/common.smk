# The resolved config, and the one command that every rule runs.

import os
import re
import sys

from snakemake.exceptions import WorkflowError

from goals.ground._errors import InputError
from goals.pipeline._account import FIGURES, closing_lines, page_settings, record_path, small_tables
from goals.pipeline._batches import replicates_of
from goals.pipeline._code import fingerprint
from goals.pipeline._config import SIMULATED_STAGES, resolve_config
from goals.pipeline._genome import Genome
from goals.pipeline._idle_keys import idle_keys
from goals.pipeline._job_files import JobFiles, digest
from goals.pipeline._lock import hold_lock
from goals.pipeline._simulation import Simulation, method_modules
from goals.pipeline._sizes import memory_mb, minutes
from goals.pipeline._studies import Study
from goals.steps._server import start as start_warm_process

try:
    CONFIG = resolve_config(config, Path(workflow.basedir, "workflow/schemas/config.schema.yaml"))
except InputError as error:
    given = [str(path) for path in workflow.overwrite_configfiles] or ["config/config.yaml"]
    raise WorkflowError(f"Invalid config ({', '.join(given)}): {error}") from None

RESULTS = f"results/{CONFIG['name']}"
PAGE = record_path(CONFIG, "index.html")
if workflow.is_main_process:
    logger.info(f"Results go to {RESULTS}", extra={"run": (PAGE, CONFIG["stages"])})
    for remark in idle_keys(CONFIG, workflow.config_settings.overwrite_config):
        logger.warning(f"Note: {remark}")

UNUSABLE = CONFIG.pop("unusable", {})
STAGES = [stage for stage in (*SIMULATED_STAGES, "local_example") if stage in CONFIG]
SIMULATION = Simulation(CONFIG, RESULTS)
STUDIES = {name: Study(CONFIG, RESULTS, name) for name in CONFIG["analyse"]}
JOB_FILES = JobFiles(CONFIG["name"], RESULTS)
COMMAND = "{params.python:q} -m goals.steps {params.job:q} {threads} > {log:q} 2>&1"
ENVIRONMENT = "../../envs/environment.yaml"
IN_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
if IN_CONDA:
    if not Path(workflow.basedir, "pyproject.toml").exists():
        raise WorkflowError("Conda deployment installs GOALS from a checkout, so run it from one.")
    os.environ.update(GOALS_CHECKOUT=str(workflow.basedir))  # for environment.post-deploy.sh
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


def step(name, settings, modules=lambda wildcards: []):
    """The params of a rule that runs goals/steps/STAGE/_NAME.py, given as "STAGE.NAME".

    Snakemake reruns a job when a param that depends on wildcards alone changes. So `settings`
    gives only what the result depends on, and `modules` what the step imports by name.
    """
    script = f"goals.steps.{name.replace('.', '._')}"

    def job_file(wildcards, input, output, resources):
        read = {key: paths for key, paths in input.items() if key != "after"}
        code = [script, *modules(wildcards)]
        made = dict(output.items())
        return JOB_FILES.write(code, settings(wildcards), read, made, resources.get("mem_mb"))

    return {
        "settings": lambda wildcards: digest(settings(wildcards)),
        "code": lambda wildcards: fingerprint(script, *modules(wildcards)),
        "job": job_file,
        "python": lambda wildcards, input: "python" if IN_CONDA else sys.executable,
    }


def start_run():
    global WARM_PROCESS
    try:
        if not hold_lock(RESULTS):
            logger.warning(f"Note: {RESULTS} cannot be locked. Start no other run of this name.")
    except InputError as error:
        raise WorkflowError(str(error)) from None
    JOB_FILES.remove_unused()
    if workflow.local_exec and not (IN_CONDA or workflow.touch):
        WARM_PROCESS = start_warm_process()


def page(stages):
    captions = Path(workflow.basedir, "workflow/report")
    return page_settings(CONFIG, list(STUDIES.values()), stages, captions)


def finish_run():
    """A run of named targets has no job for the page, so it gets one here."""
    planned = {job.rule.name for job in workflow.dag.jobs}
    if "page" not in planned:
        from goals.steps._job import Job
        from goals.steps.account._page import run

        stages = [*CONFIG["stages"], *(stage for stage in FIGURES if stage in planned), "studies"]
        run(Job(page(stages), {}, {"page": PAGE}, 1))
    logger.info("\n".join(closing_lines(PAGE, CONFIG["stages"])))


def refuse(stage, wildcards):
    if stage in UNUSABLE:
        raise WorkflowError(f"Invalid config: {UNUSABLE[stage]}")
    return []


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


def study_threads(wildcards):
    return ALGEBRA_THREADS if STUDIES[wildcards.study].shape[0] > 2000 else 1


def study_memory(wildcards):
    return STUDIES[wildcards.study].job_memory(wildcards.get("model"), wildcards.get("method"))


def genome_memory(wildcards):
    return GENOMES[wildcards.study].memory_mb(wildcards.get("chunk"))


def trait_figure_inputs(wildcards):
    study, trait, which = TRAIT_FIGURES[wildcards.name]
    return {
        "model": study.model_folder(trait, study.first_model),
        "methods": study.method_files(trait, study.figure_methods()[which]),
    }


def trait_inputs(study, traits):
    return {
        "models": [study.model_folder(trait, model) for trait in traits for model in study.models],
        "methods": [path for trait in traits for path in study.method_files(trait, study.methods)],
    }


def study_contents(study):
    return {"titles": study.titles, "models": study.models, "methods": study.methods}
