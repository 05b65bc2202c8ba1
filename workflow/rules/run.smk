# What happens around the jobs: notes before them, and the record and the page after.

from goals.pipeline._described import is_outdated
from goals.pipeline._installed import installed_copy_note
from goals.pipeline._lock import hold_lock
from goals.pipeline._report import closing_lines
from goals.pipeline.config._notes import config_notes
from goals.steps._job import run_job
from goals.steps._server import start as start_warm_process
from goals.utils._digests import keep_remembered


def announce(targets):
    if not workflow.is_main_process:
        return
    logger.info(
        f"Results go to {RESULTS}", extra={"run": (PAGE, shown_stages()), "targets": targets}
    )
    notes = [*config_notes(CONFIG, GIVEN, ROOT, requested_stages()), installed_copy_note(ROOT)]
    # `goals run` has joined them. Snakemake's own command keeps only the last.
    repeats = sum(word.startswith("--configfile") for word in sys.argv)
    if repeats > max(len(workflow.overwrite_configfiles), 1):
        notes.append("only the last --configfile counts. Write --configfile a.yaml b.yaml.")
    for note in filter(None, notes):
        logger.warning(f"Note: {note}")


def start_run():
    global WARM_PROCESS, PLANNED
    try:
        if not hold_lock(RESULTS):
            logger.warning(f"Note: {RESULTS} cannot be locked. Start no other run of this name.")
    except InputError as error:
        raise WorkflowError(str(error)) from None
    JOB_FILES.remove_unused()
    keep_remembered()
    if workflow.local_exec and not (IN_CONDA or workflow.touch):
        WARM_PROCESS = start_warm_process()
    PLANNED = {job.rule.name for job in workflow.dag.needrun_jobs()}
    if "provenance" not in PLANNED:
        run_here("report._provenance", provenance_settings(), RECORD)


def finish_run():
    if "page" not in PLANNED:
        run_here("report._page", page_of_run(), {"page": PAGE})
    for stage in shown_stages():
        if stage in DESCRIBED and is_outdated(RESULTS, stage, DESCRIBED[stage]):
            logger.warning(f"Note: the results of {stage} are still those of earlier settings.")
    logger.info("\n".join(closing_lines(PAGE, shown_stages())))


def run_here(step, settings, outputs):
    """A target such as one file has no job for the record or the page, and both must follow it."""
    run_job(f"goals.steps.{step}", JOB_FILES.write(settings, {}, outputs, {}), 1)
