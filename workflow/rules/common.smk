# The resolved config, and the one command that every rule runs.

import os
import re
import sys

from snakemake.exceptions import WorkflowError

from goals.utils._errors import InputError
from goals.pipeline._report import RECORD_FILES, page_settings, record_path, small_tables
from goals.pipeline._batches import replicates_of
from goals.pipeline._code import fingerprint
from goals.pipeline._config import resolve_config
from goals.pipeline._config_files import check_config_file, load_defaults, merged
from goals.pipeline._described import described, settings_path
from goals.pipeline._genome import Genome
from goals.pipeline._job_files import JobFiles, digest
from goals.pipeline._methods import method_modules
from goals.pipeline._simulation import Simulation
from goals.pipeline._sizes import memory_mb, minutes
from goals.pipeline._stages import COMPARING_STAGES, STAGES, TARGETS, running_stages
from goals.pipeline._studies import Study
from goals.pipeline._written import default_config

# The defaults are merged here, since Snakemake skips a module's `configfile`.
GIVEN = merged(config)
config.update(merged(load_defaults(ROOT), GIVEN))  # the report's captions read it
try:
    for path in workflow.overwrite_configfiles:
        check_config_file(path)
    CONFIG = resolve_config(config, ROOT)
except InputError as error:
    files = ", ".join(map(str, workflow.overwrite_configfiles))
    raise WorkflowError(f"Invalid config{f' ({files})' if files else ''}: {error}") from None

RESULTS = f"results/{CONFIG['name']}"
PAGE = record_path(CONFIG, "index.html")
RECORD = {key: record_path(CONFIG, name) for key, name in RECORD_FILES.items()}
UNUSABLE = CONFIG.pop("unusable", {})
USABLE_STAGES = [stage for stage in STAGES if stage in CONFIG]
DEFAULTS = default_config(ROOT)
DESCRIBED = {stage: described(CONFIG, stage, DEFAULTS) for stage in USABLE_STAGES}
# Each stage's rule file adds its final files, and the files of its methods' fits if it has any.
STAGE_FILES, FITS = {}, {}
SIMULATION = Simulation(CONFIG, RESULTS)
STUDIES = {name: Study(CONFIG, RESULTS, name) for name in CONFIG["analyse"]}
JOB_FILES = JobFiles(CONFIG["name"], RESULTS)
COMMAND = "{params.python:q} -m goals.steps {params.job:q} {threads} > {log:q} 2>&1"
ENVIRONMENT = "../../envs/environment.yaml"
IN_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
if IN_CONDA:
    if not (ROOT / "pyproject.toml").exists():
        raise WorkflowError("Conda deployment installs GOALS from a checkout, so run it from one.")
    os.environ.update(GOALS_CHECKOUT=str(ROOT))  # for environment.post-deploy.sh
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
    script = step_module(name)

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


def step_module(name):
    return f"goals.steps.{name.replace('.', '._')}"


def requested_stages():
    """Snakemake knows the targets only after it has read the rules, so rules must ask lazily."""
    targets = list(workflow.dag_settings.targets) if workflow.dag_settings else sys.argv
    return [stage for stage in running_stages(CONFIG, targets) if stage not in UNUSABLE]


def shown_stages():
    return list(dict.fromkeys([*CONFIG["stages"], *requested_stages()]))


def awaited_stages(among=TARGETS):
    """A job on a cluster does not know the targets, but is only started once they are made."""
    return [] if workflow.remote_exec else [own for own in requested_stages() if own in among]


def page_of_run():
    captions = ROOT / "workflow/report"
    return page_settings(CONFIG, list(STUDIES.values()), shown_stages(), DESCRIBED, captions)


def provenance_settings():
    return {"config": CONFIG, "stages": shown_stages()}


def outputs(*of_rules):
    return [str(path) for each in of_rules for path in each.output]


def failure_list(stage):
    return f"{RESULTS}/logs/failures/{stage}.tsv"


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


def stage_tables(stage):
    return SIMULATION.stage_summary(stage) | {"described": DESCRIBED[stage]}


def stage_figure(stage):
    return stage_tables(stage) | SIMULATION.labels(stage)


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
