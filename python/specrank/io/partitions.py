"""Reading on the workers of a Dask cluster: a Dask data frame, or a folder of Parquet files."""

import os
import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from specrank._files import files_in
from specrank._messages import collect_notices, count, listing, notice, say
from specrank.data.arrays import Labels
from specrank.data.cluster.dealing import Outline, dealt, taken_apart, united
from specrank.data.cluster.shards import by_part, refuse
from specrank.data.columns import results_of
from specrank.data.frames.spelling import case_variants
from specrank.data.matches import Matches, Origin, altered, kind_of, origin_of
from specrank.errors import InputError
from specrank.io.apply.sentences import described
from specrank.io.formats import folders, parquet
from specrank.io.formats.content import opened
from specrank.io.formats.grid import Form
from specrank.io.formats.tables import read_table
from specrank.io.reader import Leagues, Reader
from specrank.io.schema import Schema, as_data, changed, sides_of

_SAMPLE_ROWS, _RUN = 32_000, 50  # in runs of consecutive rows
_SAMPLED = 16  # partitions, beside the first of each kind
_SLICE_ROWS = 4_000_000  # of a larger file
_MOST_NOTICES = 5
_FEW = 50  # rows, which the sample held whole
_NOT_CARRIED = ("context", "category", "cluster", "offset", "separator", "lists")


@dataclass(frozen=True)
class Partitions:
    """Each of `loaders` gives some rows, on a worker; `names` say which, in messages."""

    source: str
    loaders: Sequence[Any]
    names: Sequence[str]
    frame_kind: str | None = None
    kinds: Sequence[Hashable] = ()  # of files: their columns, and what their folders' names say

    @classmethod
    def of(cls, source: Any) -> "Partitions | None":
        """None unless it is these already, or a Dask data frame."""
        if isinstance(source, cls):
            return source
        if not (type(source).__module__.startswith("dask") and hasattr(source, "columns")):
            return None
        names = [f"Partition {number}" for number in range(source.npartitions)]
        return cls("the Dask data frame", source.to_delayed(), names, "pandas")

    @classmethod
    def in_folder(cls, folder: str) -> "Partitions | None":
        """None unless it is a folder or a glob of Parquet files alone."""
        if not any(map(_is_parquet, paths := files_in(folder) or [])):
            return None
        with collect_notices() as notices:
            paths = folders.tables_among(paths, folder, repr(folder))
        if not all(map(_is_parquet, paths)):
            return None
        _announce(notices)
        from dask import delayed

        keys = [cells for cells in folders.columns_from(paths) if cells.name != folders.FILE]
        loaders, names, kinds = [], [], []
        for number, path in enumerate(paths):
            rows, columns = parquet.outline(path)
            own = {cells.name: cells[number] for cells in keys}
            load = delayed(partial(_load, os.path.abspath(path), own))
            for start in range(0, max(rows, 1), _SLICE_ROWS):
                loaders.append(load(start, _SLICE_ROWS))
                names.append(f"{path!r}" + f", after row {start:,}" * (start > 0))
                kinds.append((rows > 0, *columns, *own.values()))
        return cls(f"{folder!r} ({count(len(paths), 'file')})", loaders, names, kinds=kinds)


def _is_parquet(path: str) -> bool:
    return path.lower().endswith((".parquet", ".parq", ".pq"))


def _load(path: str, keys: dict[str, str | None], first: int, most: int) -> pl.DataFrame:
    """Some rows of a file, with the columns that its folders' names give."""
    with opened(path) as stream:
        frame = parquet.read(stream.whole(), first, most).frame
    added = (pl.lit(v, pl.String).alias(n) for n, v in keys.items() if n not in frame.columns)
    return frame.with_columns(added)


