"""A chunk reads its own part of the list of variants, in every format that can be cut."""

import numpy as np
import pandas as pd
import pytest
from cohort_files import HALVES, IDS, TRAITS, G, bgen, pgen, variants
from files import write_plink
from pgenlib import PgenWriter

from goals.data._spec import DataSpec
from goals.mixed_model._null_model import NullModel
from goals.mixed_model.families._gaussian import Gaussian
from goals.pipeline._sizes import variant_count
from goals.study.analysis._chunks import score_chunk
from goals.study.analysis._stored_fit import StoredFit
from goals.study.writing import _listing

Y = TRAITS[["y", "age"]].to_numpy() - TRAITS[["y", "age"]].to_numpy().mean(axis=0)


def null(y):
    return NullModel.regression(y, np.empty((len(y), 0)), Gaussian())


@pytest.mark.parametrize("name", ["g.bed", "g.pgen", "g.bgen", "three.pgen"])
def test_a_chunk_needs_no_more_than_its_part(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_listing, "GROUP", 64)
    write_plink(tmp_path / "g.bed", pd.DataFrame(G, IDS, variants()["ID"], float))
    pgen("g")
    pgen("three", variants().assign(ALT=["G,T", *["G"] * 399]))
    with PgenWriter(b"three.pgen", 300, 400, False, allele_ct_limit=3) as writer:
        writer.append_alleles(np.tile(np.int32([1, 2]), 300), allele_ct=3)
        writer.append_biallelic_batch(np.ascontiguousarray(G.T[1:]))
    bgen("g.bgen")
    _listing.write_listing(spec := DataSpec(path=name), "listing")
    for listed in (*tmp_path.glob("*.bim"), *tmp_path.glob("*.pvar")):
        listed.write_text("never read again")
    fit = StoredFit(np.array(IDS), np.unique(HALVES), np.zeros(2, int), [null(Y[:, 0])])
    found = score_chunk({"y": fit}, spec, _listing.read_listing("listing", 90, 230))
    assert found.index.tolist() == [f"rs{j}" for j in range(90, 230)] and variant_count(name) == 400
    np.testing.assert_allclose(found["z"], np.corrcoef(Y[:, 0], G[:, 90:230].T)[0, 1:] * 299**0.5)


def test_traits_that_share_a_null_model_are_tested_together():
    together = null(Y).test(G.astype(float))
    for trait, y in enumerate(Y.T):
        alone = null(y).test(G.astype(float))
        np.testing.assert_allclose(together.z[trait], alone.z)
        np.testing.assert_allclose(together.slope[trait], alone.slope)
