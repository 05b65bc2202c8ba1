import pytest

from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset


@pytest.fixture
def load(tmp_path):
    """Load files given as paths, or as the text or bytes that they hold."""

    def as_path(name, content):
        if isinstance(content, str | bytes):
            path = tmp_path / name
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return str(path)
        return content and str(content)

    def load(data, pheno=None, target="y", covariates=(), group=None, name="data.csv", **options):
        spec = DataSpec(path=as_path(name, data), phenotypes=as_path("pheno.txt", pheno), **options)
        return load_dataset(spec, Roles(target, covariates, group))

    return load
