"""Write one small data set in each supported format."""

import struct
import zlib

import numpy as np
import pandas as pd
from bed_reader import to_bed


def by_message(value):
    """Name a case by its message. A file's bytes would make a long id that may hold the time."""
    return value if isinstance(value, str) and "\n" not in value else "file"


def cohort(samples=40, variants=12):
    """Genotypes with a few gaps, and phenotypes in which the counted allele of rs3 raises y."""
    rng = np.random.default_rng(1)
    ids = pd.Index([f"{i:03d}" for i in range(1, samples + 1)], name="IID")
    names = [f"rs{j}" for j in range(variants)]
    genotypes = pd.DataFrame(rng.binomial(2, 0.4, (samples, variants)), ids, names, dtype=float)
    y = (1.5 * genotypes["rs3"] + rng.standard_normal(samples)).round(4)
    genotypes.iloc[[2, 9], [0, 5]] = np.nan
    others = {"age": rng.integers(20, 60, samples), "sex": rng.choice(["F", "M"], samples)}
    return genotypes, pd.DataFrame({"y": y} | others, ids)


def bgzip(content):
    """Blocks of BGZF, and the empty one that marks its end."""
    blocks = []
    for part in [*(content[i : i + 60_000] for i in range(0, len(content), 60_000)), b""]:
        body = zlib.compress(part, wbits=-15)
        head = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(body) + 25)
        blocks.append(head + body + struct.pack("<II", zlib.crc32(part), len(part)))
    return b"".join(blocks)


def write_plink(path, genotypes, families=None, pheno=None):
    count = genotypes.shape[1]
    properties = {
        "fid": ["0"] * len(genotypes) if families is None else list(families),
        "iid": list(genotypes.index),
        "sid": list(genotypes),
        "chromosome": [str(1 + 2 * j // count) for j in range(count)],
        "bp_position": 100 * np.arange(1, count + 1),
        "allele_1": ["G"] * count,
        "allele_2": ["A"] * count,
    }
    to_bed(
        path,
        genotypes.to_numpy(copy=True),
        properties | ({} if pheno is None else {"pheno": pheno}),
    )
    return path


def vcf_text(samples, records):
    header = [
        "##fileformat=VCFv4.2",
        "##contig=<ID=1>",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">',
        "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *samples]),
    ]
    lines = [
        "\t".join(["1", str(100 * position), name, "A", alt, ".", ".", ".", fields, *calls])
        for position, (name, alt, fields, calls) in enumerate(records, 1)
    ]
    return "\n".join(header + lines) + "\n"


def write_vcf(path, genotypes):
    calls = {0: "0/0", 1: "0|1", 2: "1/1"}
    records = [
        (name, "G", "GT", [calls.get(g, "./.") for g in genotypes[name]]) for name in genotypes
    ]
    path.write_text(vcf_text(genotypes.index, records))
    return path
