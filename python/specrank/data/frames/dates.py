"""Dates, however they are spelled."""

import re
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from specrank.data.arrays import Mask, compact_dates
from specrank.data.frames.coded import Coded
from specrank.data.frames.table import GAPS, Table
from specrank.errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"[t\s,]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?\s*(?:z|utc|gmt|([-+]\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bof\b|[年月日]"
)
_SETTLE = "Settle it with day_first=True or day_first=False."
WRITE_ISO = "Write the dates as 2024-05-31."


class AmbiguousDates(InputError):
    """Every date could have the day or the month first."""


def read_dates(
    table: Table, column: str, day_first: bool | None, remedy: str = _SETTLE
) -> tuple[NDArray[Any], Mask]:
    """Dates with NaT in gaps (or plain numbers, such as rounds), and which cells are unreadable."""
    series = table.frame[column]
    if series.dtype in (pl.Date, pl.Datetime):
        return series.to_numpy().astype("datetime64[s]"), np.zeros(len(series), bool)
    cells = Coded.of(series)
    words = pl.Series("words", cells.words(), pl.String)
    given = ~words.is_in(["", *GAPS, "nat", "????.??.??"]).to_numpy()
    numbers = words.cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy()
    if given.any() and np.isfinite(numbers[given]).all():
        dates = _from_numbers(np.where(given, numbers, np.nan))
        return dates[cells.codes], np.zeros(len(series), bool)

    iso = words.str.replace("t", " ").str.strip_suffix("z")
    iso = iso.set(~iso.str.contains(r"^\d{4}-"), None)
    dates = (
        iso.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False, time_unit="ms")
        .fill_null(iso.str.to_datetime("%Y-%m-%d", strict=False, time_unit="ms"))
        .to_numpy()
        .astype("datetime64[s]")
    )
    rest = np.flatnonzero(np.isnat(dates) & given)
    readings = {
        order: np.array([_parse(word, order) for word in words.gather(rest)], "datetime64[s]")
        for order in ((True, False) if day_first is None else (day_first,))
    }
    best = min(readings.values(), key=lambda reading: np.isnat(reading).sum())
    for other in readings.values():
        differs = (other != best) & ~(np.isnat(other) & np.isnat(best))
        if np.isnat(other).sum() == np.isnat(best).sum() and differs.any():
            row = np.argmax(cells.codes == rest[differs.argmax()])
            raise AmbiguousDates(
                f"{table.cell(row, column)}, which could have the day or the month first. {remedy}"
            )
    dates[rest] = best
    return dates[cells.codes], (np.isnat(dates) & given)[cells.codes]


def _from_numbers(numbers: NDArray[Any]) -> NDArray[Any]:
    """YYYYMMDD, Unix time, or a spreadsheet's day number; anything else stays a number."""
    if (dates := compact_dates(numbers)) is not None:
        return dates
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    for start, end, seconds, epoch in (
        (1e8, 1e10, 1, 0),
        (1e11, 1e13, 1e-3, 0),
        (2e4, 6e4, 86_400, 25_569),
    ):
        if start <= low <= high < end:
            return np.array(np.round((numbers - epoch) * seconds), "datetime64[s]")
    return numbers


def _parse(text: str, day_first: bool) -> datetime | None:
    text, time = text[:100], timedelta()
    if clock := _CLOCK.search(text):
        hour, minute, second, half, zone, zone_minutes = clock.groups()
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        time = timedelta(hours=hours, minutes=int(minute), seconds=int(second or 0))
        if zone:
            time -= timedelta(hours=int(zone), minutes=int(zone[0] + (zone_minutes or "0")))
        text = text[: clock.start()]
    parts = re.findall(r"[0-9]+|[^\W\d_]+", _WEEKDAY.sub(" ", text))
    if len(parts) != 3:
        return None
    named = [part for part in parts if part[:3] in _MONTHS]
    numbers = [part for part in parts if part not in named]
    if len(named) == 1:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        month = str(_MONTHS.index(named[0][:3]) + 1)
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        day, month, year = parts if day_first else (parts[1], parts[0], parts[2])
    try:
        century = 0 if len(year) > 2 else 1900 if int(year) >= 50 else 2000
        return datetime(int(year) + century, int(month), int(day)) + time
    except (ValueError, OverflowError):
        return None
