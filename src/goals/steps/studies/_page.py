"""The folder that `goals explain` would write: a fit's tables, with plots and a page."""

from pathlib import Path

from goals.steps._job import Job
from goals.study.writing._folder import SUMMARY, replacing
from goals.study.writing._page import write_page
from goals.study.writing._results import Results
from goals.study.writing._traits_page import write_traits_page
from goals.utils._files import link_or_copy


def run(job: Job) -> None:
    fit = Results(job.input["fit"])
    with replacing(Path(job.output["folder"])) as folder:
        for name in (*fit.summary["files"], SUMMARY):
            link_or_copy(fit.folder / name, folder / name)
        (write_traits_page if "traits.tsv" in fit.summary["files"] else write_page)(folder)
