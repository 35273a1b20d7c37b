"""Several files as one table, with their columns matched by title."""

import os
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import polars as pl

from specrank import _limits as limits
from specrank._files import FilePath
from specrank._messages import count, listing, notice
from specrank.data.frames.table import Table, as_strings, renamed
from specrank.errors import InputError
from specrank.io.formats.grid import Form

FILE = "file"  # the column of the files' names
_ENDING = re.compile(
    r"(\.(csv|tsv|tab|psv|txt|dat|json|jsonl|ndjson|parquet|parq|pq|xlsx|xlsm|pgn|trfx?|[st]o[ic]"
    r"|cat|db|sqlite3?)(\.(gz|bz2|xz|zst))?|\.(gz|bz2|xz|zst))$",
    re.IGNORECASE,
)
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def read(
    paths: list[str], asked: FilePath | None, form: Form, read_one: Callable[[str, Form], Table]
) -> Table:
    """`asked` is the folder or the glob."""
    source = "the files" if asked is None else repr(os.fspath(asked)[:300])
    paths = tables_among(paths, asked, source)
    tables = [first := read_one(paths[0], form)]
    size, held = sum(map(os.path.getsize, paths)), 0
    if not first.headed:
        form = replace(form, header=False)
    if first.format == "spaces":
        form = replace(form, delimiter="space")
    for path in paths[1:]:
        tables.append(read_one(path, form))
        top = (
            tables[-1].frame.head(1).cast(pl.String).fill_null("").rows()
            if not first.headed
            else []
        )
        if top and form.is_header and form.is_header(top[0]):
            raise InputError(
                f"{tables[-1].source} has a header, and {first.source} has none. Give each one."
            )
        held += int(tables[-1].frame.estimated_size())
        limits.check_unpacked(held, size, source)
    frames, lacking = _aligned(tables)
    width = len({name for frame in frames for name in frame.columns})
    limits.check_shape(sum(map(len, tables)), width, 50 * size, source)
    frame, starts = stacked(frames), [0, *accumulate(map(len, tables))]
    numbers = np.arange(len(paths), dtype=np.uint32)
    which = pl.Series(np.repeat(numbers, np.diff(starts)))
    added = [
        cells.gather(which) for cells in columns_from(paths) if cells.name not in frame.columns
    ]

    def locate(row: int) -> tuple[str, str]:
        at = min(bisect_right(starts, row), len(tables)) - 1
        return tables[at].located(row - starts[at])

    return replace(
        first,
        frame=frame.with_columns(added),
        source=f"{source} ({count(len(paths), 'file')})",
        locate=locate,
        from_paths=frozenset({FILE} - {*frame.columns}),
        lacking=lacking,
    )


def tables_among(paths: list[str], asked: FilePath | None, source: str) -> list[str]:
    if asked is not None and os.path.isdir(os.path.expanduser(asked)):
        others = [
            p
            for p in paths
            if not _ENDING.search(p) or Path(p).stem.upper() in ("README", "LICENSE")
        ]
        if others:
            notice(
                f"Left out of {source}, as no tables by their names: "
                f"{listing([*map(os.path.basename, others)])}."
            )
        paths = sorted(
            {*paths} - {*others}, key={path: at for at, path in enumerate(paths)}.__getitem__
        )
    if asked is not None and os.path.isdir(os.path.join(os.path.expanduser(asked), "_delta_log")):
        raise InputError(
            f"{source} is a Delta table, some of whose files are out of date. Export it, or give "
            "Polars' read_delta of it."
        )
    plain = Counter(re.sub(r"\.(gz|bz2|xz|zst)$", "", path) for path in paths)
    for path in (path for path, copies in plain.items() if copies > 1):
        raise InputError(f"{path!r} is there twice, as where one is packed. Move one of them.")
    if not paths:
        raise InputError(f"Cannot read {source}: no table is there. Check the path.")
    return paths


def titled(frame: pl.DataFrame, titles: dict[str, str]) -> pl.DataFrame:
    """With titles spelled as they first were. `titles` keeps those, by their folded case."""
    names = [titles.setdefault(name.casefold(), name) for name in frame.columns]
    return renamed(frame, names) if len({*names}) == len(names) else frame


def _aligned(tables: list[Table]) -> tuple[list[pl.DataFrame], dict[str, str]]:
    """The frames, titled alike; and for each column, a file without it."""
    titles: dict[str, str] = {}
    frames, first = [], tables[0]
    for table in tables:
        frames.append(titled(table.frame, titles))
        names = frames[-1].columns
        shared = len({*names} & {*first.columns})
        if (
            2 * shared < min(len(names), len(first.columns)) + (shared < 2)
            or table.format != first.format
        ):
            raise InputError(
                f"{table.source} is another kind of table than {first.source}. {table.found()} "
                "Move one of them, or pick the files with a glob such as 'results/20*.csv'."
            )
    everything = {name for frame in frames for name in frame.columns}
    lacking = {
        name: t.source
        for t, f in zip(tables, frames, strict=True)
        for name in everything - {*f.columns}
        if len(t)
    }
    return frames, lacking


def stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """A column whose type differs from file to file becomes text."""
    types: dict[str, set[pl.DataType]] = {}
    for frame in frames:
        for name, dtype in frame.schema.items():
            types.setdefault(name, set()).add(dtype)
    mixed = {name for name, own in types.items() if len(own) > 1}
    alike = (
        f.with_columns(as_strings(f[n]).alias(n) for n in mixed & {*f.columns}) for f in frames
    )
    return pl.concat(alike, how="diagonal", rechunk=False)


def columns_from(paths: list[str]) -> list[pl.Series]:
    """By file: its name, and what folders such as "season=2024" say."""
    top = os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in paths])
    names = [
        _ENDING.sub("", Path(os.path.abspath(path)).relative_to(top).as_posix()) for path in paths
    ]
    keys = [dict(re.findall(r"([^/=]+)=([^/]*)/", Path(path).as_posix())) for path in paths]
    columns = {FILE: names} | {
        unquote(key): [
            None if own.get(key, _NO_VALUE) == _NO_VALUE else unquote(own[key]) for own in keys
        ]
        for key in {key: None for own in keys for key in own}
    }
    return [_coded(name, values) for name, values in columns.items()]


def _coded(name: str, values: Sequence[str | None]) -> pl.Series:
    """As text, each row would take 16 bytes."""
    texts = pl.Series(name, [v and v.encode(errors="replace").decode() for v in values], pl.String)
    return texts.cast(pl.Enum(texts.drop_nulls().unique().sort()))
