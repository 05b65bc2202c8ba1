"""The run's one page: its claims, its AUC table and its figures."""

from pathlib import Path

from goals.ground._files import write_text
from goals.ground._tables import read_tsv
from goals.plots._html import embedded, listing, render
from goals.steps._job import Job


def run(job: Job) -> None:
    """It shows what the folder holds, so it also serves a run of a single target."""
    settings, page = job.settings, Path(job.output["page"])
    figures = [
        {"name": name, "caption": caption, "image": embedded(path), "wide": True}
        for name, caption in settings["captions"].items()
        if (path := page.parent / f"figures/{name}.png").exists()
    ]
    studies = {
        name: link for name, link in settings["pages"].items() if (page.parent / link).exists()
    }
    claims = areas = None
    if (path := page.parent / "tables/claims.tsv").exists() and "claims" in settings["stages"]:
        claims = read_tsv(path, "id", "claim", "measure").to_dict("records")
    if (path := page.parent / "tables/auc.tsv").exists() and "comparison" in settings["stages"]:
        areas = listing(read_tsv(path, "scenario", "method"))
    text = render(
        Path(__file__).with_name("index.html.jinja"),
        name=settings["name"],
        figures=figures,
        studies=studies,
        claims=claims,
        areas=areas,
    )
    write_text(page, text)