class PartitionReader:
    """As Reader. One schema, from rows all through the partitions, reads them all."""

    extraction = None

    def __init__(self, partitions: Partitions, quiet: bool, **options: Any) -> None:
        self._partitions, self._quiet, self._client = partitions, quiet, _current_client()
        self._titles: dict[str, str] = {}  # by their folded case
        self._reader = Reader(self._sample(), quiet=True, **options)
        self._seeks_mirrors = not (options.get("keep_mirrored") or options.get("schema"))
        self._how = ""

    def _on_workers(
        self, work: Callable[..., Any], results: int, numbers: Iterable[int]
    ) -> list[list[Any]]:
        """For each of the results of work(a partition's rows, its name), its futures."""
        from dask import delayed

        loaders, names = self._partitions.loaders, self._partitions.names
        calls = (delayed(work, nout=results)(loaders[k], names[k]) for k in numbers)
        futures = self._client.compute([result for call in calls for result in call])
        return [futures[k::results] for k in range(results)]

    def _sample(self) -> pl.DataFrame:
        everything = range(len(self._partitions.loaders))
        firsts = {kind: k for k, kind in reversed([*enumerate(self._partitions.kinds)])}
        some = {*np.linspace(0, everything[-1], _SAMPLED).astype(int).tolist(), *firsts.values()}
        for numbers in (sorted(some), everything):  # all, if those are nearly empty
            work = partial(_some, max(_SAMPLE_ROWS // len(numbers), _RUN))
            (found,) = self._client.gather(self._on_workers(work, 1, numbers))
            if len(numbers) == len(everything) or 4 * sum(map(len, found)) > _SAMPLE_ROWS:
                break
        if not (filled := [folders.titled(frame, self._titles) for frame in found if len(frame)]):
            raise InputError(f"{self._partitions.source} has no rows. Give at least one match.")
        return folders.stacked(filled)

    def checked_schema(self, listed: Labels | None = None) -> Schema:
        return self._reader.checked_schema(listed)

    def matches(self, listed: Labels | None = None) -> Matches:
        schema, client = self.checked_schema(listed), self._client
        _require_shardable(schema)
        rules = as_data(changed(schema, keep_case=True))
        needed = {*sides_of(schema), schema.result and schema.result.column}
        optional = {*self._titles.values()} - needed
        *held, outlines, remarks = self._on_workers(
            partial(_read, rules, self._titles, optional), 4, range(len(self._partitions.loaders))
        )
        outlines, remarks = client.gather([outlines, remarks])
        client.run(_return_arrow_memory, on_error="ignore")
        filled = [part for part in zip(*held, outlines, strict=True) if part[2].rows]
        _announce([message for own in remarks for message in own.notices])
        if not filled:
            raise InputError(
                f"{self._partitions.source} has no results. Give matches that were played."
            )
        labels = client.gather(roster := united(client, [part[1] for part in filled]))
        if not schema.keep_case and (alike := case_variants(labels)).any():
            refuse(
                f"Merging names that differ only in case, as {listing(labels.filter(alike))} do,",
                "Spell them alike, merge them with aliases=, or say keep_case=True.",
            )
        names = {key: name for own in remarks for key, name in own.names.items()} or None
        origin = Origin(
            self._partitions.frame_kind, not schema.keep_case, names=names, aliases=schema.aliases
        )
        matches = altered(dealt(client, filled, roster, labels), origin)
        # A sample seldom holds both rows of a match. Mirrored rows' results cancel.
        may_mirror = self._seeks_mirrors and schema.layout == "pairs" and len(matches) > _FEW
        if may_mirror and not sum(r.lean for r in remarks) and all(by_part(matches, _is_mirrored)):
            _refuse_mirrors()
        vars(matches)["was_dated"], self._how = schema.date is not None, described(schema)
        if not self._quiet:
            say(self.summary(matches))
        return matches

    def leagues(self, by: str, listed: Labels | None = None) -> Leagues:
        refuse("by=")

    def announce_unused_neutral(self) -> None:
        self._reader.announce_unused_neutral()

    def summary(self, matches: Matches) -> str:
        read = f"{count(len(matches), 'match')} among {count(len(matches.players), 'player')}"
        return f"Read {read} from {self._partitions.source}, on the cluster: {self._how}."


def _current_client() -> Any:
    try:
        from distributed import get_client

        return get_client()
    except ImportError:
        raise InputError("A Dask data frame needs specrank's extra 'dask'. Install it.") from None
    except ValueError:
        raise InputError(
            "A Dask data frame is ranked on a cluster. Start a distributed.Client first, or give "
            "the frame's compute()."
        ) from None


def _require_shardable(schema: Schema) -> None:
    if schema.layout not in ("pairs", "winner-loser"):
        refuse(f"The layout {schema.layout!r}")
    if schema.mirrored:
        _refuse_mirrors()
    for key in (key for key in _NOT_CARRIED if getattr(schema, key)):
        refuse("Ranking teams" if key in ("separator", "lists") else f"{key}=")


def _refuse_mirrors() -> None:
    refuse("Counting mirrored rows once", "Keep one row a match, or say keep_mirrored=True.")


def _is_mirrored(matches: Matches) -> bool:
    """Whether each row has its image, with the sides swapped."""
    size, results = np.int64(len(matches.players)), np.sign(results_of(matches)).astype(np.int64)
    views = (matches.a, matches.b, results), (matches.b, matches.a, -results)
    given, swapped = (np.sort(3 * (size * a + b) + result) for a, b, result in views)
    return np.array_equal(given, swapped)


@dataclass(frozen=True)
class _Remarks:
    notices: list[str]
    names: dict[Any, str]
    lean: int = 0  # side a's wins less its losses


def _some(most: int, rows: Any, _: str) -> list[pl.DataFrame]:
    """In runs spread all through them, since they may be sorted."""
    if len(rows) > most:
        starts = np.linspace(0, len(rows) - _RUN, most // _RUN).astype(int)
        picked = (starts[:, None] + np.arange(_RUN)).ravel()
        rows = getattr(rows, "iloc", rows)[picked]
    return [read_table(rows, Form()).frame.rechunk()]


def _read(
    schema: dict[str, Any], titles: dict[str, str], optional: set[str], rows: Any, name: str
) -> tuple[Any, Any, Outline, _Remarks]:
    if not len(rows):
        return None, None, Outline(), _Remarks([], {})
    if isinstance(rows, pl.DataFrame):
        rows = folders.titled(rows, titles)
        lacking = optional - {*rows.columns}  # as where several files are stacked
        rows = rows.with_columns(pl.lit(None, pl.String).alias(title) for title in lacking)
    reader = Reader(rows, schema=schema, quiet=True)
    with collect_notices() as notices:
        try:
            matches = reader.matches()
        except InputError as error:
            ledger = reader.extraction and reader.extraction.ledger
            if (
                not ledger
                or ledger.live.any()
                or (ledger.faults and not schema.get("skip_invalid"))
            ):
                raise InputError(f"{name}: {error}") from None
            skipped = f"{name}: Skipped all of its {count(len(rows), 'row')}."
            return None, None, Outline(), _Remarks([skipped], {})
    if kind_of(matches) != "pairs":
        refuse("Ranking teams")
    names = dict(origin_of(matches).names or {})
    results = results_of(matches)
    lean = int(np.count_nonzero(results > 0) - np.count_nonzero(results < 0))
    return *taken_apart(matches), _Remarks([f"{name}: {n}" for n in notices], names, lean)


def _return_arrow_memory() -> None:
    """Its pool keeps some 300 MB after reading, which counts against a worker's limit."""
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()


def _announce(notices: list[str]) -> None:
    for message in notices[:_MOST_NOTICES]:
        notice(message)
    if more := notices[_MOST_NOTICES:]:
        notice(
            f"Later partitions gave {count(len(more), 'more such notice')}. The last: {more[-1]}"
        )
