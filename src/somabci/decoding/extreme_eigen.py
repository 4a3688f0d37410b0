"""The few eigenvectors at each end of a generalised symmetric eigenproblem.

One reduction to tridiagonal form serves both ends, and only the wanted vectors are computed.
LAPACK's drivers would reduce once for each end, or compute all vectors.
"""

import operator
from functools import cache

import numpy as np
from scipy.linalg import blas, lapack

from somabci.common.arrays import Floats, Ints

# The eigenvalues lie in [0, 1] and only seed inverse iteration, which refines the vectors.
_EIGENVALUE_TOLERANCE = 1e-6
_BY_INDEX = 2
_BLOCK = 8  # columns; with workspace for them, the reduction uses matrix products


def extreme_eigenvectors(part: Floats, total: Floats, n_pairs: int) -> Floats:
    """Problems × vectors × size: the w at each end of part·w = λ·total·w, with wᵀ·total·w = 1.

    Both are stacks of symmetric matrices, `total` positive definite. It is overwritten.
    """
    size = part.shape[-1]
    if size <= 4 * n_pairs:  # too small for a loop over LAPACK calls to pay
        whiteners = np.linalg.inv(np.linalg.cholesky(total))
        return _ends_of_all(whiteners @ part @ whiteners.swapaxes(1, 2), n_pairs) @ whiteners
    vectors = np.empty((len(part), 2 * n_pairs, size))
    for index, (own, both) in enumerate(zip(part, total, strict=True)):
        # The transpose of a symmetric matrix is itself in Fortran order, so nothing is copied.
        factor, failed = lapack.dpotrf(both.T, lower=1, overwrite_a=1, clean=0)
        if failed:
            raise np.linalg.LinAlgError("the total covariance is not positive definite")
        half = blas.dtrsm(1, factor, own.T, side=1, lower=1, trans_a=1)
        # The result is symmetric, so the second solve can be from the right too, which is faster.
        matrix = blas.dtrsm(1, factor, half.T, side=1, lower=1, trans_a=1)
        vectors[index] = blas.dtrsm(1, factor, _ends(matrix, n_pairs), lower=1, trans_a=1).T
    return vectors


def _ends(matrix: Floats, n_pairs: int) -> Floats:
    """Size × vectors."""
    size = len(matrix)
    reflectors, diagonal, beside, scales, _ = lapack.dsytrd(matrix, lower=1, lwork=_BLOCK * size)
    values: list[float] = []
    for first in (1, size - n_pairs + 1):
        end = (_BY_INDEX, 0, 0, first, first + n_pairs - 1, _EIGENVALUE_TOLERANCE, "E")
        values += lapack.dstebz(diagonal, beside, *end)[1][:n_pairs].tolist()
    # Inverse iteration cannot tell apart eigenvalues that lie within a few tolerances.
    if min(map(operator.sub, values[1:], values)) > 100 * _EIGENVALUE_TOLERANCE:
        vectors, failed = lapack.dstein(diagonal, beside, values, *_one_block(size))
        if not failed:
            vectors[1:] = lapack.dormqr("L", "N", reflectors[1:, :-1], scales, vectors[1:], size)[0]
            return vectors
    return _ends_of_all(matrix, n_pairs).T


@cache
def _one_block(size: int) -> tuple[Ints, Ints]:
    """In LAPACK's terms: each eigenvalue's block, and where that block ends."""
    return np.ones(size, np.int32), np.full(size, size, np.int32)


def _ends_of_all(matrices: Floats, n_pairs: int) -> Floats:
    vectors = np.linalg.eigh(matrices)[1].swapaxes(-1, -2)
    if vectors.shape[-1] <= 2 * n_pairs:
        return vectors
    return vectors[..., np.r_[:n_pairs, -n_pairs:0], :]
