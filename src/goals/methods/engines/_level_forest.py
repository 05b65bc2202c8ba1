"""A regression forest for features with few levels. It keeps importances, not trees.

For each threshold of each feature, a node holds one int64 that packs two sums over the rows above
the threshold: the bootstrap counts in the low bits, and the integer-rounded target in the high
bits. Integer sums are exact. So a child's sums are its parent's less its sibling's, and columns
that split a node alike tie exactly, which leaves the choice to the random order of features.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.random import Generator

from goals.methods.engines._compiled import compiled
from goals.utils._types import Array


def forest_importance(
    codes: Array, y: Array, *, trees: int, tried: int, node_size: int, seed: int, threads: int
) -> Array:
    """The decrease in RSS from each feature's splits, averaged over the trees."""
    rows = len(y)
    count_bits = rows.bit_length()
    centred = y - y.mean()
    # As many digits as leave a sum times a count exact in a float, though not fewer than 20.
    unit = np.abs(centred).max() / 2.0 ** min(max(52 - 2 * count_bits, 20), 62 - 2 * count_bits)
    packed = (np.rint(centred / unit).astype(np.int64) << count_bits) + 1
    thresholds = max(int(codes.max()), 1)

    def grow(tree_seed: np.random.SeedSequence) -> Array:
        rng = np.random.default_rng(tree_seed)
        counts = np.bincount(rng.integers(rows, size=rows), minlength=rows)
        return _grow(codes, packed, counts, thresholds, count_bits, tried, node_size, rng)

    with ThreadPoolExecutor(threads) as pool:
        total = sum(pool.map(grow, np.random.SeedSequence(seed).spawn(trees)))
    return total * unit**2 / trees


@compiled(error_model="numpy")
def _grow(
    codes: Array,
    packed: Array,
    counts: Array,
    thresholds: int,
    count_bits: int,
    tried: int,
    node_size: int,
    rng: Generator,
) -> Array:
    features = codes.shape[1]
    rows = np.flatnonzero(counts)
    weighted = packed * counts
    negated = -weighted
    scratch = np.empty(features, dtype=np.int32)
    gains = np.zeros(features)
    # The smaller child goes on top of the stack, so the stack's height is logarithmic.
    sums = np.empty((count_bits + 2, thresholds, features), dtype=np.int64)
    spans = np.empty((count_bits + 2, 2), dtype=np.int64)
    sums[0].reshape(-1).fill(0)
    _add_rows(codes, weighted, rows, sums[0])
    spans[0] = 0, len(rows)
    top = 0
    while top >= 0:
        start, stop = spans[top]
        node = rows[start:stop]
        feature = -1
        threshold = 0
        gain = 0.0
        if len(node) > node_size and packed[node].min() < packed[node].max():
            total = weighted[node].sum()
            feature, threshold, gain = _best_split(
                sums[top], total, count_bits, scratch, tried, rng
            )
        if feature < 0:
            top -= 1
            continue
        gains[feature] += gain
        middle = start + _partition(codes, node, feature, threshold)
        small = (start, middle)
        large = (middle, stop)
        if middle - start > stop - middle:
            small, large = large, small
        leaving = rows[small[0] : small[1]]
        if len(leaving) > node_size:
            sums[top + 1].reshape(-1).fill(0)
            _add_rows(codes, weighted, leaving, sums[top + 1])
            _subtract(sums[top].reshape(-1), sums[top + 1].reshape(-1))
        elif large[1] - large[0] > node_size:  # a leaf needs no sums of its own
            _add_rows(codes, negated, leaving, sums[top])
        spans[top] = large
        spans[top + 1] = small
        top += 1
    return gains


@compiled()
def _add_rows(codes: Array, weighted: Array, rows: Array, sums: Array) -> None:
    whole = len(rows) // 8 * 8
    _add_eights(codes, weighted, rows[:whole], sums)
    rows = rows[whole:]
    last = len(rows) - 1
    # Four rows a pass quarter the traffic to `sums`; spare places get a weight of zero.
    for first in range(0, len(rows), 4):
        a = rows[first]
        b = rows[min(first + 1, last)]
        c = rows[min(first + 2, last)]
        d = rows[min(first + 3, last)]
        wa = weighted[a]
        wb = weighted[b] * (first + 1 <= last)
        wc = weighted[c] * (first + 2 <= last)
        wd = weighted[d] * (first + 3 <= last)
        xa = codes[a]
        xb = codes[b]
        xc = codes[c]
        xd = codes[d]
        for threshold in range(sums.shape[0]):
            above = sums[threshold]
            level = np.int8(threshold)
            for j in range(len(above)):
                above[j] += (
                    (wa if xa[j] > level else 0)
                    + (wb if xb[j] > level else 0)
                    + (wc if xc[j] > level else 0)
                    + (wd if xd[j] > level else 0)
                )


