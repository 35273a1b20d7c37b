"""The interface that every ranker offers."""

from __future__ import annotations

import copy
import dataclasses
import os
from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar, Literal, TypeVar

from specrank._files import FilePath
from specrank._messages import notice, suggestion
from specrank._progress import progress_if_slow
from specrank.data.arrays import Floats, Labels, read_only
from specrank.data.cluster.shards import Sharded, require_local
from specrank.data.contests import records_of
from specrank.data.covariates import Aligned
from specrank.data.encoding import Encoding
from specrank.data.matches import Matches, altered, kind_of, origin_of, snapshot
from specrank.data.rosters import completed_names
from specrank.errors import InputError
from specrank.fitting.fitted import Fit
from specrank.fitting.method import Method, Tuned
from specrank.fitting.updating import updated
from specrank.model.basis import check_similarity
from specrank.model.problem import make_problem
from specrank.model.settings import Settings, Tunable, checked
from specrank.rankers.decisions import Decisions
from specrank.rankers.suitability import require_matches, require_shardable, require_suitable
from specrank.results import diagnostics, pairings, scales, scoring
from specrank.results.diagnostics import Diagnostics
from specrank.results.history import as_of
from specrank.saving import storage

R = TypeVar("R", bound="Ranker")


class NotFittedError(InputError, AttributeError):
    """Also an AttributeError, so that hasattr(ranker, "scores_") is False before fit."""


