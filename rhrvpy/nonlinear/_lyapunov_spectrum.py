"""The Lyapunov spectrum, from local linear maps (Eckmann et al., 1986)."""

import math
from typing import Any

import numpy as np

from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats
from rhrvpy.nonlinear._parallel import in_chunks, spans
from rhrvpy.nonlinear._series import require_variation, takens

_TITLE = "Lyapunov spectrum"
_SINGULAR = 1e-10


def lyapunov_spectrum(
    values: Floats, dimension: int, exponents: int, neighbours: int, theiler: int
) -> Floats:
    """Per beat. Vectors of `dimension` find the neighbours; `exponents` of their values fit a map."""
    from scipy.spatial import KDTree

    stride, rest = divmod(dimension - 1, exponents - 1)
    if rest or not stride:
        raise HRVError(
            f"m - 1 must be a multiple of n_exponents - 1, but they are {dimension - 1} "
            f"and {exponents - 1}"
        )
    require_variation(values, dimension + stride + neighbours + 2 * theiler, f"the {_TITLE}")
    tree = KDTree(takens(values[:-stride], dimension, 1), leafsize=32)
    states = takens(values, exponents + 1, stride)

    def maps(span: tuple[int, int]) -> Floats:
        return _local_maps(tree, states, span, neighbours, theiler)

    rows = np.vstack(list(in_chunks(maps, spans(tree.n, 512), _TITLE)))
    return _mean_stretches(rows) / stride


def _local_maps(
    tree: Any, states: Floats, span: tuple[int, int], neighbours: int, theiler: int
) -> Floats:
    """For each vector, how its neighbours' next values depend on their present ones.

    Neighbours as near as the last one needed are all used, so their order decides nothing.
    """
    own, vectors = np.arange(*span), tree.data[slice(*span)]
    distances, found = tree.query(vectors, neighbours + 2 * theiler + 1, p=math.inf)
    distances[np.abs(found - own[:, None]) <= theiler] = math.inf
    balls = tree.query_ball_point(vectors, np.sort(distances)[:, neighbours - 1], p=math.inf)
    products = np.empty((own.size, states.shape[1], states.shape[1]))
    for centre, ball, out in zip(own, map(np.array, balls), products, strict=True):
        offsets = states[ball[np.abs(ball - centre) > theiler]] - states[centre]
        np.matmul(offsets.T, offsets, out=out)
    inverses = np.linalg.pinv(products[:, :-1, :-1], _SINGULAR, hermitian=True)
    return np.asarray(inverses @ products[:, :-1, -1:])[:, :, 0]


def _mean_stretches(rows: Floats) -> Floats:
    """Carry a frame through the maps, and average the logarithm of each axis's growth."""
    from scipy.linalg.lapack import dgeqrf, dorgqr

    frame, stretches = np.eye(rows.shape[1]), np.empty_like(rows)
    moved = np.empty_like(frame)
    for row, out in zip(rows, stretches, strict=True):
        moved[:-1], moved[-1] = frame[1:], row @ frame
        factors, reflectors, *_ = dgeqrf(moved)
        frame, out[:] = dorgqr(factors, reflectors)[0], factors.diagonal()
    usable = np.abs(stretches) > _SINGULAR
    if not usable.any(axis=0).all():
        warn("some Lyapunov exponents are NaN: the neighbours are all equal; use a larger m")
    with np.errstate(invalid="ignore"):
        return np.asarray(np.log(np.abs(np.where(usable, stretches, 1))).sum(0) / usable.sum(0))
