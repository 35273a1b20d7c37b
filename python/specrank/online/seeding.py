"""Live ratings that go on from a fitted model."""

import numpy as np

from specrank.data.arrays import NOTHING, Floats, mean
from specrank.data.columns import weights_of
from specrank.data.contests import groups_of, records_of
from specrank.data.conversion import MOST_CATEGORIES
from specrank.data.matches import kind_of
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.fitting.likelihood import Likelihood
from specrank.model.form import Form
from specrank.model.observations.wins import log_margins, widths
from specrank.model.problem import StandardErrors
from specrank.online.clock import clock_of
from specrank.online.state import EFFECTS, PLAYER, Fields, State
from specrank.results.history import last_played

_SETTLED = 1e15  # the weight of means that later games are not to move
_LEAST_VARIANCE, _HOME_VARIANCE = 1e-12, 1e-3


def require_likelihood(fit: Fit) -> None:
    if not isinstance(fit.method, Likelihood) or fit.estimate.nu:
        what = f"{fit.name} with draws='davidson'" if fit.estimate.nu else fit.name
        raise InputError(
            f"Live ratings cannot go on from {what}. Fit the default, or hybrid, bt, btlr or btgp."
        )


def state_of(fit: Fit, errors: StandardErrors | None) -> State:
    """Without `errors` it forecasts alike, but shows only each player's own doubt."""
    estimate, roster, last = fit.estimate, fit.matches.players, last_played(fit, None)
    deviations = None if errors is None else np.maximum(errors.scores**2, _LEAST_VARIANCE)
    header = State().header | _noise(fit) | _effects(fit, errors)
    header.update(
        clock=clock_of(fit.matches.date),
        has_races=kind_of(fit.matches) == "races",
        wear=0.0,
        rate=0.0,
        reversion=0.0,
        pooling=0.0,
        pooling_variance=0.0,
    )
    header["context"] = dict(zip(fit.matches.context_names, estimate.conditions, strict=False))
    header["start"] = header["now"] = np.fmax.reduce(last)
    is_active = fit.played > 0 if fit.played.any() else np.ones(len(roster), bool)

    if trajectory := estimate.trajectory:
        drift, lasts = trajectory.drift, trajectory.lasts
        since = np.nan_to_num(last - trajectory.times[lasts]).clip(0)
        decay = np.exp(-drift.reversion * since)
        base, own = trajectory.base - trajectory.level, decay * trajectory.own[lasts]
        variance = decay**2 * trajectory.variance[lasts] + drift.gained(since)
        first_variance = drift.first_variance + base[is_active].var()
        header.update(rate=drift.rate, reversion=drift.reversion, first_base=-trajectory.level)
        header.update(idle_scale=trajectory.idle_scale or 1.0, first_score=trajectory.debut)
        fading = np.exp(-2 * drift.reversion * np.nan_to_num(trajectory.now - last))
    else:
        base, own, fading = np.zeros(len(roster)), estimate.scores, np.ones(1)
        known = deviations if estimate.variance is None else estimate.variance
        assert known is not None
        variance, first_variance = known, own[is_active].var() + known[is_active].mean()
    header["first_variance"] = first_variance
    if not fit.uses_covariates:  # a listed player who has not played is then a stranger
        variance = np.where(is_active, variance, first_variance)

    wins, draws, losses = records_of(fit.matches).T
    columns = {"score": estimate.scores, "base": base, "own": own, "last": last, "blur": 0 * own}
    columns.update(wins=wins, draws=draws, losses=losses, group=1.0 * groups_of(fit.matches))
    columns["variance"] = variance = np.maximum(variance, _LEAST_VARIANCE)
    names = {} if fit.names is None else dict(zip(roster.tolist(), fit.names, strict=True))

    keys, *effects = (
        estimate.terms.get(n, NOTHING) for n in ("cells", "categories", "cell_variances")
    )
    cells = np.column_stack([*np.divmod(keys, MOST_CATEGORIES), *effects])
    if fit.matches.category is not None:
        header["categories"] = fit.matches.categories.tolist()
        header["cell_variance"] = fit.settings["category_scale"] ** 2

    def state() -> State:
        players = np.column_stack([columns[name] for name in PLAYER])
        return State.of(
            header, roster.tolist(), players, cells, {k: v for k, v in names.items() if v}
        )

    if deviations is not None:
        lacking = deviations - state().filter.players(np.nan, -1)[2][:, 1] ** 2
        columns["blur"] = np.maximum(lacking / np.maximum(fading, 1e-6), -0.999 * variance)
    return state()


def _noise(fit: Fit) -> Fields:
    """What a result weighs. Models from before format 3 counted margins in another way."""
    form = Form.of(fit.settings) if fit.name == "hybrid" else Form(epsilon=0.0, legacy=True)
    found = {"lapse": form.lapse, "attrition": form.attrition_share, "margin_weight": 0.0}
    found.update(duels=_SETTLED, decided=_SETTLED, margin=1.0, width=1.0, squared_width=1.0)
    if not form.legacy:
        found["noise"] = form.dispersion * form.unit
    if form.margins and not form.legacy and (outcome := fit.matches.outcome) is not None:
        weights, usual = weights_of(fit.matches) * (outcome != 0), form.margin_scale / 2
        width = mean(log_margins(outcome, form.margin_scale), weights)
        squares = 1 + mean(widths(fit.matches, form.margin_scale) ** 2, weights)
        found.update(margin=usual, width=width, squared_width=squares * width**2)
        found["margin_weight"] = form.margin_weight
    return found


def _effects(fit: Fit, errors: StandardErrors | None) -> Fields:
    """Home goes on being learned, as does an extra player's worth if the model has none."""
    estimate, found = fit.estimate, dict[str, float]()
    experience: Floats = np.zeros(3)
    if estimate.trajectory and estimate.trajectory.idle_scale:
        experience = estimate.trajectory.experience
    for name, effect in zip(EFFECTS[2:], experience, strict=True):
        found |= {name: effect, f"{name}_variance": 0.0}
    if estimate.home:
        variance = errors.home**2 if errors and errors.home else _HOME_VARIANCE
        found.update(home=estimate.home, home_variance=variance)
    if kind_of(fit.matches) == "teams":
        found["extra_player"] = estimate.conditions[-1]
        known = errors.conditions if errors else None
        found["extra_player_variance"] = 0.0 if known is None else min(known[-1] ** 2, 1.0)
    return found
