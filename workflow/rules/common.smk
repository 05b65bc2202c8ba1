# The resolved config, and what the rules share.

import os
import re
import sys
from functools import cache, partial
from pathlib import Path

import psutil
from snakemake.exceptions import WorkflowError
from snakemake.sourcecache import LocalSourceFile

from goals.pipeline._described import described, settings_path
from goals.pipeline._report import (
    RECORD_FILES,
    failed_files,
    page_settings,
    record_path,
    small_tables,
)
from goals.pipeline._sizes import memory_mb, minutes
from goals.pipeline._stages import PAPERS_STUDY, STAGES, figure_names
from goals.pipeline.config._files import check_config_file, load_defaults, merged
from goals.pipeline.config._resolve import resolve_config
from goals.pipeline.config._written import default_config
from goals.pipeline.jobs._batches import replicates_of
from goals.pipeline.jobs._code import fingerprint
from goals.pipeline.jobs._genome import Genome
from goals.pipeline.jobs._job_files import JobFiles, digest
from goals.pipeline.jobs._methods import method_modules
from goals.pipeline.jobs._simulation import Simulation, folder_of
from goals.pipeline.jobs._studies import Study
from goals.utils._errors import InputError
from goals.utils._memory import available_bytes
from goals.utils._root import workflow_root

# A module from a git address has no folder, and takes its defaults from the installed package.
IS_FOLDER = isinstance(workflow.current_basedir, LocalSourceFile)
ROOT = Path(str(workflow.current_basedir)).parents[1] if IS_FOLDER else workflow_root()
try:
    for path in workflow.overwrite_configfiles:
        check_config_file(path)
    RETRY_FAILED = config.pop("retry_failed", False)
    # The defaults are merged here, since Snakemake skips a module's `configfile`.
    GIVEN = merged(config)
    config.update(merged(load_defaults(ROOT), GIVEN))
    CONFIG = resolve_config(config, ROOT)
except InputError as error:
    files = ", ".join(map(str, workflow.overwrite_configfiles))
    raise WorkflowError(f"Invalid config{f' ({files})' if files else ''}: {error}") from None

RESULTS = f"results/{CONFIG['name']}"
PAGE = record_path(CONFIG, "index.html")
RECORD = {key: record_path(CONFIG, name) for key, name in RECORD_FILES.items()}
CHECKED = f"{RESULTS}/logs/checked.txt"
UNUSABLE = CONFIG.pop("unusable", {})
DEFAULTS = default_config(ROOT)
SIMULATION = Simulation(CONFIG, RESULTS)
DESCRIBED = {stage: described(CONFIG, stage, DEFAULTS) for stage in SIMULATION.stages}
PLANNED_STUDIES = [*CONFIG["analyse"], *[PAPERS_STUDY] * (PAPERS_STUDY not in UNUSABLE)]
STUDIES = {name: Study(CONFIG, RESULTS, name) for name in PLANNED_STUDIES}
# Each name that can be asked for, with its files. The rule files fill it in.
TARGETS = {}
# By target: the stage, or the paper's study, that must be usable.
NEEDS = {stage: stage for stage in (*STAGES, "studies", "claims")}
NEEDS |= {figure_names(stage)[-1]: stage for stage in STAGES}
NEEDS |= dict.fromkeys(Study(DEFAULTS, RESULTS, PAPERS_STUDY).named_outputs(), PAPERS_STUDY)
JOB_FILES = JobFiles(CONFIG["name"], RESULTS)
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


def job(step, settings, modules=lambda wildcards: []):
    """The params of a rule that runs the module goals.steps.STEP.

    Snakemake reruns a job when a param that depends on wildcards alone changes. So `settings`
    gives only what the result depends on, and `modules` what the step imports by name.
    """

    def job_file(wildcards, input, output, resources):
        if workflow.executor_plugin is None or workflow.dryrun:
            return "JOB_FILE"
        paths = dict(input.items()), dict(output.items())
        try:
            return JOB_FILES.write(settings(wildcards), *paths, resources)
        except OSError as error:
            raise WorkflowError(f"{error.filename}: {error.strerror}.") from None

    return {
        "settings": lambda wildcards: digest(settings(wildcards)),
        "code": lambda wildcards: fingerprint(f"goals.steps.{step}", *modules(wildcards)),
        "job": job_file,
        "python": lambda wildcards, input: "python" if IN_CONDA else sys.executable,
    }


