"""The README's examples, run as they are written."""

import re
import shlex
import shutil

import pandas as pd
from configs import ROOT, run_in
from public import public_data

TEXT = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_scenario_gives_a_rising_power_curve(tmp_path):
    (config,) = re.findall(r"```yaml\n(.*?)```", TEXT, re.DOTALL)
    (tmp_path / "curve.yaml").write_text(config, encoding="utf-8")
    run_in(tmp_path, ["goals", "run", "--configfile", "curve.yaml"])
    auc = pd.read_csv(tmp_path / "results/curve/tables/auc.tsv", sep="\t")
    by_size = auc.groupby("samples")["auc"].mean()
    assert len(auc) == 9 and by_size[300] > by_size[50]


def test_the_bicycles_show_the_hour_with_the_working_day(tmp_path):
    shutil.copy(public_data("Bikeshare.csv", "the bicycle hires") / "Bikeshare.csv", tmp_path)
    (command,) = re.findall(r"^\.venv/bin/(goals explain .*)", TEXT.replace("\\\n", ""), re.M)
    printed = run_in(tmp_path, shlex.split(command))
    pairs = pd.read_csv(tmp_path / "bike/pairs.tsv", sep="\t")
    assert pairs.loc[0, ["first", "second"]].tolist() == ["hr", "workingday"]
    assert "cannot be trusted" not in printed and (tmp_path / "bike/summary.html").is_file()
