"""The default model, put together from its terms. docs/mathematics.md states it."""

from specrank.model.design import design_for
from specrank.model.drifting import DriftingPosterior
from specrank.model.form import Form
from specrank.model.posterior import Posterior
from specrank.model.problem import Problem
from specrank.model.terms import MATCH_TERMS, PLAYER_TERMS
from specrank.model.terms.players import PlayerEffects


def posterior_of(problem: Problem, form: Form) -> Posterior:
    columns = [term for kind in PLAYER_TERMS if (term := kind.of(problem, form))]
    design = design_for(problem, form)
    effects = [effect for kind in MATCH_TERMS if (effect := kind.of(problem, design, form))]
    players = PlayerEffects.of(problem, design, form)
    parts = problem, design, players, columns, effects, form.lapse, True, form.unit * form.stretch
    if design.periods:
        return DriftingPosterior(*parts, form.legacy, form=form, periods=design.periods)
    return Posterior(*parts, form.legacy)
