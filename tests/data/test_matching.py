import pytest
from files import by_message, cohort, write_plink, write_vcf

from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset
from goals.utils._errors import InputError

GENOTYPES, PHENOTYPES = cohort()
Y = PHENOTYPES["y"]


def pheno_text(header, line, y=Y):
    """Always in reverse order, so that matching by position would fail."""
    return header + "".join(line.format(i=i, y=value) + "\n" for i, value in y[::-1].items())


@pytest.fixture
def bed(tmp_path):
    return write_plink(tmp_path / "cohort.bed", GENOTYPES)


@pytest.mark.parametrize(
    ("header", "line", "target"),
    [
        ("FID IID y\n", "0 {i} {y}", "y"),
        ("FID IID y\n", "{i} {i} {y}", "y"),
        ("#FID\tIID\ty\n", "fam{i}\t{i}\t{y}", "y"),
        ("#IID\ty\n", "{i}\t{y}", "y"),
        ("", "0 {i} {y}", "PHENO1"),
        ("", "{i} {y}", "pheno1"),
        ("y,Sample ID\n", "{y},{i}", "y"),
        ("tag,y\n", "{i},{y}", "y"),
    ],
)
def test_phenotype_layouts(header, line, target, bed, load):
    assert load(bed, pheno_text(header, line), target).y.to_dict() == Y.to_dict()


def test_minus_nine_is_missing_in_plink_files_only(bed, load, tmp_path):
    y = Y.mask(Y.index == "004", -9)
    assert "004" not in load(bed, pheno_text("FID IID y\n", "0 {i} {y}", y)).y
    assert load(bed, pheno_text("IID,y\n", "{i},{y}", y)).y["004"] == -9
    with_trait = write_plink(tmp_path / "trait.bed", GENOTYPES, pheno=y.astype(str).tolist())
    assert load(with_trait, target="phenotype").y.to_dict() == Y.drop("004").to_dict()


def test_samples_on_one_side_only_are_counted(bed, load):
    data = load(bed, pheno_text("IID y\n", "{i} {y}", Y.iloc[3:]) + "extra 1.0\n")
    assert data.y.to_dict() == Y.iloc[3:].to_dict()
    assert sorted(name for _, name, _ in data.log.removed) == ["001", "002", "003", "extra"]


def test_identifiers_that_repeat_across_families(load, tmp_path):
    families, own = ["a"] * 20 + ["b"] * 20, [str(i % 20) for i in range(40)]
    bed = write_plink(tmp_path / "families.bed", GENOTYPES.set_axis(own), families)
    y = Y.set_axis([f"{family} {i}" for family, i in zip(families, own, strict=True)])
    assert load(bed, pheno_text("FID IID y\n", "{i} {y}", y)).y.tolist() == Y.tolist()


def test_a_vcf_that_plink_wrote(load, tmp_path):
    vcf = write_vcf(tmp_path / "cohort.vcf", GENOTYPES.rename(index="f_{}".format))
    assert load(vcf, pheno_text("FID IID y\n", "f {i} {y}")).y.tolist() == Y.tolist()


def test_covariates_from_a_third_file(bed, tmp_path):
    PHENOTYPES[["age", "sex"]].iloc[:0:-1].to_csv(covariates := tmp_path / "covariates.csv")
    Y.to_csv(pheno := tmp_path / "y.csv")
    spec = DataSpec(path=str(bed), phenotypes=str(pheno), covariates=str(covariates))
    found = load_dataset(spec, Roles("y", ["age", "sex"])).covariates
    assert found.to_dict() == PHENOTYPES[["age", "sex"]].iloc[1:].to_dict()


@pytest.mark.parametrize(
    ("pheno", "message"),
    [
        (pheno_text("IID y\n", "x{i} {y}"), "No sample .* has '001', '002'.* has 'x040', 'x039'"),
        (pheno_text("IID y\n", "{i} {y}", Y.rename(int)), "'001' where .* has '1'.*leading zeros"),
        (
            pheno_text("IID y\n005 1\n", "{i} {y}"),
            "lines 2 and 38: duplicate sample identifier '005'",
        ),
        (pheno_text("y,x\n", "{y},1"), "never matched by row order"),
        (None, "Give a phenotype file"),
    ],
    ids=by_message,
)
def test_matching_faults_are_named(pheno, message, bed, load):
    with pytest.raises(InputError, match=message):
        load(bed, pheno)


def test_row_numbers_are_not_identifiers(load):
    numbered = [frame.reset_index(drop=True).to_csv() for frame in (GENOTYPES, PHENOTYPES)]
    with pytest.raises(InputError, match="never matched by row order"):
        load(*numbered)