@compiled()
def _add_eights(codes: Array, weighted: Array, rows: Array, sums: Array) -> None:
    """Which of eight rows lie above a threshold is one byte, and a table has each byte's sum."""
    table = np.zeros(256, np.int64)
    patterns = np.empty(codes.shape[1], np.uint8)
    for first in range(0, len(rows), 8):
        for bit in range(8):
            for lower in range(1 << bit):
                table[(1 << bit) + lower] = table[lower] + weighted[rows[first + bit]]
        for threshold in range(sums.shape[0]):
            above = sums[threshold]
            level = np.int8(threshold)
            patterns.fill(0)
            for bit in range(8):
                x = codes[rows[first + bit]]
                flag = np.uint8(1 << bit)
                for j in range(len(patterns)):
                    patterns[j] |= flag if x[j] > level else np.uint8(0)
            for j in range(len(above)):
                above[j] += table[patterns[j]]


@compiled()
def _subtract(parent: Array, child: Array) -> None:
    for j in range(len(parent)):
        parent[j] -= child[j]


@compiled(error_model="numpy")
def _best_split(
    sums: Array, total: int, count_bits: int, ranks: Array, tried: int, rng: Generator
) -> tuple[int, int, float]:
    """The best split in a random subset of the features, or any split if that subset has none.

    Scoring every feature in a row is quicker than jumping among a third of them. So the subset is
    drawn lazily: from the best feature down, until one turns out to be in it.
    """
    ranks[:] = -1
    mask = (1 << count_bits) - 1
    size = float(total & mask)
    whole = float(total >> count_bits)
    for threshold in range(len(sums)):
        above = sums[threshold]
        for j in range(len(ranks)):
            count = _as_float(above[j] & mask)
            gap = np.float32(_as_float(above[j] >> count_bits) * size - whole * count)
            sides = np.float32(count * (size - count))
            # As integers the gains sort alike, and their maximum vectorises.
            rank = np.float32(gap * gap / sides).view(np.int32)
            ranks[j] = max(ranks[j], rank if sides > 0 else np.int32(-1))
    feature = _draw_best(ranks, tried, rng)
    if feature < 0:
        return -1, 0, 0.0
    best_threshold = 0
    best = -1.0
    for threshold in range(len(sums)):
        contrast, balance = _split(sums[threshold, feature], total, count_bits)
        gain = float(contrast) ** 2 / balance
        if gain > best:
            best_threshold = threshold
            best = gain
    return feature, best_threshold, best / (total & ((1 << count_bits) - 1))


@compiled()
def _as_float(value: int) -> float:
    """Exact below 2⁵¹. Unlike a cast, it vectorises on processors without AVX-512."""
    return np.int64(value + 0x4338000000000000).view(np.float64) - 1.5 * 2.0**52


@compiled()
def _split(above: int, total: int, count_bits: int) -> tuple[int, int]:
    """The RSS falls by contrast² / balance / the node's size."""
    mask = (1 << count_bits) - 1
    size = total & mask
    n_above = above & mask
    contrast = (above >> count_bits) * size - (total >> count_bits) * n_above
    return contrast, n_above * (size - n_above)


@compiled()
def _draw_best(ranks: Array, tried: int, rng: Generator) -> int:
    """Negative ranks cannot split."""
    unseen = len(ranks)
    best = _largest_below(ranks, np.int32(2**31 - 1))
    while best >= 0:
        ties = _count(ranks, best)
        for _ in range(ties):
            if rng.random() * unseen < tried:
                return _position(ranks, best, int(rng.random() * ties))
            unseen -= 1
        best = _largest_below(ranks, best)
    able = np.flatnonzero(ranks >= 0)
    return able[int(rng.random() * len(able))] if len(able) else -1


@compiled()
def _largest_below(values: Array, limit: np.int32) -> np.int32:
    largest = np.int32(-1)
    for j in range(len(values)):
        largest = max(largest, values[j] if values[j] < limit else np.int32(-1))
    return largest


@compiled()
def _count(values: Array, wanted: np.int32) -> np.int32:
    count = np.int32(0)
    for j in range(len(values)):
        count = np.int32(count + np.int32(values[j] == wanted))
    return count


@compiled()
def _position(values: Array, wanted: np.int32, skipped: int) -> int:
    for j in range(len(values)):
        if values[j] == wanted:
            if not skipped:
                return j
            skipped -= 1
    return -1


@compiled()
def _partition(codes: Array, rows: Array, feature: int, threshold: int) -> int:
    """Move the rows at or below the threshold to the front, and count them."""
    below = 0
    for i in range(len(rows)):
        if codes[rows[i], feature] <= threshold:
            rows[i], rows[below] = rows[below], rows[i]
            below += 1
    return below
