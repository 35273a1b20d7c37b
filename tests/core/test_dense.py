"""The dense factorisations, through the whitener, at sizes around their blocks' edges."""

import numpy as np
import pytest

from specrank import _core

SIZES = [1, 2, 3, 31, 32, 33, 65, 97, 200]


def centred_gram(x):
    return (x - x.mean(axis=0)).T @ (x - x.mean(axis=0))


@pytest.mark.parametrize("columns", SIZES)
def test_a_ridge_gives_the_inverse_of_choleskys_factor(columns):
    x = np.random.default_rng(0).normal(size=(600, columns))
    gram = centred_gram(x)
    lower = np.linalg.cholesky(gram + 0.01 * np.linalg.eigvalsh(gram)[-1] * np.eye(columns))
    whitener = _core.Features(x, 1).whitener(0.01, 1)
    np.testing.assert_allclose(whitener, np.linalg.inv(lower).T, atol=1e-9)
    np.testing.assert_array_equal(_core.Features(x, 3).whitener(0.01, 3), whitener)


@pytest.mark.parametrize("columns", SIZES)
@pytest.mark.parametrize("kind", ["random", "low rank", "equal values", "graded", "blocks"])
def test_no_ridge_gives_the_eigenvectors_that_the_data_span(columns, kind):
    rng = np.random.default_rng(0)
    x, rank = rng.normal(size=(300, columns)), columns
    if kind == "low rank":
        rank = columns // 3 + 1
        x = x[:, :rank] @ rng.normal(size=(rank, columns))
    elif kind == "equal values":
        x = np.linalg.qr(x - x.mean(axis=0))[0]
    elif kind == "graded":
        x = x * np.geomspace(1, 1e-3, columns) @ np.linalg.qr(rng.normal(size=(columns,) * 2))[0]
    elif kind == "blocks":  # exact zeros beside the diagonal, and constant columns
        x = np.r_[np.eye(columns), -np.eye(columns)] * (np.arange(columns) % 3 != 1)
        rank = np.count_nonzero(x.any(axis=0))
    whitener = _core.Features(x, 1).whitener(0, 1)
    np.testing.assert_allclose(whitener.T @ centred_gram(x) @ whitener, np.eye(rank), atol=1e-6)
    np.testing.assert_array_equal(_core.Features(x, 3).whitener(0, 3), whitener)
