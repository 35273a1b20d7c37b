"""What each covariate, and playing at home, adds to a score."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from specrank._messages import listing, notice
from specrank.data.arrays import Floats, Mask, Rows
from specrank.data.contests import EXTRA_PLAYER, condition_names, conditions_of, groups_of
from specrank.data.encoding import Encoding
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.fitting.likelihood import Likelihood
from specrank.model.timeline import EXPERIENCE
from specrank.results import scales
from specrank.results.leaderboard import standard_errors

_SCHEMA = {"term": str, "effect": float, "std_error": float, "lower": float, "upper": float,
           "standardised": float, "scale": str, "against": str}  # fmt: skip


@dataclass(frozen=True)
class Contrasts:
    """A column's categories add up to a constant, so results identify only their differences."""

    baselines: Rows  # by encoded column: its commonest fellow category, or -1 for a number

    @classmethod
    def of(cls, encoding: Encoding) -> "Contrasts":
        baselines: list[int] = []
        for source in encoding.sources:
            shares = encoding.fill[len(baselines) :][: len(source.levels or [""])]
            baseline = -1 if source.levels is None else len(baselines) + int(shares.argmax())
            baselines += [baseline] * len(shares)
        return cls(np.array(baselines))

    def __call__(self, by_column: Floats) -> Floats:
        """Each entry or row, less that of its baseline."""
        padded = np.concatenate([by_column, np.zeros_like(by_column[:1])])
        return by_column - padded.take(self.baselines, axis=0)


def effects(fit: Fit, interval: float) -> pl.DataFrame:
    width = standard_errors(interval)
    if not isinstance(fit.method, Likelihood):
        raise InputError(
            f"{fit.name} has no likelihood, so its effects have no standard errors. "
            "Read coef_ if it has one, or use hybrid or btlr."
        )
    spread, scale = fit.uncertainty(), scales.view(fit).name
    terms = [] if spread.linear is None else _covariate_terms(fit, spread.linear)
    if spread.home is not None:
        terms.append(("home advantage", fit.estimate.home, spread.home, fit.estimate.home, None))
    if spread.conditions is not None:
        values, names = conditions_of(fit.matches), condition_names(fit.matches)
        for name, effect, error, column in zip(
            names, fit.estimate.conditions, spread.conditions, values.T, strict=True
        ):
            if column.any() or name != EXTRA_PLAYER:
                error = error if column.any() else np.inf
                terms.append((name, effect, error, effect * column.std(), None))
    if (trajectory := fit.estimate.trajectory) and spread.experience is not None:
        sizes = fit.timeline.experience(trajectory.idle_scale).std(axis=1) / np.sqrt(
            2
        )  # of one side's
        found = trajectory.experience
        terms += zip(EXPERIENCE, found, spread.experience, found * sizes, [None] * 3, strict=True)
    rows = [
        (
            term,
            effect,
            error,
            effect - width * error,
            effect + width * error,
            per_sd,
            scale,
            against,
        )
        for term, effect, error, per_sd, against in terms
    ]
    return pl.DataFrame(rows, _SCHEMA, orient="row")


def _covariate_terms(fit: Fit, root: Floats) -> list[tuple[str, float, float, float, str | None]]:
    encoding, predictor = fit.encoding, fit.estimate.predictor
    if encoding is None or fit.x is None or predictor is None or predictor.linear is None:
        return []
    contrasts, names = Contrasts.of(encoding), encoding.names
    effect = contrasts(predictor.linear)
    errors = np.linalg.norm(contrasts(root), axis=1) / encoding.scale
    unknown = np.isinf(encoding.scale)
    if fit.settings.get("alpha") == 0:  # a prior would have settled them
        unknown |= _unidentified(fit, fit.x, contrasts)
    if unknown.any():
        errors[unknown] = np.inf
        notice(
            f"The results cannot measure {listing(np.array(names)[unknown])}: each never differs "
            "between opponents, or follows from other covariates. Leave some out with drop=."
        )
    against = [names[i] if i >= 0 else None for i in contrasts.baselines]
    per_sd = effect * fit.x.std(axis=0)
    return list(zip(names, effect / encoding.scale, errors, per_sd, against, strict=True))


def _unidentified(fit: Fit, x: Floats, contrasts: Contrasts) -> Mask:
    """Those that move along a direction in which no two opponents differ."""
    differences = x - x[groups_of(fit.matches)]
    gram = differences.T @ differences
    size = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1))
    values, vectors = np.linalg.eigh(gram / np.outer(size, size))
    blind = vectors[:, values < 1e-11 * max(values[-1], 1)] / size[:, None]
    moved: Mask = np.linalg.norm(contrasts(blind), axis=1) * size > 1e-4
    return moved
