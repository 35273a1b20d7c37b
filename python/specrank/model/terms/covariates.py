"""What a player's covariates say of their score: a linear part, and one that may bend."""

from specrank.data.arrays import Floats
from specrank.model.basis import Basis, Predictor
from specrank.model.form import Form
from specrank.model.problem import Problem
from specrank.model.terms.term import PlayerTerm, Scale


class Covariates(PlayerTerm):
    """Each has a scale of its own around the common one, so that a strong effect is not shrunk
    along with many idle ones."""

    name = "covariates"

    def __init__(self, basis: Basis) -> None:
        self.basis = basis

    @classmethod
    def of(cls, problem: Problem, form: Form) -> "Covariates | None":
        if form.linear_scale == 0:
            return None
        term = cls(problem.space.linear)
        factors = term.shared(1 if form.pooled else term.basis.features.columns)
        term.scales = [
            Scale("linear_scale", form.linear_scale, 0.5, 0.75, factors, 1 - form.pooled)
        ]
        return term

    def predictor(self, coefficients: Floats) -> Predictor:
        return self.basis.predictor(coefficients)


class Kernel(Covariates):
    name = "kernel"
    sparsity = 3.0

    @classmethod
    def of(cls, problem: Problem, form: Form) -> "Kernel | None":
        if form.kernel_scale == 0:
            return None
        assert not isinstance(form.length_scale, str)
        rank = form.n_components
        if rank == "auto":  # the other terms take up what a short factor misses
            rank = 128 if problem.size <= 20_000 else 64
        term = cls(problem.space.kernel(form.length_scale, problem.space.rank(rank)))
        term.scales = [
            Scale(
                "kernel_scale", form.kernel_scale, 0.5, factors=term.shared(), sparsity=cls.sparsity
            )
        ]
        return term
