"""Each row's outcome, from the result, the margin and any remarks, which are held to each other."""

import re
from dataclasses import replace

import numpy as np

from specrank._messages import count, notice, quoted, settings_text
from specrank.data.arrays import Floats, Mask
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import TICKS, YES_NO, tidy
from specrank.io.layouts.extras import is_about_result, is_finished, void_flagged_by
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.words import FILLERS, RESULTS, word_set
from specrank.io.rows.conditions import flags_in
from specrank.io.rows.ledger import Ledger
from specrank.io.rows.unplayed import skip_placeholders
from specrank.io.winners import phrases
from specrank.io.winners.decoding import Results, decode, scores_of

_SUSPECT_RUN = 6  # wins without a loss; a coin does that once in 64 tries
_NOT_YET = r"(?i)^(scheduled|postponed|cancell?ed|not[ _]started|upcoming|timed|tb[ad])$"
_MANGLED = r"\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d{4}-\d\d-\d\d.{0,20}|\d\d?:\d\d:00"
_FALSE = r"(?i)^(false|no|n|0)$"


def outcomes_of(ledger: Ledger, layout: Layout) -> Floats | None:
    """a's margins, or None if a simply won every match."""
    table, result = ledger.table, layout.result
    if not (result or layout.margin or layout.draws or layout.remarks or layout.checks):
        return None
    everywhere = np.ones(len(table), bool)
    stated = _read(ledger, layout, result) if result else Results(np.ones(len(table)), ~everywhere)
    sizes = _read(ledger, layout, layout.margin) if layout.margin else None
    margins, drawn = stated.margins, _drawn(ledger, layout, stated, sizes)
    if sizes and layout.margin and not layout.margin.unsigned:
        _check_stray_results(ledger, layout, stated, sizes)
        margins = np.where(np.isnan(margins), sizes.margins, margins)
    if drawn.any():
        margins = np.where(drawn, 0.0, margins)
    if result:
        _account_for_missing(ledger, layout, result, np.isnan(margins), stated.blank)
    if scores := layout.margin or result:
        skip_placeholders(ledger, scores, margins)
    if sizes and layout.margin:
        margins = _sized(ledger, layout.margin, margins, sizes.margins)
    for check in layout.checks:
        _count_disagreements(ledger, layout, check, margins)
    if result and result.coding not in ("name", "counts"):
        _check_that_both_sides_win(layout, margins[ledger.live])
    return margins if result or (margins[ledger.live] != 1).any() else None


def _read(ledger: Ledger, layout: Layout, source: Source) -> Results:
    results = decode(ledger.table, layout, source)
    if results.blank.any():
        skip_voids(ledger, source.column, results.blank, about_result=True)
    return results


def skip_voids(ledger: Ledger, column: str, among: Mask, about_result: bool) -> Mask:
    """Returns where the column says that the match was drawn."""
    rows, series = np.flatnonzero(among), ledger.table.frame[column]
    cells = Coded.of(series if len(rows) == len(series) else series.gather(rows))
    words = cells.words()
    kinds = np.array([phrases.void_kind(word, about_result) or "" for word in words], object)

    def where(by_word: Mask) -> Mask:
        found = np.zeros(len(among), bool)
        found[rows] = by_word[cells.codes]
        return found

    for kind in sorted(set(kinds) - {""}):
        ledger.skip(kind, where(kinds == kind))
    shortest = (
        1 if word_set(column) <= RESULTS | FILLERS else 3
    )  # under "method", D may be a decision
    draws = [len(w) >= shortest and phrases.DRAW.fullmatch(phrases.bare(w)) for w in words]
    return where(np.array([about_result and bool(is_draw) for is_draw in draws], bool))


def _drawn(ledger: Ledger, layout: Layout, stated: Results, sizes: Results | None) -> Mask:
    """A remark of a draw counts where no winner is stated, or where the columns force one."""
    drawn = np.zeros(len(ledger.table), bool)
    for column in layout.remarks:
        if (kind := void_flagged_by(column)) and not layout.is_counted:
            flags = Coded.of(ledger.table.frame[column]).looked_up(TICKS)
            ledger.skip(kind, (flags == 1) & bool(np.isfinite(flags[ledger.live]).all()))
        drawn |= skip_voids(ledger, column, ledger.live.copy(), is_about_result(column))
        if layout.result and (level := (stated.margins == 0) & ledger.live).any():
            cells = tidy(ledger.table.frame[column].filter(level))
            level[level] = (
                cells.str.contains(_FALSE if is_finished(column) else _NOT_YET)
                .fill_null(False)
                .to_numpy()
            )
            ledger.skip("unplayed fixture", level)
    if layout.decided and (drawn & ledger.live).any():
        notice(f"A remark makes a draw of {ledger.tally(drawn & ledger.live, 'match')}.")
    if not layout.decided:
        drawn &= np.isnan(stated.margins)
    elif sizes and "tie" in layout.a.casefold():  # as in "Winner/tie"
        drawn |= sizes.margins == 0
    if layout.draws and not layout.is_counted:
        drawn |= flags_in(ledger, layout.draws, YES_NO)
    return drawn


