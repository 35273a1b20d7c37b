"""Tables in which more than two players take part in a contest."""

from specrank._messages import listing, notice, quoted
from specrank.errors import InputError
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.sample import Column, Sample
from specrank.io.layouts.words import MARKS, name_words, word_set

_PLACES = {"position", "pos", "place", "placing", "placement", "finish", "rank"}
_EVENTS = {"race", "event", "game", "match", "heat", "contest", "round", "ballot", "voter", "judge"}
_ANY_MARK = {word for sides in MARKS.values() for side in sides for word in side}


def players_beside(sample: Sample, layout: Layout) -> list[str]:
    """The sides, with any columns that hold more players of the same pool in each row."""
    first, headed = sample[layout.a], sample.table.headed
    members = [first, sample[layout.b]]
    pool = first.distinct | members[1].distinct
    for column in sample.others(layout.a, layout.b)[:200]:
        if not column.given or column.is_numeric != first.is_numeric:
            continue
        is_numbered = headed and _skeleton(column) == _skeleton(first) and _has_number(column)
        is_pooled = not column.is_numeric and (
            2 * sum(cell in pool for cell in column.given) >= len(column.given)
            and word_set(column.name).isdisjoint({"next", "previous", "prev", "last"})
        )
        is_another = all(column.equals(member).mean() <= 0.05 for member in members)
        if is_another and (
            is_pooled or (is_numbered and (column.is_numeric or column.holds_names))
        ):
            members.append(column)
    return [member.name for member in sorted(members, key=lambda member: member.position)]


def _skeleton(column: Column) -> tuple[str, ...]:
    """A name's words without its side and its number."""
    return tuple(w for w in name_words(column.name) if not (w in _ANY_MARK or w.isdigit()))


def _has_number(column: Column) -> bool:
    return any(word.isdigit() for word in name_words(column.name)) and (
        bool(_skeleton(column)) or not column.is_numeric
    )


def check_for_teams(sample: Sample, layout: Layout) -> None:
    members = players_beside(sample, layout)
    if len(members) < 4:
        return
    found = (
        f"{sample.table.source} looks like doubles or teams: {listing(members, 8)} hold players."
    )
    if not layout.as_given:
        raise InputError(
            f"{found} specrank ranks matches of two players. To rank each team as one, join its "
            "names into one column."
        )
    notice(f"{found} Only {quoted(layout.a)} and {quoted(layout.b)} are ranked.")


def check_for_races(sample: Sample) -> None:
    """One row a finisher: the places start again with each event."""
    columns = sample.others()
    places = [c for c in columns if word_set(c.name) & _PLACES and c.is_numeric and 1 in c.numbers]
    events = [c for c in columns if word_set(c.name) & _EVENTS and len(c.distinct) < len(c.given)]
    if places and events:
        raise InputError(
            f"{sample.table.source} looks like races, with one row a finisher: "
            f"{quoted(places[0].name)} holds the places in each {quoted(events[0].name)}. specrank "
            "ranks matches of two players; give one row for each pair that met."
        )