def by_content(paths):
    """A user's files. Their dates say nothing, and their checksums are among a job's settings."""
    prepare_planning()
    return [ancient(path) for path in paths]


@cache
def prepare_planning():
    """Snakemake knows its executor only once it plans, and every plan asks for a user's files."""
    if RETRY_FAILED:
        workflow.dag.forcefiles.update(failed_files(RESULTS))
    # Without a budget, only the cores would limit how many large fits run side by side.
    for_cluster = workflow.non_local_exec or (workflow.dryrun and workflow.resource_settings.nodes)
    has_budget = any(name.startswith("mem") for name in workflow.global_resources.keys())
    if workflow.is_main_process and not for_cluster and not has_budget:
        machine_gb = psutil.virtual_memory().total / 1e9
        workflow.register_resource("mem_mb", int(available_bytes(machine_gb) / 1e6))


def requested():
    """The named targets, or else the config's stages. Snakemake knows the targets only after it
    has read the rules, so rules must ask lazily. A module's may have a prefix, as goals_fig3."""
    words = list(workflow.dag_settings.targets) if workflow.dag_settings else sys.argv
    known = sorted({*TARGETS, *NEEDS, "all"}, key=len, reverse=True)
    found = [next((k for k in known if w == k or w.endswith(f"_{k}")), None) for w in words]
    named = [name for name in found if name not in (None, "all")]
    whole = not named or "all" in found or "claims" in found
    return list(dict.fromkeys([*CONFIG["stages"] * whole, *named]))


def requested_stages():
    stages = [NEEDS[name] for name in requested() if name in NEEDS]
    return [stage for stage in stages if stage not in (*UNUSABLE, PAPERS_STUDY)]


def fitted_stages():
    return [stage for stage in requested_stages() if stage in STAGES]


def shown_stages():
    return list(dict.fromkeys([*CONFIG["stages"], *requested_stages()]))


def files_of(targets):
    return [str(path) for name in targets for path in TARGETS.get(name, [])]


def final_files(wildcards):
    return [*files_of(requested()), *RECORD.values(), PAGE, *[CHECKED] * bool(fitted_stages())]


def refuse(target, wildcards):
    if NEEDS.get(target) in UNUSABLE and target not in TARGETS or target in UNUSABLE:
        raise WorkflowError(f"Invalid config: {UNUSABLE[NEEDS[target]]}")
    if target not in TARGETS:
        raise WorkflowError(f"This config gives nothing the name {target}.")
    return []


def page_of_run():
    names = [*CONFIG["analyse"] * ("studies" in shown_stages())]
    names += [name for name, study in STUDIES.items() if study.named_outputs().keys() & requested()]
    studies = [STUDIES[name] for name in dict.fromkeys(names)]
    return page_settings(CONFIG, studies, shown_stages(), DESCRIBED, ROOT / "workflow/report")


def provenance_settings():
    return {"config": CONFIG, "stages": shown_stages()}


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


def stage_figure(stage):
    name, *others = figure_names(stage)
    copies = [f"{RESULTS}/figures/{other}.{kind}" for other in others for kind in ("png", "pdf")]
    return figure(name, name, STAGES[stage].title) | dict(zip(("png_copy", "pdf_copy"), copies))


def stage_tables(stage):
    """The summaries are in the report, and come as LaTeX too."""
    files = []
    for name, kind in STAGES[stage].tables.items():
        if name in STAGES[stage].summaries:
            files += [table(name, kind, STAGES[stage].title), f"{RESULTS}/tables/{name}.tex"]
        else:
            files.append(f"{RESULTS}/tables/{name}.tsv")
    return files


def batch_size(wildcards):
    return len(replicates_of(wildcards.batch))


def fit_memory(wildcards):
    squares, matrices = (6, 8) if wildcards.folder == "scores" else (16, 12)
    return memory_mb(scenario_shape(wildcards), squares=squares, matrices=matrices)


def fit_minutes(wildcards):
    shape, count = scenario_shape(wildcards), batch_size(wildcards)
    if wildcards.folder == "scores":
        return minutes(shape, passes=2000 * count)
    return minutes(
        shape, products=max(200, CONFIG.get(wildcards.folder, {}).get("permutations", 0)) * count
    )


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
