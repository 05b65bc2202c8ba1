"""A rule's request and its job's choice of solver come from one estimate."""

from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
import yaml

from goals.pipeline import _sizes
from goals.pipeline.config._resolve import resolve_config
from goals.pipeline.jobs import _studies
from goals.steps._job import Job
from goals.steps.studies import _data
from goals.utils import _memory

ROOT = Path(__file__).parents[2]


@pytest.fixture
def node(tmp_path, monkeypatch):
    """A terabyte is free. It gives the file with the limit of this process's parent cgroup."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e12))
    monkeypatch.setattr(_memory, "CGROUPS", tmp_path)
    monkeypatch.setattr(_memory, "OWN_CGROUPS", tmp_path / "own")
    (tmp_path / "own").write_text("0::/slurm/job_1/step_0\n3:cpu:/other\n4:memory:/old/job\n")
    for folder in ("slurm/job_1/step_0", "memory/old/job"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "slurm/job_1/step_0/memory.max").write_text("max\n")
    return tmp_path / "slurm/job_1/memory.max"


def test_a_nested_cgroup_is_the_limit(node, tmp_path):
    assert _memory.available_bytes() == 1e12
    node.write_text("8000000000\n")
    assert _memory.available_bytes() == _memory.available_bytes(500) == 8e9
    (tmp_path / "memory/old/job/memory.limit_in_bytes").write_text("3000000000\n")
    assert _memory.available_bytes() == 3e9


@pytest.mark.parametrize(
    ("samples", "study", "cgroup", "solver"),
    [
        (60_000, {}, "max", "approximate"),
        (4000, {}, "max", "exact"),
        (4001, {}, "max", "approximate"),
        (20_000, {"pairs": 5}, "max", "exact"),
        (20_000, {"methods": ["rate"]}, "max", "exact"),
        (20_000, {"pairs": 5, "max_memory_gb": 8}, "max", "approximate"),
        (20_000, {"pairs": 5}, "8000000000", "approximate"),
        (32_766, {"pairs": 5, "max_memory_gb": 200}, "max", "exact"),
        (32_767, {"pairs": 5, "max_memory_gb": 200}, "max", "approximate"),
    ],
)
def test_a_job_stays_within_what_its_rule_asked_for(
    samples, study, cgroup, solver, node, monkeypatch
):
    node.write_text(cgroup)
    shape, entry = (samples, 50_000), {"data": {"source": "mice"}, "traits": {"y": {}}}
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    config |= {"studies": {"s": entry | study}, "analyse": ["s"]}
    config = resolve_config(config, ROOT)
    monkeypatch.setattr(_studies, "study_shape", lambda data: shape)
    monkeypatch.setattr(_data, "load_dataset", lambda spec, roles, needs: (spec, needs))
    monkeypatch.setattr(_studies, "content_digest", str)
    planned = _studies.Study(config, "results", "s")
    planned.sources = ["cohort.bed"]
    asked = planned.job_memory("recommended", None) / 1000
    spec, needs = _data.load_trait(Job(planned.goals("y", "recommended"), {}, {}, 1, asked), True)
    assert needs.solver_for("cohort.bed", *shape, spec.max_memory_gb) == solver
    assert needs.bytes(*shape, solver) / 1e9 <= asked <= study.get("max_memory_gb", 128)


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz", "t.csv.xz", "t.xlsx", "t.parquet"])
def test_a_tables_samples_are_counted(name, tmp_path, rng):
    table = pd.DataFrame(rng.integers(2, size=(3000, 3)), columns=list("abc"))
    {"xlsx": table.to_excel, "parquet": table.to_parquet}.get(name[2:], table.to_csv)(
        tmp_path / name
    )
    assert 3000 <= _sizes.study_shape({"source": "files", "path": str(tmp_path / name)})[0] < 3005
