"""From a result column to a's margin over b."""

import re
from dataclasses import dataclass

import numpy as np

from specrank.data.arrays import Floats, Ids, Labels, Mask
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, Table, as_strings
from specrank.data.labels import locate
from specrank.errors import InputError
from specrank.io.layouts import layout as layouts
from specrank.io.layouts.layout import Layout

UNPLAYED = {
    "",
    *GAPS,
    "*",
    "tbd",
    "tba",
    "postponed",
    "cancelled",
    "canceled",
    "abandoned",
    "p-p",
    "pp",
}
DRAW = re.compile(
    r"(draw|drawn|tie|tied|equal|remis)([\s_(-]+(both[\s_]?(bad|good))\)?)?|both[\s_]?(bad|good)|[dtx=½]|1/2"
)
_SCORELINE = re.compile(r"(\d{1,9}(?:[.,]5)?|½|1/2)\s*[-–—:]\s*(\d{1,9}(?:[.,]5)?|½|1/2)")
_SIDE_PAIRS = (("left", "right"), ("a", "b"), ("home", "away"), ("h", "a"), ("white", "black"),
               ("red", "blue"), ("first", "second"))  # fmt: skip
_VERDICTS = (
    ("w", "l"),
    ("win", "loss"),
    ("won", "lost"),
    ("win", "lose"),
    ("true", "false"),
    ("yes", "no"),
)


@dataclass(frozen=True)
class Results:
    margins: Floats  # NaN where unplayed or unknown
    unplayed: Mask
    column: str
    reading: str = ""

    @property
    def unknown(self) -> Mask:
        return np.isnan(self.margins) & ~self.unplayed


def from_scores(table: Table, layout: Layout) -> Results:
    assert layout.score_a is not None
    assert layout.score_b is not None
    first, second = (table.numbers(column)[0] for column in (layout.score_a, layout.score_b))
    with np.errstate(invalid="ignore", over="ignore"):
        margins = first - second
    missing = ~np.isfinite(margins)
    margins[missing] = np.nan
    rows, unplayed = np.flatnonzero(missing), missing.copy()
    for column in (layout.score_a, layout.score_b):
        cells = Coded.of(table.frame[column].gather(rows))
        unplayed[rows] &= np.array([word in UNPLAYED for word in cells.words()], bool)[cells.codes]
    bad = np.flatnonzero(missing & ~unplayed)
    blamed = layout.score_b if len(bad) and np.isfinite(first[bad[0]]) else layout.score_a
    return Results(margins, unplayed, blamed)


def from_column(table: Table, layout: Layout, a: Ids, b: Ids, roster: Labels) -> Results:
    assert layout.outcome is not None
    if len(table) > 20_000 and table.frame[layout.outcome].head(400).n_unique() > 200:
        # Margins may all differ, and then reading each distinct value in Python would be slow.
        sample = _interpret(table.take(np.arange(400)), layout, a[:400], b[:400], roster)
        if sample.reading == "margins":
            margins = table.numbers(layout.outcome)[0] * (-1 if layouts.is_about_b(layout) else 1)
            rows, unplayed = np.flatnonzero(~np.isfinite(margins)), np.zeros(len(table), bool)
            if len(rows):
                rest = _interpret(table.take(rows), layout, a[rows], b[rows], roster)
                margins[rows], unplayed[rows] = rest.margins, rest.unplayed
            return Results(margins, unplayed, layout.outcome, "margins")
    return _interpret(table, layout, a, b, roster)


def _interpret(table: Table, layout: Layout, a: Ids, b: Ids, roster: Labels) -> Results:
    """Reads the column both as the winner's name and as a verdict, and keeps the fuller reading."""
    assert layout.outcome is not None
    cells = Coded.of(table.frame[layout.outcome])
    words = cells.words()
    verdicts, reading = _verdicts(layout, cells, words)
    unplayed = np.array([word in UNPLAYED for word in words], bool)
    is_number = np.isfinite(_numbers(cells))
    players = (
        np.full(1, -1, np.int32) if layouts.is_margin(layout.outcome) else _players(cells, roster)
    )
    if not (players >= 0).any():
        return Results(verdicts[cells.codes], unplayed[cells.codes], layout.outcome, reading)

    winner = players[cells.codes]
    by_name = np.where(
        winner < 0, np.nan, np.where(winner == a, 1.0, np.where(winner == b, -1.0, np.nan))
    )
    # Beside names, a number or another player's name is a mistake rather than a verdict.
    spare = np.where((players >= 0) & (verdicts != 0) | is_number, np.nan, verdicts)
    named = np.where(np.isnan(by_name), spare[cells.codes], by_name)
    by_verdict = verdicts[cells.codes]
    lead = np.isnan(by_verdict).sum() - np.isnan(named).sum()
    # Any id is also a valid margin, so that reading must not win just by leaving nothing unknown.
    mostly_names = np.isfinite(by_name).sum() > 0.8 * (~unplayed[cells.codes]).sum()
    if reading == "margins":
        lead = 1 if mostly_names else -1
    if (
        lead == 0
        and not layouts.names_winner(layout.outcome)
        and not np.array_equal(named, by_verdict, equal_nan=True)
    ):
        raise InputError(
            f"{table.source}: column {layout.outcome!r} could hold the winner's name "
            "or a's result. "
            "Rename it 'winner' for the first, or 'margin' for the second."
        )
    if lead >= 0:
        return Results(
            named, unplayed[cells.codes] & np.isnan(named), layout.outcome, "the winner's name"
        )
    return Results(by_verdict, unplayed[cells.codes], layout.outcome, reading)


