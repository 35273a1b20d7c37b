"""What a fitted model took into account, in words that need no statistics."""

from specrank._messages import listing
from specrank.fitting.fitted import Fit
from specrank.results.history import as_of

_BY_TABLE = "which scores players by what the player table says"
_PRINCIPLES = {
    name: principle
    for names, principle in {
        "hybrid bt": "in which a win counts for more the stronger the opponent",
        "btlr btgp svdc svdk": _BY_TABLE,
        "elo glicko2": "which moves two ratings after each match",
        "svd": "which finds the order that best fits the margins",
        "serial cserial cc kcc": "which puts players with like results side by side",
        "rc rrc": "which passes credit from losers to winners",
    }.items()
    for name in names.split()
}


def explanation(fit: Fit) -> str:
    settings = fit.settings
    usual = "the usual model, " * (fit.name == "hybrid")
    sentences = [f"Ranked with {fit.name}, {usual}{_PRINCIPLES[fit.name]}{_rivalry(fit)}"]
    if date := as_of(fit):
        fading = ", and recent results count for more" * bool(settings.get("drift"))
        sentences.append(f"Players are ranked as of {date}{fading}")
    elif half_life := settings.get("half_life"):
        sentences.append(f"A result counts half after {half_life:.3g} days")
    if used := _allowances(fit):
        listed = " and ".join(filter(None, [", ".join(used[:-1]), used[-1]]))
        sentences.append(f"It allows for {listed}")
    if fit.matches.cluster is not None:
        sentences.append("Intervals allow for the clusters")
    return ". ".join(sentences) + "."


def _rivalry(fit: Fit) -> str:
    has_lost = fit.ranker == "auto" and fit.name != "hybrid"
    return ". It picked more winners here than the usual model" * has_lost


def _allowances(fit: Fit) -> list[str]:
    settings = fit.settings if fit.name == "hybrid" else {}
    activity = "experience" if settings.get("idle_scale") else "how much each has played"
    used = {
        "what the player table says": fit.uses_covariates and _PRINCIPLES[fit.name] != _BY_TABLE,
        "winning margins": settings.get("margins"),
        "home advantage": fit.estimate.home,
        listing(fit.matches.context_names): fit.matches.context_names,
        "the level of opponent that each player is given": settings.get("schedule"),
        activity: settings.get("activity"),
        "each player's strong and weak categories": settings.get("category_scale"),
        "which kinds of player beat which": settings.get("matchup_scale"),
        "the given offsets": fit.matches.offset is not None,
        "freak results": settings.get("epsilon"),
        "the bad luck that can put anyone last": settings.get("attrition"),
    }
    return [phrase for phrase, is_used in used.items() if is_used]
