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
_BLOCK = 32  # columns; with workspace for them, the reduction uses matrix products


def extreme_eigenvectors(part: Floats, total: Floats, n_pairs: int) -> Floats:
    """Problems × vectors × size: the w at each end of part·w = λ·total·w, with wᵀ·total·w = 1.

    Both are stacks of symmetric matrices, `total` positive definite. It is overwritten.
    """
    size = part.shape[-1]
    if size <= 4 * n_pairs:  # too small for a loop over LAPACK calls to pay
        whiteners = np.linalg.inv(np.linalg.cholesky(total))
        return _ends_of_all(whiteners @ part @ whiteners.swapaxes(1, 2), n_pairs) @ whiteners
    whiteners = total = np.ascontiguousarray(total)  # each, transposed, replaces its matrix
    for both in total:
        # The transpose of a symmetric matrix is itself in Fortran order, so nothing is copied.
        factor, failed = lapack.dpotrf(both.T, lower=1, overwrite_a=1)
        if failed:
            raise np.linalg.LinAlgError("the total covariance is not positive definite")
        lapack.dtrtri(factor, lower=1, overwrite_c=1)
    matrices = whiteners.swapaxes(1, 2) @ part @ whiteners
    return _ends(matrices, n_pairs) @ whiteners.swapaxes(1, 2)


def _ends(matrices: Floats, n_pairs: int) -> Floats:
    size = matrices.shape[-1]
    one_block, its_end = np.ones(size, np.int32), np.full(size, size, np.int32)
    ends = [(_BY_INDEX, 0, 0, first, first + n_pairs - 1) for first in (1, size - n_pairs + 1)]
    forms = [lapack.dsytrd(matrix.T, lower=1, lwork=_BLOCK * size) for matrix in matrices]
    values = np.array(
        [
            lapack.dstebz(diagonal, beside, *end, _EIGENVALUE_TOLERANCE, "E")[1][:n_pairs]
            for _, diagonal, beside, *_ in forms
            for end in ends
        ]
    ).reshape(len(matrices), -1)
    # Inverse iteration cannot tell apart eigenvalues that lie within a few tolerances.
    are_apart = np.diff(values).min(axis=1) > 100 * _EIGENVALUE_TOLERANCE
    vectors = np.empty((len(matrices), 2 * n_pairs, size))
    for index, (reflectors, diagonal, beside, scales, _) in enumerate(forms):
        if are_apart[index]:
            found, failed = lapack.dstein(diagonal, beside, values[index], one_block, its_end)
            if not failed:
                found[1:] = lapack.dormqr("L", "N", reflectors[1:, :-1], scales, found[1:], size)[0]
                vectors[index] = found.T
                continue
        vectors[index] = _ends_of_all(matrices[index], n_pairs)
    return vectors


def _ends_of_all(matrices: Floats, n_pairs: int) -> Floats:
    vectors = np.linalg.eigh(matrices)[1].swapaxes(-1, -2)
    if vectors.shape[-1] <= 2 * n_pairs:
        return vectors
    return vectors[..., np.r_[:n_pairs, -n_pairs:0], :]
