"""Names that differ only in letter case."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from specrank._messages import listing, notice, quoted
from specrank.data.arrays import Labels
from specrank.data.matches import Matches, altered, native, origin_of


def case_variants(names: pl.Series) -> pl.Series:
    """Which of these distinct names equal another but for case."""
    folded = names.cast(pl.String).str.to_lowercase().hash()
    return folded.is_duplicated()


def merge_case(
    matches: Matches, listed: Labels | None = None, announced: Matches | None = None
) -> Matches:
    """Make them one player, unless they meet each other or `listed` has more than one of them.

    `announced` is an earlier merge of the same matches, which the user has been told about.
    """
    roster = matches.players
    families = defaultdict(list)
    for player in case_variants(pl.Series(roster.tolist(), dtype=pl.String)).arg_true():
        families[roster[player].lower()].append(player)

    target = np.arange(len(roster), dtype=np.int32)
    for family in families.values():
        target[family] = family[0]
    meeting = set(target[matches.a[target[matches.a] == target[matches.b]]].tolist())
    in_table = set() if listed is None else set(listed.tolist())
    played = native(matches).records().sum(axis=1)
    merged = []
    for family in families.values():
        if family[0] in meeting or sum(roster[p] in in_table for p in family) > 1:
            target[family] = family
        else:
            target[family] = max(family, key=lambda p: (roster[p] in in_table, played[p]))
            merged.append(family)

    kept, ids = np.unique(target, return_inverse=True)
    ids = ids.astype(np.int32)
    origin = replace(origin_of(matches), as_spelled=matches if merged else None)
    result = altered(matches, origin, players=roster[kept], a=ids[matches.a], b=ids[matches.b])
    if announced is None and merged:
        more = f", and likewise {len(merged) - 1:,} more" if len(merged) > 1 else ""
        notice(
            f"Merged names that differ only in case: {listing(roster[merged[0]])} are "
            f"{quoted(roster[target[merged[0][0]]])}{more}. Stop this with keep_case=True "
            "(--keep-case)."
        )
    elif announced is not None and len(kept) > len(announced.players):
        notice(
            "The player table lists names that differ only in case, so they stay apart after all."
        )
    return result
