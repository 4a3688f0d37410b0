"""The few eigenvectors at each end of a generalised symmetric eigenproblem.

One reduction to tridiagonal form serves both ends, and only the wanted vectors are computed.
LAPACK's drivers would reduce once for each end, or compute all vectors.
"""

import numpy as np
from scipy.linalg import lapack

from somabci.common.arrays import Floats

# The eigenvalues lie in [0, 1] and only seed inverse iteration, which refines the vectors.
_EIGENVALUE_TOLERANCE = 1e-8
_BY_INDEX = 2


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
        factor, failed = lapack.dpotrf(both.T, lower=1, overwrite_a=1)
        if failed:
            raise np.linalg.LinAlgError("the total covariance is not positive definite")
        whitener, _ = lapack.dtrtri(factor, lower=1, overwrite_c=1)
        vectors[index] = _ends(whitener @ own @ whitener.T, n_pairs) @ whitener
    return vectors


def _ends(matrix: Floats, n_pairs: int) -> Floats:
    size = len(matrix)
    reflectors, diagonal, beside, scales, _ = lapack.dsytrd(matrix.T, lower=1)
    values = np.empty(2 * n_pairs)
    for half, first in ((values[:n_pairs], 1), (values[n_pairs:], size - n_pairs + 1)):
        half[:] = lapack.dstebz(
            diagonal,
            beside,
            _BY_INDEX,
            0,
            0,
            first,
            first + n_pairs - 1,
            _EIGENVALUE_TOLERANCE,
            "E",
        )[1][:n_pairs]
    # Inverse iteration cannot tell apart eigenvalues that lie within a few tolerances.
    if (values[1:] - values[:-1]).min() > 100 * _EIGENVALUE_TOLERANCE:
        one_block, its_end = np.ones(size, np.int32), np.full(size, size, np.int32)
        vectors, failed = lapack.dstein(diagonal, beside, values, one_block, its_end)
        if not failed:
            vectors[1:] = lapack.dormqr("L", "N", reflectors[1:, :-1], scales, vectors[1:], size)[0]
            return vectors.T
    return _ends_of_all(matrix, n_pairs)


def _ends_of_all(matrices: Floats, n_pairs: int) -> Floats:
    vectors = np.linalg.eigh(matrices)[1].swapaxes(-1, -2)
    if vectors.shape[-1] <= 2 * n_pairs:
        return vectors
    return vectors[..., np.r_[:n_pairs, -n_pairs:0], :]