@dataclass(kw_only=True, eq=False, repr=False)
class Ranker(Decisions):
    """The base of every method. It follows scikit-learn's conventions.

    Parameters
    ----------
    n_threads
        None uses every core, up to 16. The results do not depend on it.
    random_state
        Seeds the folds, the kernel's landmarks and the intervals.
    warm_start
        Fitting again starts from the last scores, and keeps the settings that were tuned then.
    """

    n_threads: int | None = None
    random_state: int = 0
    warm_start: bool = False

    _method: ClassVar[Method]

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def set_params(self: R, **params: Any) -> R:
        known = self.get_params()
        for name in params.keys() - known.keys():
            raise InputError(
                f"{name_of(self)} has no setting {name}=.{suggestion(name, known)} "
                f"It takes {', '.join(f'{setting}=' for setting in sorted(known))}."
            )
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        changed = [
            f"{field.name}={getattr(self, field.name)!r}"
            for field in dataclasses.fields(self)
            if repr(getattr(self, field.name)) != repr(field.default)
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_is_fitted__(self) -> bool:
        return "_fit" in vars(self)

    def __sklearn_tags__(self) -> Any:
        utils = import_module("sklearn.utils")  # only scikit-learn asks
        return utils.Tags(estimator_type=None, target_tags=utils.TargetTags(required=False))

    def _repr_html_(self) -> str | None:
        from specrank.results.notebook import summary_html

        return summary_html(fit_of(self)) if "_fit" in vars(self) else None

    def fit(self: R, matches: Matches, X: Any = None) -> R:
        """Rank the players. X is an array in roster order, or a table keyed by player."""
        require_matches(matches)
        require_suitable(self._method, name_of(self), matches)
        params = checked(self.get_params())
        if isinstance(matches, Sharded):
            require_shardable(self._method, name_of(self), params, matches)
            records_of(matches)  # which the board needs, after the cluster has gone
        aligned = Aligned.to(matches, X)
        encoding, x = self._encode(aligned, params)
        problem = make_problem(matches, x, params)
        with progress_if_slow("Ranking"):
            tuned = self._carried_over(matches, encoding, params) or self._method.tune(
                problem, params
            )
            problem.forget("folds")  # each holds a copy of the matches
            method = tuned.method or self._method
            estimate = tuned.start if tuned.is_solved else None
            estimate = estimate or method.solve(problem, tuned.settings, tuned.start)
        settings = {**tuned.settings, **estimate.settings}
        kept = altered(matches) if isinstance(matches, Sharded) else snapshot(matches)
        fit = Fit(name_of(self), params, method, settings, kept, estimate, encoding, x)
        fit.names, fit.notes = completed_names(aligned.names(), matches), tuned.notes
        fit.frame_kind = origin_of(matches).frame_kind or aligned.frame_kind
        fit.calibrated = tuned.link
        with_fit(self, fit)
        diagnostics.warn(fit)
        return self

    def update(self: R, more_matches: Any, X: Any = None) -> R:
        """Add results, and any new players, without tuning again.

        They are Matches; or a file or data frame, which is read as the first results were.
        New players go to the end of the roster. X holds their covariates: a table keyed by player,
        or an array with a row for each of them or for everyone.
        """
        require_local(fit_of(self).matches, "update")
        if (
            isinstance(more_matches, str | os.PathLike)
            or hasattr(more_matches, "columns")
            or hasattr(more_matches, "read")
        ):
            from specrank.io.reader import Reader

            more_matches = Reader(
                more_matches, remembered=origin_of(fit_of(self).matches).schema
            ).matches()
        require_matches(more_matches)
        require_local(more_matches, "update")
        require_suitable(fit_of(self).method, fit_of(self).name, more_matches)
        with progress_if_slow("Updating"):
            with_fit(self, updated(fit_of(self), more_matches, X))
        diagnostics.warn(fit_of(self))
        return self

    def _fitted(self) -> Fit:
        return fit_of(self)

    def _encode(self, aligned: Aligned, params: Settings) -> tuple[Encoding | None, Floats | None]:
        if self._method.covariates == "ignored":
            return None, None
        if params.get("kernel") == "precomputed":
            return None, check_similarity(aligned.array).copy()
        learned = aligned.learn(params.get("standardize", True))
        if learned is None and self._method.covariates == "required":
            cause = "the player table has no usable column" if aligned else "none were given"
            raise InputError(
                f"{name_of(self)} needs covariates, but {cause}. "
                "Give them as players=, or use the method 'auto'."
            )
        return learned or (None, None)

    def _carried_over(
        self, matches: Matches, encoding: Encoding | None, params: Settings
    ) -> Tuned | None:
        """What a warm start takes from the last fit."""
        last = vars(self).get("_fit")
        if not (params["warm_start"] and isinstance(last, Fit)):
            return None
        same = {**last.params, "warm_start": True, "n_threads": params["n_threads"]}
        if (last.matches.date is None) != (matches.date is None):
            return None
        if (kind_of(last.matches), last.matches.context_names) != (
            kind_of(matches),
            matches.context_names,
        ):
            return None
        if last.settings.get("legacy") or (last.matches.category is None) != (
            matches.category is None
        ):
            return None
        if last.name == "hybrid" and not pairings.agreement(last, last.matches)[1]:
            return None  # its results had no upsets to set a scale by
        if same != params or (last.encoding and last.encoding.names) != (
            encoding and encoding.names
        ):
            return None
        return last.continued(matches, params["n_threads"])

    @property
    def players_(self) -> Labels:
        """The roster."""
        return read_only(fit_of(self).matches.players)

    @property
    def scores_(self) -> Floats:
        """One score a player, in roster order: centred, and higher is better. It is a copy."""
        return fit_of(self).estimate.scores.copy()

    @scores_.setter
    def scores_(self, scores: Floats) -> None:
        notice("scores_ is a copy, so the model is unchanged. Keep rescaled scores in a variable.")

    @property
    def scale_(self) -> str:
        """What the scores measure: "log-odds", "log-probability" or "standardised".

        Where results are sometimes flipped, it is such as "log-odds capped at 94%".
        """
        return scales.view(fit_of(self)).name

    @property
    def info_(self) -> dict[str, Any]:
        """The method used, the solver's iterations and residual, and the settings chosen."""
        fit = fit_of(self)
        chosen = {k: v for k, v in fit.settings.items() if k not in Ranker().get_params()}
        solver = {"iterations": fit.estimate.iterations, "residual": fit.estimate.residual}
        if fit.estimate.upset_rate is not None:
            solver["upset_rate"] = fit.estimate.upset_rate
        if fit.estimate.nu:
            solver["nu"] = fit.estimate.nu
        notes = copy.deepcopy(fit.notes)
        if date := as_of(fit):
            notes["as_of"] = date
            if "reason" in notes:
                notes["reason"] += f"; players are ranked as of {date}"
        return {"method": fit.name, "scale": self.scale_, **solver, **chosen, **notes}

    @property
    def coef_(self) -> Floats:
        """The score that one unit of each covariate adds, in the order of `feature_names_`."""
        fit = fit_of(self)
        if fit.coefficients is None:
            raise AttributeError(f"This {fit.name} model has no linear part, so no coef_.")
        return fit.coefficients

    @property
    def feature_names_(self) -> list[str]:
        """The encoded covariates; a category appears as "column=value"."""
        encoding = fit_of(self).encoding
        return encoding.names if encoding else []

    @property
    def home_advantage_(self) -> float:
        """What playing at home adds to a score; 0 if the matches have no home side."""
        if fit_of(self).method.scale != "log-odds":
            raise AttributeError(
                f"{fit_of(self).name} is not a likelihood model: no home_advantage_."
            )
        return fit_of(self).estimate.home

    def predict(self, X: Any) -> Floats:
        """Scores from covariates alone, one a row of X, on the scale of `scores_`.

        With kernel="precomputed", a row holds a newcomer's similarity to each fitted player.
        """
        return scoring.predict(fit_of(self), X)

    def score(self, matches: Matches) -> float:
        """The share of decided matches that the favourite won. Equal scores count half."""
        fit = fit_of(self)
        require_matches(matches)
        require_local(matches, "score")
        return pairings.accuracy(fit, matches)

    def win_probability(
        self,
        a: Any,
        b: Any,
        date: Any = None,
        *,
        home: Any = 0,
        newcomers: Any = None,
        category: Any = None,
        offset: Any = 0,
    ) -> Any:
        """The calibrated probability that a beats b, a draw counting half.

        `a` and `b` are labels, or sequences of labels or of line-ups. `home` is +1 where a is at
        home and -1 where b is. `newcomers` is a table of covariates keyed by player, for labels
        outside the roster. Where scores move, `date` says when: by default, at the last match.
        `category` and `offset` are as in Matches, and may be one for all.
        """
        return pairings.win_probability(fit_of(self), a, b, home, newcomers, date, category, offset)

    def forecast(self, matches: Any, *, newcomers: Any = None) -> Any:
        """A data frame of each match's `win`, `draw` and `loss` for a, at its date and context.

        `matches` may also be a table, a file or a list of pairs, with the home side first; or a
        list of the players in one race. Where margins were fitted, `margin` is a's expected one.
        For races it has each finisher's `row`, `player`, `win` and `expected_place`. The matches'
        own results are not used. Unknown players are scored from `newcomers`, or count as average.
        """
        from specrank.results.forecasting import forecast, named_forecast

        if isinstance(matches, Matches):
            require_matches(matches)
            require_local(matches, "forecast")
            return self._frame(forecast(fit_of(self), matches, newcomers))
        from specrank.planning.fixtures import contests_to_come

        contests = contests_to_come(fit_of(self), matches)
        return self._frame(named_forecast(fit_of(self), contests, newcomers))

    def leaderboard(
        self,
        interval: float | None = None,
        *,
        scale: Literal["elo"] | None = None,
        n_jobs: int | None = None,
        at: Any = None,
        min_matches: float | None = None,
        active_since: Any = None,
        category: Any = None,
        joint: bool = False,
        tiers: bool = False,
    ) -> Any:
        """The players from best to worst, as a data frame: pandas if that went in, else Polars.

        `interval`, such as 0.95, adds bounds on each score and the range of plausible ranks.
        `scale="elo"` suits likelihood models. `n_jobs` spreads a bootstrap over processes.
        `at` gives the board as of a date. `min_matches` and `active_since` (a date) leave players
        out, and the rest are ranked among themselves. `category` gives the scores and the records
        in that one. With `joint`, the ranges of ranks all hold at once. `tiers` adds a column of
        groups that the data can tell apart. Both take the level 0.95, if `interval` gives none.
        """
        from specrank.results.leaderboard import Selection, standings

        selection = Selection(at, min_matches, active_since, category, joint, tiers)
        return self._frame(standings(fit_of(self), interval, scale, n_jobs, selection))

    def history(
        self,
        players: Any = None,
        interval: float | None = None,
        *,
        scale: Literal["elo"] | None = None,
    ) -> Any:
        """Each player's score after each date on which they played, as a data frame.

        `players` is a label or several; by default everyone. Where scores drift, the whole league's
        results have a say in each, later ones too.
        """
        from specrank.results.leaderboard import history

        return self._frame(history(fit_of(self), players, interval, scale))

    def effects(self, interval: float = 0.95) -> Any:
        """The effects of covariates, home and context, with standard errors, as a data frame.

        A category is measured against its column's commonest, which the column `against` names.
        """
        from specrank.results.effects import effects

        fit = fit_of(self)
        table = effects(fit, interval)
        diagnostics.warn_of_missing_skill(fit)
        return self._frame(table)

    def diagnostics(self) -> Diagnostics:
        """What the data cannot say. Print the result for plain words."""
        require_local(fit_of(self).matches, "diagnostics")
        return diagnostics.diagnose(fit_of(self))

    def save(self, path: FilePath) -> None:
        """Write the model, with its matches and covariates, to one file that `load` reads."""
        require_local(fit_of(self).matches, "save")
        storage.save(fit_of(self), path)


@dataclass(kw_only=True, eq=False, repr=False)
class KernelRanker(Ranker):
    """A ranker that uses covariates.

    Parameters
    ----------
    length_scale
        ℓ in k(x, x') = exp(-‖x - x'‖² / 2ℓ²): a number, "median" or "cv".
    n_components
        The rank of the kernel's factor. None is exact; "auto" is exact for small leagues.
    standardize
        Whether to give each numeric covariate mean 0 and variance 1.
    """

    length_scale: Tunable | Literal["median"] = "cv"
    n_components: int | Literal["auto"] | None = "auto"
    standardize: bool = True


# What the rest of the package needs of a ranker. These are functions, so that the classes show
# users only what is theirs.


def method_of(ranker: Ranker) -> Method:
    return ranker._method  # noqa: SLF001


def name_of(ranker: Ranker) -> str:
    return method_of(ranker).name(ranker.get_params())


def fit_of(ranker: Ranker) -> Fit:
    fit: Fit | None = vars(ranker).get("_fit")
    if fit is None:
        raise NotFittedError(f"This {type(ranker).__name__} is not fitted. Call fit(matches).")
    return fit


def with_fit(ranker: R, fit: Fit) -> R:
    vars(ranker)["_fit"] = fit
    return ranker
