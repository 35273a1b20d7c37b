"""What a fitted model took into account, in words that need no statistics."""

from specrank._messages import listing
from specrank.fitting.fitted import Fit
from specrank.results.history import as_of


def explanation(fit: Fit) -> str:
    settings = fit.settings
    tuned = [n for n in fit.notes.get("tuned") or () if not isinstance(settings[n], bool)]
    values = ", ".join(f"{name} = {settings[name]:.3g}" for name in tuned)
    sentences = [f"Ranked with {fit.name}{f' ({values})' if values else ''}{_rivalry(fit)}"]
    if date := as_of(fit):
        fading = ", and recent results count for more" * bool(settings.get("drift"))
        sentences.append(f"Players are ranked as of {date}{fading}")
    elif half_life := settings.get("half_life"):
        sentences.append(f"A result counts half after {half_life:.3g} days")
    if used := _allowances(fit):
        listed = " and ".join(filter(None, [", ".join(used[:-1]), used[-1]]))
        sentences.append(f"It allows for {listed}")
    return ". ".join(sentences) + "."


def _rivalry(fit: Fit) -> str:
    has_lost = fit.ranker == "auto" and fit.name != "hybrid"
    return ", which picked more winners here than the usual model" * has_lost


def _allowances(fit: Fit) -> list[str]:
    settings = fit.settings if fit.name == "hybrid" else {}
    activity = "experience" if settings.get("idle_scale") else "how much each has played"
    used = {
        "what the player table says": fit.x is not None and fit.method.covariates != "ignored",
        "winning margins": settings.get("margins"),
        "home advantage": fit.estimate.home,
        listing(fit.matches.context_names): fit.matches.context_names,
        "who meets whom": settings.get("schedule"),
        activity: settings.get("activity"),
        "freak results": settings.get("epsilon"),
        "the bad luck that can put anyone last": settings.get("attrition"),
    }
    return [phrase for phrase, is_used in used.items() if is_used]