def _account_for_missing(
    ledger: Ledger, layout: Layout, result: Source, missing: Mask, blank: Mask
) -> None:
    if not missing.any():
        return
    ledger.skip("unplayed fixture", missing & blank)
    if result.pivot:
        plain = decode(ledger.table, layout, replace(result, pivot=None)).margins
        rule = "it is unclear which side that is for. Check the row's names and its home side"
        ledger.fault(missing & np.isfinite(plain), result.column, rule)
    if result.other:
        ledger.fault(
            missing & np.isfinite(scores_of(ledger.table, result.column)),
            result.other,
            "it must be a number",
        )
    if (missing := missing & ledger.live).any():
        is_rare = 3 * missing.sum() < ledger.live.sum()
        cell = str(ledger.table.frame[result.column][int(missing.argmax())])
        ledger.fault(missing, result.column, _rule_broken(result, cell, is_rare))


def _rule_broken(result: Source, cell: str, is_rare: bool) -> str:
    if result.other:
        return "it must be a number"
    if re.fullmatch(_MANGLED, cell):
        return "that is not a known result. A spreadsheet may have made a date or a time of a score"
    as_draw = ". If it means a draw, write 'draw'" * bool(is_rare)
    if result.coding == "name":
        return f"it must name one of the row's players, or a draw{as_draw}"
    return f"that is not a known result{as_draw}"


def _check_stray_results(ledger: Ledger, layout: Layout, stated: Results, sizes: Results) -> None:
    if (stray := stated.unreadable & np.isfinite(sizes.margins) & ledger.live).any():
        notice(
            f"Column {layout.result} holds no known result in {ledger.tally(stray, 'row')}. "
            "The scores decide there."
        )


def _sized(ledger: Ledger, source: Source, outcomes: Floats, sizes: Floats) -> Floats:
    """The result says who won, and the scores by how much."""
    verdict, live = np.sign(outcomes), ledger.live
    known = np.isfinite(sizes) & live
    differs = known & (np.sign(sizes) != verdict)
    if source.unsigned:
        notice(
            f"Side b never leads in {source}, so that is taken as the winner's margin. The result "
            f"overrules it in {ledger.tally(differs, 'row')}."
        )
    elif differs.any():
        opposed = int((known & (sizes * verdict < 0)).sum())
        unrelated = known.sum() >= 10 and 0.25 < opposed / known.sum() < 0.9
        notice(
            f"The result overrules the scores in {source} in {ledger.tally(differs, 'row')}."
            + " They seem to be something else, and give no margins." * bool(unrelated)
        )
        if unrelated:
            return outcomes
    usual = np.abs(sizes[known & (sizes != 0)])
    if not len(usual):
        return outcomes
    if (lacking := live & ~known & (verdict != 0)).any():
        notice(f"No margin for {ledger.tally(lacking, 'match')}. Each counts as a usual win.")
    narrowest = min(float(usual.min()), 1.0)
    filled = np.where(
        known, np.maximum(np.abs(sizes), narrowest), np.median(usual) if lacking.any() else 1
    )
    return verdict * filled


def _count_disagreements(ledger: Ledger, layout: Layout, check: Source, margins: Floats) -> None:
    other = decode(ledger.table, layout, check).margins
    if (differs := (np.sign(other) * margins < 0) & ledger.live).any():
        notice(
            f"Going by {check}, the other side won {ledger.tally(differs, 'match')}. The winners "
            f"of all {int(ledger.live.sum()):,} are taken from {layout.result or quoted(layout.a)}."
        )


def _check_that_both_sides_win(layout: Layout, margins: Floats) -> None:
    wins, losses = int((margins > 0).sum()), int((margins < 0).sum())
    if wins + losses >= _SUSPECT_RUN and not (wins and losses):
        winner, loser = (layout.a, layout.b) if wins else (layout.b, layout.a)
        advice = f" To confirm it, say {settings_text(winner=winner, loser=loser)}."
        notice(
            f"Side {quoted(winner)} never loses, in {count(wins + losses, 'decided match')}. "
            f"Unless the winner always stands there, who won is not in {layout.result}."
            + advice
            * (wins + losses == len(margins))  # that would make wins of draws
        )
