"""A bundled config, as something to make in pieces, to publish and to check."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import yaml

from goals.data.public._bundled import BUNDLED
from goals.data.public._download import PublicFile
from goals.data.public._tables import TABLES
from goals.pipeline._sizes import data_files
from goals.pipeline._stages import STAGES, used_entries
from goals.pipeline.config._files import load_defaults, merged
from goals.pipeline.config._resolve import resolve_config
from goals.utils._errors import InputError, suggestion
from goals.utils._files import check_version
from goals.utils._types import Settings

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT / "results/published"
RECORD = "record.yaml"


def published_runs() -> list[str]:
    """With the paper first."""
    names = sorted(path.parent.name for path in PUBLISHED.glob(f"*/{RECORD}"))
    return sorted(names, key=lambda name: name != "paper")


class Run:
    """Its `sections` are its simulated stages and its studies. Each has one file of replicates."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.path = Path("config", f"{name}.yaml")
        if not self.path.is_file():
            raise InputError(f"There is no {self.path}. {suggestion(name, published_runs())}")
        given = yaml.safe_load(self.path.read_bytes())
        self.config = resolve_config(merged(load_defaults(ROOT), given), ROOT)
        self.config.pop("unusable", None)
        self.stages = [stage for stage in self.config["stages"] if stage in STAGES]
        self.studies = self.config["analyse"] * ("studies" in self.config["stages"])
        self.sections = [*self.stages, *self.studies]
        self.results = f"results/{self.config['name']}"
        self.folder = PUBLISHED / name

    def record(self) -> Settings:
        path = self.folder / RECORD
        if not path.exists():
            return {"parts": {}, "commits": {}}
        record = yaml.safe_load(path.read_bytes())
        check_version(path, record["format_version"])
        return record

    def stored(self, section: str) -> Path:
        return self.folder / f"replicates/{section}.parquet"

    def make(self, targets: list[str], name: str | None = None) -> bool:
        """Whether the workflow made these, in the results folder of this `name`."""
        renamed = ["--config", f"name={name}"] if name else []
        command = ["goals", "run", *targets, "--configfile", str(self.path), *renamed]
        return subprocess.run([sys.executable, "-m", *command]).returncode == 0

    def sources(self, section: str) -> tuple[list[PublicFile], list[str]]:
        """The public files that a section reads, and the others."""
        if section in self.studies:
            entries = [self.config["studies"][section]["data"]]
        else:
            designs = used_entries(self.config, [section])["designs"]
            entries = [self.config["designs"][name] for name in sorted(designs)]
        public = []
        for entry in entries:
            if (kind := entry.get("source", entry.get("kind"))) in BUNDLED:
                names = vars(import_module(BUNDLED[kind][0])).values()
                public += [each for each in names if isinstance(each, PublicFile)]
            elif kind == "public":
                public.append(TABLES[entry["table"]].file)
        return public, [path for entry in entries for path in data_files(entry)]
