import numpy as np
import pytest
from scipy import optimize, sparse, special

import tieline

RANDOM = np.random.default_rng(1)
H = sparse.vstack([sparse.eye(12), sparse.random(48, 12, 0.3, random_state=1)]).tocsc()


def test_the_factor_solves_as_numpy_does():
    weights, z = RANDOM.uniform(0.5, 2, 60), RANDOM.normal(size=(70, 60))
    gain = H.toarray().T * weights @ H.toarray()
    factor = tieline.GainFactor(H, weights)
    np.testing.assert_allclose(factor.least_squares(z), np.linalg.solve(gain, H.T @ (weights * z).T).T, atol=1e-9)
    factor.refactor(weights, diagonal=3)
    np.testing.assert_allclose(factor.solve(z[0, :12]), np.linalg.solve(gain + 3 * np.eye(12), z[0, :12]), atol=1e-9)


def test_a_singular_gain_names_its_column():
    with pytest.raises(np.linalg.LinAlgError, match="column 12"):
        tieline.GainFactor(sparse.hstack([H, sparse.csr_matrix((60, 1))]))


def test_huber_reaches_scipys_minimum():
    z = RANDOM.standard_t(2, 60)
    fit = tieline.huber(H, z)
    least = optimize.minimize(lambda x: special.huber(1.34, z - H @ x).sum(), np.zeros(12)).fun
    assert fit.converged.all()
    assert special.huber(1.34, z - H @ fit.states[0]).sum() == pytest.approx(least, rel=1e-4) == fit.objective[0]
