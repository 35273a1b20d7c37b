"""Other packages from PyPI, each given its input in the cheapest form that it accepts."""

import numpy as np
from scipy import optimize, sparse

from bench.baselines import ALPHA


def win_matrix(data):
    """Row over column, a draw counting half a win each way."""
    share = (np.sign(data.y) + 1) / 2
    cells = np.concatenate([data.a, data.b]), np.concatenate([data.b, data.a])
    wins = np.concatenate([share, 1 - share])
    return sparse.csr_matrix(
        (wins[wins > 0], (cells[0][wins > 0], cells[1][wins > 0])), (data.n, data.n)
    )


def choix(data, alpha=1e-3):
    """Its fastest method, which needs a players × players array."""
    import choix

    return choix.ilsr_pairwise_dense(win_matrix(data).toarray(), alpha, max_iter=1_000, tol=1e-4)


def choix_mm(data):
    """Its method for a large league."""
    import choix

    won = data.y > 0
    pairs = np.where(won, data.a, data.b).tolist(), np.where(won, data.b, data.a).tolist()
    return choix.mm_pairwise(data.n, list(zip(*pairs, strict=True)), alpha=0.1, tol=1e-2)


def scikit_learn(data):
    """Sparse logistic regression. Newton–CG is its fastest solver here, but stalls in floats."""
    from sklearn.linear_model import LogisticRegression

    count = len(data.a)
    signs = np.tile([1.0, -1.0], count)
    columns = np.column_stack([data.a, data.b]).ravel()
    starts = np.arange(0, 2 * count + 1, 2, dtype=np.int32)
    design = sparse.csr_array((signs, columns, starts), (count, data.n))
    model = LogisticRegression(
        C=1 / ALPHA, fit_intercept=False, solver="newton-cg", tol=0.02 / count
    )
    return model.fit(design, data.y > 0).coef_[0]


def evalica(data, prior_draws=4.0):
    """It has no penalty of its own, so `prior_draws` adds draws against one extra player.

    Without them an undefeated player breaks its iteration, and with fewer it takes longer.
    """
    import evalica
    import pandas as pd

    verdicts = np.array([evalica.Winner.Y, evalica.Winner.Draw, evalica.Winner.X], object)
    a, b, y, weights, n = data.a, data.b, np.sign(data.y).astype(int), None, data.n
    if prior_draws:
        weights = [1.0] * len(a) + [prior_draws] * n
        a, b, y = (
            np.append(a, np.arange(n)),
            np.append(b, np.full(n, n)),
            np.append(y, np.zeros(n, int)),
        )
    index = pd.RangeIndex(n + bool(prior_draws))
    result = evalica.bradley_terry(a.tolist(), b.tolist(), verdicts[y + 1].tolist(), index, weights)
    return np.log(result.scores.sort_index().to_numpy()[:n].clip(1e-300))


def springrank(data, alpha=1.0):
    from springrank import SpringRank

    return SpringRank(alpha).fit(win_matrix(data)).ranks


def springrank_log_odds(data, alpha):
    """Scaled by the likeliest inverse temperature, as its get_beta() finds it but far sooner."""
    ranks = springrank(data, alpha)
    gaps, results = ranks[data.a] - ranks[data.b], np.sign(data.y)

    def slope(beta):
        return gaps @ (results - np.tanh(beta * gaps))

    return 2 * ranks * (20 if slope(20) > 0 else optimize.brentq(slope, 0.01, 20))


def arena_rank(data):
    """Only its fit: the data set is built straight from the arrays, without pandas."""
    import jax.numpy as jnp
    from arena_rank.models.bradley_terry import BradleyTerry
    from arena_rank.utils.data_utils import PairDataset

    ones = jnp.ones(len(data.a))
    pairs, outcomes = (
        jnp.asarray(np.column_stack([data.a, data.b])),
        jnp.asarray((np.sign(data.y) + 1) / 2),
    )
    model = BradleyTerry(data.n)
    model.fit(PairDataset(list(range(data.n)), pairs, outcomes, ones, ones, ones))
    return np.asarray(model.params["ratings"])


def arena_rank_less_compiling(data):
    """It compiles anew for every fit. JAX reports how long that takes, and it is left out here."""
    from jax import monitoring

    def leave_out(event, seconds, **_):
        data.left_out += seconds * event.startswith("/jax/core/compile/")

    monitoring.clear_event_listeners()
    monitoring.register_event_duration_secs_listener(leave_out)
    return arena_rank(data)
