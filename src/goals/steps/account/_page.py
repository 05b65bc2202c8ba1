"""The run's one page: what was run, what was found, and its figures, tables and claims."""

from pathlib import Path

from goals.ground._files import write_text
from goals.ground._tables import read_tsv
from goals.plots._html import embedded, listing, render
from goals.steps._job import Job
from goals.steps.account._found import of_simulations, of_study


def run(job: Job) -> None:
    """It shows what the folder holds, so it also serves a run of a single target."""
    settings, page = job.settings, Path(job.output["page"])
    figures = {
        name: own | {"image": embedded(path), "wide": True}
        for name, own in settings["figures"].items()
        if (path := page.parent / f"figures/{name}.png").exists()
    }
    studies = [
        {"title": title, "link": link, "found": of_study((page.parent / link).parent)}
        for title, link in settings["pages"].items()
        if (page.parent / link).exists()
    ]
    simulated = {
        name: own for name, own in settings["simulated"].items() if own["figure"] in figures
    }
    claims = areas = None
    if (path := page.parent / "tables/claims.tsv").exists() and "claims" in settings["stages"]:
        claims = read_tsv(path, "id", "claim", "measure").to_dict("records")
    if "comparison" in simulated:
        areas = listing(read_tsv(page.parent / "tables/auc.tsv", "scenario", "method"))
    text = render(
        Path(__file__).with_name("index.html.jinja"),
        name=settings["name"],
        simulated=simulated.values(),
        found=list(of_simulations(page.parent / "tables", simulated, settings["titles"])),
        figures=figures,
        studies=studies,
        claims=claims,
        areas=areas,
    )
    write_text(page, text)
