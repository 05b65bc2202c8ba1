"""BART's backfitting sampler, with grow and prune moves and stochtree's default priors.

y is standardised. A node at depth d splits with probability 0.95/(1 + d)², at a uniform point
between the extremes of a uniform feature. Leaves are N(0, 1/trees), and σ² has Jeffreys' prior.
Each tree keeps every row's leaf, so an update is a few passes over the rows, whatever J is.
"""

import numpy as np

from goals.methods.engines._compiled import compiled
from goals.utils._types import Array

# A node at depth d splits with the chance BASE (1 + d)^−POWER (Chipman, George and McCulloch 2010).
BASE = 0.95
POWER = 2.0
SMALLEST_LEAF = 5  # stochtree's default
DEEPEST = 10  # stochtree's default
NODES = 128  # room in a tree's table, far beyond what that prior allows
# The columns of a tree's table. A leaf has no LEFT, and a free row has no SIZE.
PARENT, LEFT, RIGHT, DEPTH, FEATURE, SIZE = range(6)


@compiled(error_model="numpy")
def sample(
    columns: Array, y: Array, trees: int, burn_in: int, draws: int, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """From features × samples, the posterior means of the split counts, the fit and σ."""
    leaves = np.zeros((trees, len(y)), dtype=np.uint8)
    nodes = np.zeros((trees, NODES, 6), dtype=np.int32)
    values = np.zeros((trees, NODES))
    nodes[:, 0, SIZE] = len(y)
    used = np.ones(trees, dtype=np.int64)
    residual = y.copy()
    variance = y.var()
    counts = np.zeros(len(columns))
    splits = np.zeros(len(columns))
    errors = np.zeros(len(y))
    sigma = 0.0
    sums = np.zeros(NODES)
    found = np.zeros((2, NODES), dtype=np.int64)
    for sweep in range(burn_in + draws):
        for t in range(trees):
            tree = nodes[t]
            leaf = leaves[t]
            value = values[t]
            prior = 1 / (trees * variance)
            tips, twigs = _survey(tree, used[t], found)
            # The sum of each leaf's residuals, as if this tree were absent.
            for node in found[0, :tips]:
                sums[node] = _sum_in(residual, leaf, node) + tree[node, SIZE] * value[node]
            if tips == 1 or rng.random() < 0.5:
                node = found[0, rng.integers(0, tips)]
                feature = rng.integers(0, len(columns))
                last = _grow(
                    tree,
                    leaf,
                    value,
                    sums,
                    node,
                    columns[feature],
                    residual,
                    tips,
                    twigs,
                    prior,
                    variance,
                    rng,
                )
                if last:
                    tree[node, FEATURE] = feature
                    used[t] = max(used[t], last + 1)
                    counts[feature] += 1
            else:
                node = found[1, rng.integers(0, twigs)]
                if _prune(
                    tree, leaf, value, sums, node, residual, tips, twigs, prior, variance, rng
                ):
                    counts[tree[node, FEATURE]] -= 1
            for node in found[0, : _survey(tree, used[t], found)[0]]:
                share = prior / (1 + prior * tree[node, SIZE])
                drawn = share * sums[node] + np.sqrt(share * variance) * rng.standard_normal()
                _add_in(residual, leaf, node, value[node] - drawn)
                value[node] = drawn
        variance = (residual * residual).sum() / rng.chisquare(len(y))
        if sweep >= burn_in:
            splits += counts
            errors += residual
            sigma += np.sqrt(variance)
    return splits / draws, y - errors / draws, sigma / draws


@compiled(error_model="numpy")
def _grow(
    tree: Array,
    leaf: Array,
    value: Array,
    sums: Array,
    node: int,
    x: Array,
    residual: Array,
    tips: int,
    twigs: int,
    prior: float,
    variance: float,
    rng: np.random.Generator,
) -> int:
    """The later of the two new nodes, or 0 if the move is refused."""
    size = tree[node, SIZE]
    depth = tree[node, DEPTH]
    if size < 2 * SMALLEST_LEAF or depth == DEEPEST or 2 * tips + 1 > NODES:
        return 0
    low, high = _extremes(x, leaf, node)
    cut = int(low + rng.random() * (high - low))
    count, total = _below(x, cut, residual, leaf, node)
    if min(count, size - count) < SMALLEST_LEAF:
        return 0
    total += count * value[node]
    was_twig = node > 0 and _is_twig(tree, tree[node, PARENT])
    odds = _split_odds(count, total, size - count, sums[node] - total, depth, prior, variance)
    if np.log(rng.random()) >= odds + np.log(_reversal(tips, twigs + 1 - was_twig)):
        return 0
    child = 0
    for side, rows, part in ((LEFT, count, total), (RIGHT, size - count, sums[node] - total)):
        while tree[child, SIZE]:
            child += 1
        tree[node, side] = child
        sums[child] = part
        value[child] = value[node]
        tree[child, PARENT] = node
        tree[child, DEPTH] = depth + 1
        tree[child, SIZE] = rows
    for i in range(len(leaf)):
        if leaf[i] == node:
            leaf[i] = tree[node, LEFT] if x[i] <= cut else tree[node, RIGHT]
    return child


@compiled(error_model="numpy")
def _prune(
    tree: Array,
    leaf: Array,
    value: Array,
    sums: Array,
    node: int,
    residual: Array,
    tips: int,
    twigs: int,
    prior: float,
    variance: float,
    rng: np.random.Generator,
) -> bool:
    left = tree[node, LEFT]
    right = tree[node, RIGHT]
    depth = tree[node, DEPTH]
    odds = _split_odds(
        tree[left, SIZE], sums[left], tree[right, SIZE], sums[right], depth, prior, variance
    )
    if np.log(rng.random()) >= -odds - np.log(_reversal(tips - 1, twigs)):
        return False
    for i in range(len(leaf)):
        if leaf[i] == left or leaf[i] == right:
            residual[i] += value[leaf[i]]
            leaf[i] = node
    sums[node] = sums[left] + sums[right]
    value[node] = 0
    tree[left, SIZE] = tree[right, SIZE] = tree[node, LEFT] = 0
    return True


@compiled(error_model="numpy")
def _split_odds(
    left: int,
    left_sum: float,
    right: int,
    right_sum: float,
    depth: int,
    prior: float,
    variance: float,
) -> float:
    """The log posterior odds of a node's split. `prior` is a leaf's variance over σ²."""
    a = 1 + prior * left
    b = 1 + prior * right
    whole = 1 + prior * (left + right)
    fit = left_sum**2 / a + right_sum**2 / b - (left_sum + right_sum) ** 2 / whole
    here = BASE / (1 + depth) ** POWER
    below = BASE / (2 + depth) ** POWER
    shape = here * (1 - below) ** 2 / (1 - here)
    return prior * fit / variance / 2 + np.log(shape * np.sqrt(whole / (a * b)))


@compiled(error_model="numpy")
def _reversal(tips_before: int, twigs_after: int) -> float:
    """The chance of proposing to undo a split, over that of proposing it. A root always grows."""
    return tips_before / twigs_after * (0.5 if tips_before == 1 else 1.0)


@compiled()
def _is_twig(tree: Array, node: int) -> bool:
    return tree[tree[node, LEFT], LEFT] == 0 and tree[tree[node, RIGHT], LEFT] == 0


@compiled()
def _survey(tree: Array, used: int, found: Array) -> tuple[int, int]:
    """List and count the leaves, and the nodes whose children are both leaves."""
    tips = twigs = 0
    for node in range(used):
        if tree[node, SIZE] and tree[node, LEFT] == 0:
            found[0, tips] = node
            tips = tips + 1
        elif tree[node, SIZE] and _is_twig(tree, node):
            found[1, twigs] = node
            twigs = twigs + 1
    return tips, twigs


# These loops have no branches and may reorder their sums, so that they vectorise.
@compiled(fastmath=True)
def _sum_in(residual: Array, leaf: Array, node: int) -> float:
    total = 0.0
    wanted = np.uint8(node)
    for i in range(len(leaf)):
        total += residual[i] * (leaf[i] == wanted)
    return total


@compiled(fastmath=True)
def _add_in(residual: Array, leaf: Array, node: int, amount: float) -> None:
    wanted = np.uint8(node)
    for i in range(len(leaf)):
        residual[i] += amount * (leaf[i] == wanted)


@compiled()
def _extremes(x: Array, leaf: Array, node: int) -> tuple[int, int]:
    top = np.int32(2**31 - 1)
    low = top
    high = np.int32(0)
    wanted = np.uint8(node)
    for i in range(len(leaf)):
        value = x[i]
        low = min(low, value if leaf[i] == wanted else top)
        high = max(high, value if leaf[i] == wanted else np.int32(0))
    return int(low), int(high)


@compiled(fastmath=True)
def _below(x: Array, cut: int, residual: Array, leaf: Array, node: int) -> tuple[int, float]:
    count = 0
    total = 0.0
    wanted = np.uint8(node)
    for i in range(len(leaf)):
        inside = (leaf[i] == wanted) & (x[i] <= np.int32(cut))
        count += inside
        total += residual[i] * inside
    return count, total
