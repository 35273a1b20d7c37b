"""specrank's algorithms in tuned NumPy and SciPy, and the paper's dense formulas.

Each takes the arrays and returns scores. Every choice here is the fastest of those tried at equal
accuracy: one triangle rather than the whole matrix, a warm start from C1, a short Lanczos basis,
and single precision for a league in which the core uses it.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh, lobpcg
from scipy.spatial.distance import cdist, pdist

RIDGE, MATCH_RIDGE, ALPHA, LAMBDA, LENGTH_SCALE = 0.01, 1.0, 0.5, 0.3, 4.0
TOLERANCE = {np.float64: 1e-6, np.float32: 1e-5}


def precision(players):
    return np.float32 if players > 50_000 else np.float64


class Comparisons:
    def __init__(self, data):
        a, b, n, self.dtype = data.a, data.b, data.n, precision(data.n)
        # Complex values sum the margins and count the matches in one conversion.
        values = np.full(len(a), 1j, np.result_type(self.dtype, np.complex64))
        np.multiply(data.y, np.sign(b - a), out=values.real, casting="unsafe")
        upper = sparse.csr_array((values, (np.minimum(a, b), np.maximum(a, b))), (n, n))
        upper.data = upper.data.real / upper.data.imag
        self.upper, self.lower = upper, upper.T
        self.balance = self(np.ones(n, self.dtype))

    def __call__(self, x):
        return self.upper @ x - self.lower @ x

    def square(self, x):
        return -self(self(x))

    def dense(self):
        return (self.upper - self.lower).toarray()


def centred(x):
    return x - x.mean(axis=0)


def standardised(X):
    return (centred(X) / X.std(axis=0)).astype(precision(len(X)))


def top(apply, start, basis):
    operator = LinearOperator((len(start),) * 2, apply, dtype=start.dtype)
    tolerance = TOLERANCE[start.dtype.type]
    return eigsh(operator, 1, which="LA", v0=start, ncv=basis, tol=tolerance)[1][:, 0]


def oriented(data, *candidates):
    votes = [np.sign((r[data.a] - r[data.b]) * data.y).sum() for r in candidates]
    best = np.argmax(np.abs(votes))
    return candidates[best] * np.sign(votes[best])


def nystroem(X, length_scale, rank):
    X = X / float(np.sqrt(2) * length_scale)
    landmarks = X[np.random.default_rng(0).choice(len(X), rank, replace=False)]
    block = X @ (2 * landmarks.T)
    block -= (X**2).sum(axis=1)[:, None]
    block -= (landmarks**2).sum(axis=1)
    np.exp(block, out=block)
    lower = np.linalg.cholesky(
        np.exp(-cdist(landmarks, landmarks, "sqeuclidean"))
        + 100 * np.finfo(X.dtype).eps * np.eye(rank)
    )
    trmm = linalg.get_blas_funcs("trmm", dtype=block.dtype)
    return trmm(1.0, np.linalg.inv(lower), block.T, lower=True, overwrite_b=True).T


def whitener(features, ridge):
    """Centres the features in place."""
    features -= features.mean(axis=0)
    values, vectors = np.linalg.eigh(features.T @ features)
    return vectors / np.sqrt(values + ridge * values[-1])


def svd(data):
    c = Comparisons(data)
    return oriented(data, top(lambda x: centred(c.square(centred(x))), c.balance, 6))


def serial(data, kernel=None):
    c = Comparisons(data)

    def similarity(x):
        return c.square(x) if kernel is None else c.square(x) + kernel @ (2 * LAMBDA * (x @ kernel))

    degree = similarity(np.ones(data.n, c.dtype))
    squares = sparse.csr_array((c.upper.data**2, c.upper.indices, c.upper.indptr), c.upper.shape)
    diagonal = degree - squares.sum(axis=0) - squares.sum(axis=1)
    # The core's preconditioner and start: the answer sits near the smallest diagonal entries.
    inverse = 1 / (diagonal - diagonal.min() + 0.05 * diagonal.std())
    start, tolerance = centred(c.balance * inverse**2), TOLERANCE[c.dtype] * abs(diagonal.min())

    def laplacian(x):
        x = centred(x[:, 0])
        return centred(degree * x - similarity(x))[:, None]

    def precondition(x):
        return centred(inverse * x[:, 0])[:, None]

    found = lobpcg(
        laplacian, start[:, None], M=precondition, largest=False, tol=10 * tolerance, maxiter=99
    )
    return oriented(data, found[1][:, 0])


def cserial(data):
    return serial(data, nystroem(standardised(data.X), LENGTH_SCALE, 256))


def svdc(data):
    c, features = Comparisons(data), standardised(data.X)
    whitened = features @ whitener(features, RIDGE)
    images = c(whitened)
    return oriented(data, whitened @ np.linalg.eigh(images.T @ images)[1][:, -1])


def svdk(data):
    c, features = Comparisons(data), nystroem(standardised(data.X), LENGTH_SCALE, 256)
    w = whitener(features, RIDGE)
    gamma = top(lambda g: c.square(features @ (w @ g)) @ features @ w, c.balance @ features @ w, 6)
    return oriented(data, features @ (w @ gamma))


def cc(data, kernel=False):
    c, features = Comparisons(data), standardised(data.X)
    features = nystroem(features, LENGTH_SCALE, 256) if kernel else features
    w = whitener(features, RIDGE)
    basis, profiles = np.empty((2, 8, data.n), c.dtype)
    vector = features @ (w @ (c.balance @ features @ w))
    for j in range(8):
        for _ in range(2):
            vector = vector - (basis[:j] @ vector) @ basis[:j]
        basis[j] = vector / np.linalg.norm(vector)
        profiles[j] = vector = centred(c.square(basis[j]))
    profiles = profiles.T
    if kernel:
        profiles = nystroem(profiles, 4 * np.median(pdist(profiles[:400])), 64)
    v = whitener(profiles, MATCH_RIDGE)
    left, _, right = np.linalg.svd(w.T @ (features.T @ profiles) @ v, full_matrices=False)
    return oriented(data, features @ (w @ left[:, 0]), profiles @ (v @ right[0]))


def kcc(data):
    return cc(data, kernel=True)


def _dense_kernel(data):
    X = standardised(data.X)
    return np.exp(cdist(X, X, "sqeuclidean") / (-2 * LENGTH_SCALE**2))


def dense_cserial(data):
    C = Comparisons(data).dense()
    S = (data.n + C @ C.T) / 2 + LAMBDA * _dense_kernel(data)
    return oriented(data, linalg.eigh(np.diag(S.sum(axis=1)) - S, subset_by_index=(1, 1))[1][:, 0])


def dense_svdk(data):
    C, features = (
        Comparisons(data).dense(),
        centred(np.linalg.cholesky(_dense_kernel(data) + 1e-9 * np.eye(data.n))),
    )
    gram, images = features.T @ features, C.T @ features
    gram += RIDGE * eigsh(gram, 1, return_eigenvectors=False)[0] * np.eye(data.n)
    last = (data.n - 1, data.n - 1)
    return oriented(
        data, features @ linalg.eigh(images.T @ images, gram, subset_by_index=last)[1][:, 0]
    )
