import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh

from somabci.decoding.extreme_eigen import extreme_eigenvectors


def assert_solves(own, total, n_pairs):
    vectors = extreme_eigenvectors(own[None], total[None].copy(), n_pairs)[0]
    values = eigh(own, total, eigvals_only=True)
    values = values if len(values) <= 2 * n_pairs else values[np.r_[:n_pairs, -n_pairs:0]]
    np.testing.assert_allclose(vectors @ total @ vectors.T, np.eye(len(values)), atol=1e-9)
    np.testing.assert_allclose(vectors @ own, values[:, None] * vectors @ total, atol=1e-9)


@given(st.integers(0, 999), st.integers(1, 70), st.integers(1, 4))
def test_vectors_solve_the_problem_at_scipys_eigenvalues(seed, size, n_pairs):
    samples = np.random.default_rng(seed).standard_normal((2, size, 4 * size))
    own, rest = samples @ samples.swapaxes(1, 2) / size
    assert_solves(own, own + rest, n_pairs)


@given(st.integers(0, 999), st.sampled_from([0, 1e-12, 1e-8, 1e-6, 1e-5]), st.booleans())
def test_tied_eigenvalues_and_matrices_that_are_already_diagonal(seed, gap, rotated):
    rng = np.random.default_rng(seed)
    values = rng.uniform(0.2, 0.8, 20)
    values[rng.permutation(20)[:4]] = 0.1 + gap * np.arange(4)
    rotation = np.linalg.qr(rng.standard_normal((20, 20)))[0] if rotated else np.eye(20)
    assert_solves(rotation * values @ rotation.T, np.eye(20), 3)
