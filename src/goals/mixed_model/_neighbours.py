"""Vecchia's (1988) approximation of a process with the correlation exp(−distance / reach).

The rows are put in order along their longest axis, and each is predicted from its nearest earlier
ones. In time one neighbour makes that exact, and the process is AR(1).
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from goals.utils._types import Array

IN_SPACE = 12  # neighbours; further ones are screened off by these
LOOK_BACK = 3  # times √N rows, among which evenly spread sites have that many near ones
JITTER = 1e-9  # so that rows at one place can be told apart


class Neighbours:
    """`places` has a column for each coordinate. Rows of different clusters are never neighbours.

    `step` is the typical distance from a place to the nearest other one, and `span` the longest.
    """

    def __init__(self, places: Array, clusters: Array | None) -> None:
        rows, dimensions = places.shape
        groups = np.zeros(rows) if clusters is None else clusters
        longest_last = places.T[np.argsort(np.ptp(places, axis=0))]
        self.order = np.lexsort((*longest_last, groups))
        self.back = np.argsort(self.order)
        places, groups = places[self.order], groups[self.order]

        window = 1 if dimensions == 1 else max(int(LOOK_BACK * np.sqrt(rows)), IN_SPACE)
        earlier = np.arange(rows)[:, None] - np.arange(1, min(window, rows) + 1)
        apart = np.linalg.norm(places[earlier] - places[:, None], axis=2)
        apart[(earlier < 0) | (groups[earlier] != groups[:, None])] = np.inf
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :IN_SPACE]
        apart = np.take_along_axis(apart, nearest, axis=1)
        self._known = np.isfinite(apart)
        self._earlier = np.take_along_axis(earlier, nearest, axis=1)

        steps = apart[:, 0] if dimensions == 1 else _nearest_distances(places)
        steps = steps[np.isfinite(steps) & (steps > 0)]
        self.step = float(np.median(steps)) if len(steps) else 1.0
        self.span = max(float(np.ptp(places, axis=0).max()), self.step)
        self._apart = apart
        theirs = places[self._earlier]
        self._among = np.linalg.norm(theirs[:, :, None] - theirs[:, None], axis=3)
        either_unknown = ~(self._known[:, :, None] & self._known[:, None])
        self._among[either_unknown & ~np.eye(apart.shape[1], dtype=bool)] = np.inf

    def innovations(self, reach: float) -> tuple[csr_array, Array]:
        """B, which takes from each row in `order` what its neighbours predict; and the variances
        that this leaves of a process of variance 1."""
        rows, count = self._apart.shape
        with_own = np.exp(-self._apart / reach)
        among = np.exp(-self._among / reach) + JITTER * np.eye(count)
        slopes = np.linalg.solve(among, with_own[..., None])[..., 0]
        left = np.maximum(1 - np.sum(slopes * with_own, axis=1), 0)
        used = np.column_stack([self._known, np.ones(rows, dtype=bool)])
        values = np.column_stack([-slopes, np.ones(rows)])[used]
        columns = np.column_stack([self._earlier, np.arange(rows)])[used]
        starts = np.append(0, used.sum(axis=1).cumsum())
        return csr_array((values, columns, starts), (rows, rows)), left


def _nearest_distances(places: Array) -> Array:
    distinct = np.unique(places, axis=0)
    return KDTree(distinct).query(distinct, [2])[0][:, 0]
