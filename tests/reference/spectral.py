import numpy as np
from scipy.linalg import eigh, null_space
from scipy.spatial.distance import cdist, pdist


def comparisons(matches, margins=True):
    n = len(matches.players)
    y = np.ones(len(matches)) if matches.outcome is None else matches.outcome
    w = np.ones(len(matches)) if matches.weight is None else matches.weight
    net, total = np.zeros((n, n)), np.zeros((n, n))
    np.add.at(net, (matches.a, matches.b), w * (y if margins else np.sign(y)))
    np.add.at(total, (matches.a, matches.b), w)
    return (net - net.T) / np.maximum(1, total + total.T), total + total.T


def standardised(X):
    return (X - X.mean(axis=0)) / X.std(axis=0)


def rbf(X, Y, length_scale):
    return np.exp(-cdist(X, Y, "sqeuclidean") / (2 * length_scale**2))


def median_distance(X):
    return np.median(pdist(X))


def root(K):
    values, vectors = np.linalg.eigh(K)
    kept = values > 1e-12 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])


def centring(n):
    return np.eye(n) - 1 / n


def similarity(C):
    return (len(C) + C @ C.T) / 2


def serial(C, K=0, lam=0):
    S, Z = similarity(C) + lam * K, null_space(np.ones((1, len(C))))
    laplacian = np.diag(S.sum(axis=1)) - S
    return Z @ np.linalg.eigh(Z.T @ laplacian @ Z)[1][:, 0]


def svd(C, normalize=False):
    scale = np.abs(C).sum(axis=1) ** -0.5 if normalize else np.ones(len(C))
    scaled, Z = scale[:, None] * C * scale, null_space(scale[None])
    return Z @ np.linalg.eigh(Z.T @ scaled @ scaled.T @ Z)[1][:, -1] / scale


def ridged(G, ridge):
    return G + ridge * np.linalg.eigvalsh(G)[-1] * np.eye(len(G))


def covariate_svd(C, features, ridge):
    """The scores, and β."""
    B = centring(len(C)) @ features
    beta = eigh(B.T @ C @ C.T @ B, ridged(B.T @ B, ridge))[1][:, -1]
    return B @ beta, beta


def canonical(C, features, ridge, match_ridge, kernel):
    """Both embeddings, from the paper's generalised eigenproblem."""
    H = centring(len(C))
    rows = H @ similarity(C) @ H
    P, Q = H @ features, H @ (root(rbf(rows, rows, median_distance(rows))) if kernel else rows)
    p, q = P.shape[1], Q.shape[1]
    cross = np.block([[np.zeros((p, p)), P.T @ Q], [Q.T @ P, np.zeros((q, q))]])
    own = np.block(
        [
            [ridged(P.T @ P, ridge), np.zeros((p, q))],
            [np.zeros((q, p)), ridged(Q.T @ Q, match_ridge)],
        ]
    )
    top = eigh(cross, own)[1][:, -1]
    return P @ top[:p], Q @ top[p:]


def centrality(C, totals, teleport, transitions="wins", K=None):
    """log π, for a walk from i to j at rates[i, j]."""
    n = len(C)
    if transitions == "wins":
        rates = (np.minimum(totals, 1) - C) / 2
    else:
        down = similarity(C) / (2 * n)
        rates = np.select([C < 0, C > 0], [1 - down, down])
    clock = rates.sum(axis=1).max()
    step = np.eye(n) + (rates - np.diag(rates.sum(axis=1))) / clock
    if K is not None:
        step = step @ (K / K.sum(axis=1, keepdims=True))
    jump = teleport / (clock + teleport)
    values, vectors = np.linalg.eig(((1 - jump) * step + jump / n).T)
    return np.log(np.abs(vectors[:, values.real.argmax()]))


def upsets(scores, matches):
    return (np.sign(scores[matches.a] - scores[matches.b]) * np.sign(matches.outcome) < 0).sum()


def oriented(scores, matches):
    def cost(r):
        return upsets(r, matches), -((r[matches.a] - r[matches.b]) * np.sign(matches.outcome)).sum()

    return min(scores, -scores, key=cost)