def _players(cells: Coded, roster: Labels) -> Ids:
    """For each distinct cell, the player that it names, or -1."""
    distinct, names = Coded(np.arange(len(cells.values), dtype=np.int32), cells.values).into_ids()
    labels = names.to_numpy()
    if len(labels) <= 20 < len(roster) // 1000:
        return np.full(
            len(distinct), -1, np.int32
        )  # so few values cannot be the winners of so many
    found = locate(labels, roster)
    if roster.dtype == object and (found < 0).any():
        folded = {str(name).casefold(): player for player, name in enumerate(roster.tolist())}
        found[found < 0] = [folded.get(str(label).casefold(), -1) for label in labels[found < 0]]
    return np.append(found, -1).astype(np.int32)[distinct]


def _numbers(cells: Coded) -> Floats:
    text = as_strings(cells.values).alias("cells")
    digits = text.str.contains(r"\d").fill_null(False).to_numpy()
    values = Table(text.to_frame(), "", decimal_comma=True).numbers("cells")[0]
    return np.where(digits & np.isfinite(values), values, np.nan)


def _verdicts(layout: Layout, cells: Coded, words: list[str]) -> tuple[Floats, str]:
    """Each distinct cell as a margin, or NaN; and what kind of column this is."""
    assert layout.outcome is not None
    counts, numbers = cells.counts(), _numbers(cells)
    view = -1 if layouts.is_about_b(layout) else 1
    values, reading = np.full(len(words), np.nan), "the winning side"
    if np.isfinite(numbers).any():
        values, reading = _numeric_verdicts(layout, numbers, counts)
        values = view * values
    vocabulary = _vocabulary(layout, dict(zip(words, counts.tolist(), strict=True)), view)
    first_listed = -1 if layout.sides[0] in ("black", "away") else 1
    for code in np.flatnonzero(np.isnan(numbers)):
        word = re.sub(r"[\s_]+(wins?|won)$", "", words[code])
        if (side := vocabulary.get(_squeezed(word))) is not None:
            values[code] = side
        elif DRAW.fullmatch(word):
            values[code] = 0
        elif line := _SCORELINE.fullmatch(word):
            mine, theirs = (
                0.5 if s in ("½", "1/2") else float(s.replace(",", ".")) for s in line.groups()
            )
            values[code], reading = first_listed * (mine - theirs), "a score line"
    return values, reading


def _numeric_verdicts(layout: Layout, numbers: Floats, counts: Ids) -> tuple[Floats, str]:
    assert layout.outcome is not None

    def share(*values: float) -> float:
        return float(counts[np.isin(numbers, values)].sum() / counts[np.isfinite(numbers)].sum())

    if not layouts.is_margin(layout.outcome):
        sided = layouts.names_winner(layout.outcome) or "2" in layout.sides
        if sided and share(2) > 0 and share(1, 2) > share(0, 0.5, 1) and share(0, 1, 2) > 0.9:
            first = -1.0 if layout.sides[0] == "2" else 1.0
            return np.select(
                [numbers == 1, numbers == 2], [first, -first], np.nan
            ), "the side's number"
        # Margins go both ways. Where none does, the odd values are mistakes.
        negative = counts[numbers < 0].sum() / counts[np.isfinite(numbers)].sum()
        if (negative == 0 or (share(0.5) > 0 and share(0, 0.5, 1) > 0.9)) and (
            sided or share(0, 0.5, 1) >= 0.5
        ):
            return np.where(
                np.isin(numbers, (0, 0.5, 1)), 2 * numbers - 1, np.nan
            ), "1, 0.5 or 0 for a"
    return numbers, "margins"


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_.-]+", "", text.casefold())


def _vocabulary(layout: Layout, counts: dict[str, int], view: int) -> dict[str, int]:
    """Words for the two sides. A lone letter means what the best-fitting pair of words says."""
    first, second = layout.sides
    names = _squeezed(layout.a), _squeezed(layout.b)
    stems = tuple(re.sub("(id|name)$", "", name) for name in names)
    pairs = [names, stems, (first, second), (first[:1], second[:1]), (names[0][:1], names[1][:1])]
    pairs += [pair[::-1] if pair[::-1] == (first, second) else pair for pair in _SIDE_PAIRS]
    pairs += [pair[::view] for pair in _VERDICTS]
    pairs += [
        (f"{noun}{first or 'a'}", f"{noun}{second or 'b'}") for noun in ("model", "player", "team")
    ]
    usable = [(pair[0], pair[1]) for pair in pairs if pair[0] != pair[1] and all(pair)]
    seen: dict[str, int] = {}
    for word, rows in counts.items():
        seen[_squeezed(word)] = seen.get(_squeezed(word), 0) + rows
    best = max(usable, key=lambda pair: seen.get(pair[0], 0) + seen.get(pair[1], 0))
    vocabulary = {best[0]: 1, best[1]: -1}
    for pair in usable:
        for word, side in zip(pair, (1, -1), strict=True):
            if len(word) > 1:
                vocabulary.setdefault(word, side)
    return vocabulary
