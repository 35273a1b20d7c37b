"""What specrank raises and warns."""


class InputError(ValueError):
    """The data or a setting is wrong. The message names the cause, the place and the remedy."""


class ConvergenceError(RuntimeError):
    """A solver could not reach an answer that passes its check."""


class RankingWarning(UserWarning):
    """Something about the data or the result that is worth knowing."""
