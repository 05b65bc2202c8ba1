"""A linked cohort in every genotype format, written without PLINK. rs100 is the cause of y."""

from pathlib import Path

import numpy as np
import pandas as pd
from bgen import BgenWriter
from pgenlib import PgenWriter

N, J = 300, 400
IDS = [f"s{i}" for i in range(N)]
HALVES = np.repeat(["1", "2"], J // 2)


def draw():
    rng = np.random.default_rng(12)
    quantiles, G = rng.random((2, N)), np.empty((N, J), dtype=np.int8)
    for j in range(J):
        fresh = rng.random((2, N)) < 0.03
        quantiles[fresh] = rng.random(fresh.sum())
        G[:, j] = (quantiles < 0.4).sum(axis=0)
    status = np.where((np.arange(N) < 4) | (np.arange(N) >= N - 11), 2, 1)
    traits = {"y": (0.7 * G[:, 100] + rng.standard_normal(N)).round(4), "status": status}
    traits |= {"age": rng.integers(20, 70, N), "blank": np.nan, "centre": rng.integers(1, 6, N)}
    return G, pd.DataFrame(traits, pd.Index(IDS, name="IID"))


G, TRAITS = draw()


def variants(chromosomes=HALVES):
    numbers = np.arange(J)
    names = [f"rs{j}" for j in numbers]
    columns = {
        "#CHROM": chromosomes,
        "POS": 1000 * numbers + 1,
        "ID": names,
        "REF": "A",
        "ALT": "G",
    }
    return pd.DataFrame(columns)


def vcf(path, sites=None, genotypes=G, ids=IDS):
    sites = variants() if sites is None else sites
    calls = pd.DataFrame(np.array(["0/0", "0/1", "1/1", "./."])[genotypes.T], columns=ids)
    table = sites.assign(QUAL=".", FILTER=".", INFO=".", FORMAT="GT").join(calls)
    head = '##fileformat=VCFv4.2\n##FORMAT=<ID=GT,Number=1,Type=String,Description="Call">\n'
    Path(path).write_text(head + table.to_csv(sep="\t", index=False))


def pgen(stem, sites=None, genotypes=G, ids=IDS):
    sites = variants() if sites is None else sites
    with PgenWriter(f"{stem}.pgen".encode(), len(ids), len(sites), False) as writer:
        writer.append_biallelic_batch(np.ascontiguousarray(genotypes.T[sites.index]))
    sites.to_csv(f"{stem}.pvar", sep="\t", index=False)
    Path(f"{stem}.psam").write_text("\n".join(["#IID", *ids]) + "\n")


def bgen(path, sites=None, haploid=0):
    """The library writes an index too. The first samples may be haploid."""
    sites, ploidy = variants() if sites is None else sites, np.where(np.arange(N) < haploid, 1, 2)
    with BgenWriter(str(path), N, samples=IDS) as writer:
        for j, (chromosome, position, name, *alleles) in sites.iterrows():
            chances = np.eye(3)[G[:, j]]
            chances[:haploid] = np.array([[1, 0, np.nan], [0, 1, np.nan]])[G[:haploid, j] // 2]
            writer.add_variant(
                name, name, chromosome, position, alleles, chances, ploidy.astype(np.uint8)
            )


def hapmap(path, sites=None, alleles="A/G", first=None, header="alleles"):
    sites = variants() if sites is None else sites
    calls = pd.DataFrame(np.array(["AA", "AG", "GG"])[G.T[sites.index]], sites.index, IDS)
    if first:
        calls.iloc[::2, 0] = first
    table = pd.DataFrame(
        {"rs#": sites["ID"], header: alleles, "chrom": sites["#CHROM"], "pos": sites["POS"]}
    )
    table["strand"] = "+"
    table[["assembly#", "center", "protLSID", "assayLSID", "panelLSID", "QCcode"]] = "NA"
    table.join(calls).to_csv(path, sep="\t", index=False)
