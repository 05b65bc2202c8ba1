"""The Manhattan plot of a scan."""

from goals.plots._manhattan import of_table
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job
from goals.utils._tables import read_tsv

LEVEL = 0.05


def run(job: Job) -> None:
    table = read_tsv(job.input["table"], "feature", "chromosome").set_index("feature")
    table = table[~table.index.duplicated()]  # a name can recur in another file, but is drawn once
    with saved_figure(11, 3.3, *job.output.values()) as figure:
        leads = table["z"].abs().groupby(table["chromosome"]).idxmax()
        leads = table.loc[leads].query(f"p < {LEVEL / len(table)}")["z"].abs().nlargest(10).index
        ax = of_table(table, "p", table, LEVEL / len(table), 10, figure.subplots(), leads)
        named = "each chromosome's best variant is named, if it passes Bonferroni's threshold"
        panel_title(ax, 0, f"{job.settings['title']}: {named}", 140)
