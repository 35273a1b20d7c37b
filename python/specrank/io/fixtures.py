"""Reading pairs of players who have yet to meet."""

from typing import Any

import numpy as np

from specrank._messages import count, notice, quoted, say
from specrank.data.arrays import Labels
from specrank.data.frames.table import is_unnamed
from specrank.errors import InputError
from specrank.io.layouts.extras import with_extras
from specrank.io.layouts.given import Given
from specrank.io.layouts.layout import Layout
from specrank.io.layouts.recognition import Recognition
from specrank.io.rows.extraction import Extraction, Leniency
from specrank.io.tables.formats import read_table
from specrank.io.tables.grid import Form


def read_fixtures(
    source: Any, a: str | None, b: str | None, form: Form, roster: Labels, home: bool | None
) -> tuple[Labels, Labels, Any]:
    """Each pair's two players and its home side, in the file's order. Results are ignored.

    `home` says whether the first side is at home, where the file does not mark neutral ground.
    """
    table = read_table(source, form)
    advice = f"Name both sides of {table.source} with --a and --b. {table.found()}"
    if (a is None) != (b is None):
        raise InputError(advice)
    recognition = Recognition(table, Given.of(table, {} if a is None else {"a": a, "b": b}), roster)
    named = [column for column in table.columns if not is_unnamed(column)]
    candidates = [proposed.layout for proposed in recognition.proposed]
    candidates += [Layout(named[0], named[1])] if len(named) == 2 else []
    if not candidates:
        raise InputError(advice)
    extras, table = with_extras(recognition.sample, candidates[0]), recognition.table
    layout = Layout(extras.a, extras.b, home=extras.home, neutral=extras.neutral, club=extras.club)
    if home is not None:
        layout = layout.assign({"home": layout.a if home else None})
    extraction = Extraction(table, layout, set(), Leniency())
    if extraction.unused_neutral and home is None:
        notice(
            "No side is marked as at home, so all are on neutral ground. If the first side is at "
            f"home where {quoted(extraction.unused_neutral)} is false, say --home."
        )
    first, second, sides = extraction.fixtures()
    say(f"Read {count(len(first), 'pair')} from {table.source}: {extraction.layout}.")
    return first, second, np.zeros(len(first)) if sides is None else sides
