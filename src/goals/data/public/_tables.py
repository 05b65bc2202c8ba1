"""Five small public tables, whose real features serve plasmode simulations.

Auto, College and Hitters are from James, Witten, Hastie, Tibshirani and Taylor (2023). Abalone is
from Nash, Sellers, Talbot, Cawthorn and Ford (1994), and the wines from Cortez, Cerdeira, Almeida,
Matos and Reis (2009).
"""

from dataclasses import dataclass, field

import pandas as pd

from goals.data.public._download import PublicFile

HOST = "https://raw.githubusercontent.com"
ISLP = f"{HOST}/intro-stat-learning/ISLP/d8b3105d5f792c5d0256e5b04284a5f85e2cca2e/ISLP/data"
DATASETS = f"{HOST}/jbrownlee/Datasets/d20fcb6402ae34e653d4513b00f39257bb37ed7f"


@dataclass(frozen=True)
class PublicTable:
    """Its columns and rows are listed, so that a dry run need download nothing."""

    file: PublicFile
    rows: int
    columns: str
    target: str
    levels: dict[str, list[str]] = field(default_factory=dict)

    @property
    def features(self) -> list[str]:
        return [name for name in self.columns.split() if name != self.target]

    def load(self) -> pd.DataFrame:
        """Without repeated rows, and without those that lack the target."""
        names = self.columns.split()
        has_header = self.file.url.startswith(ISLP)
        table = pd.read_csv(self.file.fetch(), usecols=names, names=None if has_header else names)
        kinds = {name: pd.CategoricalDtype(levels) for name, levels in self.levels.items()}
        return table.dropna().drop_duplicates().astype(kinds)


def _file(folder: str, name: str, sha256: str) -> PublicFile:
    return PublicFile(name, f"{folder}/{name}", sha256)


TABLES = {
    "auto": PublicTable(
        _file(ISLP, "Auto.csv", "387b35512e265608328881d7299f768f8010e21d27acd53e5a07456ea9ee3ff7"),
        392,
        "mpg cylinders displacement horsepower weight acceleration year origin",
        "mpg",
    ),
    "college": PublicTable(
        _file(
            ISLP, "College.csv", "a6eb032988592d82af5dbe5025dc20ef8471ab18a8fe64b0edc29348ea7f648a"
        ),
        777,
        "Private Apps Accept Enroll Top10perc Top25perc F.Undergrad P.Undergrad Outstate "
        "Room.Board Books Personal PhD Terminal S.F.Ratio perc.alumni Expend Grad.Rate",
        "Apps",
        {"Private": ["No", "Yes"]},
    ),
    "hitters": PublicTable(
        _file(
            ISLP, "Hitters.csv", "ebf7b9dff89366b0544fea09c0ac2df9abdbf5b4ce8d96651316c2c12793d952"
        ),
        263,
        "AtBat Hits HmRun Runs RBI Walks Years CAtBat CHits CHmRun CRuns CRBI CWalks League "
        "Division PutOuts Assists Errors Salary NewLeague",
        "Salary",
        {"League": ["A", "N"], "Division": ["E", "W"], "NewLeague": ["A", "N"]},
    ),
    "abalone": PublicTable(
        _file(
            DATASETS,
            "abalone.csv",
            "eb2de13be807e9bb9ec4128b9c89b98ab23d7739121cfd17b7dde69b46ba7bf6",
        ),
        4177,
        "sex length diameter height whole_weight shucked_weight viscera_weight shell_weight rings",
        "rings",
        {"sex": ["F", "I", "M"]},
    ),
    "wine": PublicTable(
        _file(
            DATASETS,
            "winequality-red.csv",
            "c9614512e980f1cbd221c796daa97f00c4898c3cd1716863abac60f6cd1a522e",
        ),
        1359,
        "fixed_acidity volatile_acidity citric_acid residual_sugar chlorides free_sulfur_dioxide "
        "total_sulfur_dioxide density pH sulphates alcohol quality",
        "quality",
    ),
}
