"""Ordinary tables and genomes that could go wrong in silence. Each kind has several examples."""

import json
import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bed_reader import to_bed
from matplotlib import font_manager
from matplotlib.figure import Figure
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor

import goals
from goals.data._spec import DataSpec, Roles
from goals.pipeline._sizes import study_shape
from goals.plots._fonts import MissingFont, use_fonts_with_every_letter
from goals.study.analysis._data import load_dataset
from goals.study.writing._folder import replacing, summary_header, write_summary
from goals.utils._errors import InputError


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def normal(rng, rows, names):
    return pd.DataFrame(rng.standard_normal((rows, len(names))), columns=list(names))


def warned(X, y, kernel="linear", **given):
    """The table, and the warnings on the way."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = goals.GaussianProcess(kernel).fit(X, y, **given)
        table = goals.explain(model, uncertainty=True).table
    return table, " ".join(str(each.message) for each in caught)


def loaded(path, target="y", roles=None, **options):
    data = load_dataset(DataSpec(path=path, **options), Roles(target, **(roles or {})))
    return data, " ".join(data.log.notices)


@pytest.mark.parametrize(
    ("model", "values", "unit"),
    [
        (RandomForestRegressor(20), (0, 1), "sd"),
        (GradientBoostingRegressor(), (1, 2), "input"),
        (DecisionTreeRegressor(max_depth=1), (-10, 30), "sd"),
    ],
)
def test_trees_switch_a_feature_of_two_values(model, values, unit, rng):
    X = normal(rng, 300, "a").assign(treated=rng.choice(values, 300))
    y = 3 * (X["treated"] == values[1]) + 0.3 * rng.standard_normal(300)
    shift = X["treated"].std(ddof=0) if unit == "sd" else 1
    mean = goals.explain(model.fit(X, y), X, xi_unit=unit).table.loc["treated", "mean"]
    assert mean == pytest.approx(3 * shift / np.ptp(values), rel=0.05)


@pytest.mark.parametrize(("step", "xi"), [(1, 0.3), (10, 2), (100, -20)])
def test_a_shift_that_crosses_no_split_is_named(step, xi, rng):
    X = normal(rng, 200, "a").assign(dose=step * rng.integers(0, 3, 200))
    model = DecisionTreeRegressor().fit(X, X["a"] + X["dose"])
    with pytest.warns(UserWarning, match="uses 'dose', but no shift crosses a split"):
        goals.explain(model, X, xi={"dose": xi}, xi_unit="input")


@pytest.mark.parametrize("rows", [[0], [0, 0, 0], slice(0, None, 2)])
def test_rows_without_an_sd_are_refused(rows, rng):
    X = normal(rng, 40, "a").assign(treated=[0, 1] * 20)
    model = LinearRegression().fit(X, X.sum(axis=1))
    with pytest.raises(ValueError, match="has no sd to shift by"):
        goals.explain(model, X.iloc[rows], xi_unit="sd")


@pytest.mark.parametrize("kernel", ["rbf", "linear", "adaptive"])
def test_new_rows_do_not_pass_for_the_tested_ones(kernel, frame):
    X, y = frame
    model = goals.GaussianProcess(kernel).fit(X, y)
    with pytest.warns(UserWarning, match="those of the training rows"):
        assert "training rows" in repr(goals.explain(model, X[:9], uncertainty=True))
    assert "training rows" not in repr(goals.explain(model, X, uncertainty=True))


@pytest.mark.parametrize(
    ("model", "wild"),
    [
        (goals.GaussianProcess(), [3000]),
        (goals.GaussianProcess("adaptive"), [-48213.7]),
        (RandomForestRegressor(5), [90, 70, -80]),
    ],
)
def test_a_wild_cell_is_named(model, wild, rng):
    X = normal(rng, 150, "ab").assign(rare=np.arange(150) == 3, skewed=rng.lognormal(size=150))
    y = X["a"] + rng.standard_normal(150)
    X.loc[17 : 16 + len(wild), "a"] = wild
    with pytest.warns(UserWarning, match=rf"^'a' is {wild[0]:,} in row 17\. Such an extreme"):
        goals.explain(model.fit(X.astype(float), y), X.astype(float), xi_unit="sd")


@pytest.mark.parametrize(
    "key",
    [
        lambda y, site: pd.qcut(y, 3, labels=False),
        lambda y, site: np.array([1, 0, 2])[pd.qcut(y, 3, labels=False)],
        lambda y, site: -y.round(),
        lambda y, site: 100 * site + y,
    ],
)
def test_an_order_that_follows_the_outcome_is_not_time(key, rng):
    X = normal(rng, 200, "abc").assign(site=rng.integers(0, 3, 200))
    y = 0.7 * X["a"] + rng.standard_normal(200)
    order = np.argsort(np.asarray(key(y, X["site"])), kind="stable")
    table, said = warned(X.iloc[order], y.iloc[order])
    assert table.loc["a", "p"] < 1e-9 and "Neighbouring rows" not in said


def on_a_map(rng, rows=250):
    places = rng.uniform(size=(rows, 2))
    root = np.linalg.cholesky(np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 0.15))
    X = pd.DataFrame(root @ rng.standard_normal((rows, 4)), columns=["rain", *"abc"])
    return X, X["rain"] + root @ rng.standard_normal(rows) + 0.3 * rng.standard_normal(rows), places


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (["longitude", "latitude"], ""),
        (["UTM_E", "UTM_N"], ""),
        (["lon", "lat"], "--ignore lon lat"),
    ],
)
def test_nearby_rows_get_a_notice_and_then_the_option(names, options, rng, command):
    X, y, places = on_a_map(rng)
    X.assign(y=y, **dict(zip(names, 10 + places.T, strict=True))).to_csv("t.csv", index=False)
    space = f"--space {' '.join(names)}"
    unasked = command(f"t.csv --target y --no-interaction-tests {options}")
    assert unasked.notes.startswith("Nearby rows") and space in unasked.notes
    found = command(f"t.csv --target y --no-interaction-tests {space}")
    assert found.table.index[found.table["p"] < 0.01].tolist() == ["rain"]
    assert "Nearby" not in found.notes and found.cv_r2 < unasked.loo_r2


@pytest.mark.parametrize(
    ("clusters", "share", "labelled"), [(12, 0.2, 1), (25, 0.3, 0), (8, 0.5, 1)]
)
def test_hidden_clusters_are_noticed_where_their_own_feature_passes(clusters, share, labelled, rng):
    noticed = []
    while len(noticed) < 4:
        groups = rng.permutation(300) % clusters
        X = normal(rng, 300, "a").assign(own=rng.standard_normal(clusters)[groups])
        y = share**0.5 * rng.standard_normal(clusters)[groups] + rng.standard_normal(300)
        order = np.argsort(groups) if labelled else slice(None)
        table, said = warned(X.iloc[order], y[order])
        noticed += ["--cluster" in said] * int(table.loc["own", "p"] < 0.05)
    assert all(noticed)


@pytest.mark.parametrize("recode", [lambda G: G + 1, lambda G: 10 * G - 3])
def test_the_coding_of_few_markers_changes_no_test(recode, rng):
    G = rng.binomial(2, 0.4, (120, 64))
    G[:, 1] = np.where(rng.random(120) < 0.9, G[:, 0], G[:, 1])
    y = G[:, 0] + rng.standard_normal(120) / 2
    plain, other = (warned(X, y)[0]["z"].sort_index() for X in (G, recode(G)))
    assert other.to_numpy() == pytest.approx(plain, abs=1e-3) and abs(plain[1]) < 2.5


def test_many_dosages_are_told_how_to_get_a_tables_tests(rng):
    G = rng.binomial(2, 0.4, (120, 101))
    G[:, 1] = np.where(rng.random(120) < 0.9, G[:, 0], G[:, 1])
    model = goals.GaussianProcess("linear").fit(G, G[:, 0] + rng.standard_normal(120) / 2)
    with pytest.warns(UserWarning, match="marginal.*--test conditional"):
        goals.explain(model, uncertainty=True, groups={"copy": [1]})
    found = goals.explain(model, uncertainty=True, groups={"copy": [1]}, test="conditional")
    assert found.table.loc["copy", "p"] > 0.01


@pytest.mark.parametrize(
    "model",
    [goals.GaussianProcessClassifier(kernel) for kernel in ("rbf", "linear", "adaptive")],
)
def test_every_kernel_notices_separation(model, rng):
    X = normal(rng, 120, "abc")
    with pytest.warns(UserWarning, match="separate the cases from the controls"):
        goals.explain(model.fit(X, X["a"] + X["b"] > 0), uncertainty=True)


def genome(rng, frequencies, traits, **covariates):
    rows, count = frequencies.shape
    ids = [f"s{i}" for i in range(rows)]
    about = {"iid": ids, "sid": [f"rs{j}" for j in range(count)]}
    about |= {"chromosome": (1 + np.arange(count) * 4 // count).astype(str)}
    to_bed("g.bed", rng.binomial(2, frequencies).astype("float32"), properties=about)
    pd.DataFrame({"IID": ids} | traits | covariates).to_csv("p.csv", index=False)


@pytest.mark.parametrize("effects", [[1, -1, 1, -1, 1, -1], [0, 1, 0], [*[0, 1, 1] * 7]])
def test_numbered_centres_are_noticed(effects, rng):
    centre = rng.integers(len(effects), size=300)
    age = rng.integers(40, 70, 300)
    y = np.array(effects)[centre] + (age - 50) ** 2 / 200 + rng.standard_normal(300)
    genome(rng, np.full((300, 20), 0.3), {"y": y}, centre=centre + 1, age=age)
    _, notes = loaded("g.bed", phenotypes="p.csv", roles={"covariates": ["centre", "age"]})
    assert "--categorical centre" in notes and "'age'" not in notes


@pytest.mark.parametrize("ancestry", ["two", "three", "cline"])
def test_population_structure_is_noticed_and_then_adjusted_for(ancestry, rng):
    shares = {"two": np.eye(2)[np.arange(200) % 2], "three": np.eye(3)[np.arange(200) % 3]}
    mix = shares.get(ancestry, rng.dirichlet([0.5, 0.5], 200))
    frequencies = mix @ np.clip(0.5 + 0.2 * rng.standard_normal((mix.shape[1], 600)), 0.05, 0.95)
    traits = {"y": 4 * mix[:, 0] + rng.standard_normal(200), "noise": rng.standard_normal(200)}
    genome(rng, frequencies, traits)
    assert "--pcs" in loaded("g.bed", phenotypes="p.csv")[1]
    assert "--pcs" not in loaded("g.bed", "noise", phenotypes="p.csv")[1]
    data, notes = loaded("g.bed", phenotypes="p.csv", roles={"pcs": 2})
    assert "--pcs" not in notes
    assert (
        LinearRegression().fit(data.covariates, mix[:, 0]).score(data.covariates, mix[:, 0]) > 0.9
    )


@pytest.mark.parametrize(("low", "ploidy"), [(-1, 2), (0, 4), (1, 1), (1, 2), (0, 2), (0, 1)])
def test_rare_markers_are_filtered_in_any_coding(low, ploidy, rng):
    G = pd.DataFrame(rng.binomial(ploidy, rng.uniform(0.01, 0.99, 60), (80, 60))).add_prefix("m")
    (G + low).assign(y=rng.standard_normal(80), age=20 + rng.random(80)).to_csv(
        "t.csv", index=False
    )
    data, notes = loaded("t.csv", min_maf=0.103)
    common = (G.mean() / ploidy).between(0.103, 0.897)
    assert list(data.X) == [*G.columns[common], "age"] and "does not filter 'age'" in notes


@pytest.mark.parametrize(("tied", "transform"), [(0.95, "rank"), (0.7, "rank"), (0.8, "log")])
def test_no_transform_silences_ties(tied, transform, rng):
    y = np.where(rng.random(200) < tied, 1, 1 + rng.random(200))
    normal(rng, 200, "ab").assign(y=y).to_csv("t.csv", index=False)
    assert "mostly ties" in loaded("t.csv", roles={"transform": transform})[1]


def cross(rng, letters="AHB", effects=(0, 0), last=None, names=("sex", "pgm")):
    """R/qtl's format, with an F2's X chromosome."""
    male, direction = rng.integers(0, 2, (2, 150))
    G = rng.integers(0, len(letters), (150, 12))
    y = effects @ np.array([male, direction]) + rng.standard_normal(150)
    rows = [["y", *names, *(f"m{j}" for j in range(12))]]
    rows += [["", "", "", *np.repeat([*"12X"], 4)], ["", "", "", *[0, 15, 30, 45] * 3]]
    rows += np.column_stack([y.round(3), male, direction, np.array([*letters])[G]]).tolist()
    rows += [[last, 75, 75, *range(140, 152)]] if last else []
    Path("x.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return G


@pytest.mark.parametrize(
    ("effects", "names", "added"),
    [
        ((1.5, 0), ("sex", "pgm"), ["sex"]),
        ((0, 1.5), ("sex", "pgm"), ["pgm"]),
        ((1, 1), ("Sex", "PGM"), ["PGM", "Sex"]),
        ((0, 0), ("sex", "pgm"), []),
    ],
)
def test_sex_and_direction_are_covariates_where_x_would_stand_in(effects, names, added, rng):
    cross(rng, effects=effects, names=names)
    covariates = loaded("x.csv")[0].covariates
    assert ([] if covariates is None else list(covariates)) == added


@pytest.mark.parametrize("letters", ["BHD", "BHC", ["BB", "BD", "DD"]])
def test_a_cross_may_choose_its_codes(letters, rng):
    G = cross(rng, letters)
    assert (loaded("x.csv")[0].X.to_numpy() == G).all()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"letters": ["AC", "AD", "BC", "BD"]}, "four-way"),
        ({"letters": "1234"}, "four-way"),
        ({"last": "Total"}, "looks like a summary"),
        ({"last": "mean:"}, "looks like a summary"),
        ({"last": "Sum", "letters": "AB"}, "looks like a summary"),
    ],
)
def test_a_cross_that_cannot_be_read_says_why(given, message, rng):
    cross(rng, **given)
    with pytest.raises(InputError, match=message):
        loaded("x.csv")


@pytest.mark.parametrize("alleles", ["C, T", "2, 1", "1, 4", "0, 1"])
def test_bimbam_files(alleles, rng):
    G, y = rng.integers(0, 3, (30, 90)), (20 + rng.standard_normal(30)).round(3)
    lines = (f"m{j}, {alleles}, {', '.join(map(str, calls))}\n" for j, calls in enumerate(G.T))
    Path("g.txt").write_text("".join(lines))
    Path("p.txt").write_text("".join(f"{value:.3f}\n".replace(".", ",") for value in y))
    with pytest.raises(InputError, match="decimal comma"):
        loaded("g.txt", "PHENO1", phenotypes="p.txt")
    data, _ = loaded("g.txt", "PHENO1", phenotypes="p.txt", decimal=",")
    assert (data.X.to_numpy() == G).all() and (data.y == y).all()
    samples, variants = study_shape({"source": "files", "path": "g.txt", "phenotypes": "p.txt"})
    assert samples < 70 < variants


@pytest.mark.parametrize(("named", "indexed"), [("snpid", 0), ("SNP_ID", 1), ("variant_id", 0)])
def test_the_files_of_eqtl_programs(named, indexed, rng):
    samples = [f"s{i}" for i in range(20)]
    G = pd.DataFrame(rng.integers(0, 3, (6, 20)), [f"rs{j}" for j in range(6)], samples)
    G.rename_axis("id").to_csv("g.txt", sep="\t")
    places = pd.DataFrame({named: G.index, "chr": ["chr1", "chr2"] * 3, "pos": range(1, 7)})
    places.to_csv("map.txt", sep="\t", index=False)
    bed = pd.DataFrame({"#chr": "chr1", "start": [1, 5], "end": [2, 6], "phenotype_id": ["y", "z"]})
    bed = bed.join(pd.DataFrame(values := rng.standard_normal((2, 20)), columns=samples))
    (bed.set_index("phenotype_id") if indexed else bed).to_parquet("e.bed.parquet")
    data, _ = loaded("g.txt", phenotypes="e.bed.parquet", map="map.txt")
    assert data.y.to_numpy() == pytest.approx(values[0]) and data.positions["position"].max() == 6


@pytest.mark.parametrize("name", ["体重", "몸무게", "น้ำหนัก", "𝛼₁ ⌚"])
def test_a_plot_finds_a_font_for_a_name_or_says_that_there_is_none(name):
    figure = Figure()
    text = figure.text(0, 0, name)
    with warnings.catch_warnings(record=True, action="always") as caught:
        use_fonts_with_every_letter(figure)
    paths = [font_manager.findfont(font_manager.FontProperties([f])) for f in text.get_fontfamily()]
    fonts = list(map(font_manager.get_font, paths))
    is_drawn = all(any(font.get_char_index(ord(c)) for font in fonts) for c in name)
    assert is_drawn != any(each.category is MissingFont for each in caught)


def write_results(folder, text):
    with replacing(folder) as new:
        (new / "global.tsv").write_text(text)
        write_summary(new, summary_header())


def test_a_second_run_into_one_folder_is_refused():
    with replacing(Path("o")) as new:
        with pytest.raises(InputError, match="another run is writing there"):
            write_results(Path("o"), "second")
        write_summary(new, summary_header())
    write_results(Path("o"), "third")
    assert Path("o/global.tsv").read_text() == "third"


@pytest.mark.parametrize("moves", [0, 1, 3])
def test_the_next_run_clears_up_after_a_killed_one(moves, monkeypatch):
    write_results(folder := Path("o"), "first")
    if not (child := os.fork()):
        done, replace = [], os.replace

        def dying(source, target):
            if Path(source).parent == folder or Path(target).parent == folder:
                done.append(source) if len(done) < moves else os._exit(0)
            replace(source, target)

        monkeypatch.setattr(os, "replace", dying)
        write_results(folder, "killed")
        os._exit(1)
    assert os.waitpid(child, 0)[1] == 0 and any(folder.glob(".goals-*"))
    write_results(folder, "next")
    assert sorted(path.name for path in folder.iterdir()) == ["global.tsv", "summary.json"]
    assert json.loads((folder / "summary.json").read_text())["files"] == ["global.tsv"]
