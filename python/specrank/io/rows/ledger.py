"""What became of each row: a match, a counted skip, or a fault."""

from typing import NamedTuple

import numpy as np

from specrank._messages import count, notice
from specrank.data.arrays import Mask, Rows
from specrank.data.frames.table import Table
from specrank.errors import InputError
from specrank.io.layouts.given import HOW_TO_NAME


class Fault(NamedTuple):
    rows: Mask
    column: str
    rule: str


class Ledger:
    def __init__(self, table: Table, live: Mask) -> None:
        self.table, self.live = table, live
        self.faults: list[Fault] = []
        self.skipped: dict[str, Mask] = {}

    def skip(self, kind: str, rows: Mask) -> None:
        if (rows := rows & self.live).any():
            self.skipped[kind] = self.skipped.get(kind, False) | rows
            self.live &= ~rows

    def fault(self, rows: Mask, column: str, rule: str) -> None:
        if (rows := rows & self.live).any():
            self.faults.append(Fault(rows, column, rule))
            self.live &= ~rows

    def describe(self, fault: Fault, row: int | None = None) -> str:
        at = int(fault.rows.argmax()) if row is None else row
        return f"{self.table.cell(at, fault.column)}; {fault.rule}."

    def tally(self, rows: Mask, noun: str) -> str:
        """Such as "3 rows, first 'file.csv', row 7"."""
        return f"{count(int(rows.sum()), noun)}, first {self.table.place(rows.argmax())}"

    def close(self, skip_invalid: bool) -> None:
        """Reports the rows that are no matches."""
        if self.faults:
            self._report_faults(skip_invalid)
        if not self.live.any():
            causes = ", ".join(count(int(rows.sum()), kind) for kind, rows in self.skipped.items())
            raise InputError(
                f"{self.table.source} has no results{f' ({causes})' if causes else ''}. "
                "Give a file with matches that have been played."
            )
        for kind, rows in self.skipped.items():
            notice(f"Skipped {self.tally(rows, kind)}.")

    def kept(self) -> Rows | slice:
        return slice(None) if self.live.all() else np.flatnonzero(self.live)

    def _report_faults(self, skip_invalid: bool) -> None:
        message = self.describe(min(self.faults, key=lambda fault: fault.rows.argmax()))
        invalid, sound = sum(int(fault.rows.sum()) for fault in self.faults), int(self.live.sum())
        if skip_invalid and sound:
            notice(
                f"Skipped {count(invalid, 'invalid row')} and kept {sound:,}. The first: {message}"
            )
        elif invalid <= max(sound / 4, sound > 1):
            raise InputError(
                f"{message} Mend it, or skip the {count(invalid, 'invalid row')} with "
                "skip_invalid=True."
            )
        elif invalid == 1:
            raise InputError(f"{message} Mend it.")
        else:
            raise InputError(
                f"{message} {invalid:,} of {invalid + sound:,} rows are invalid, so the table may "
                f"be misread. {self.table.found()} {HOW_TO_NAME}"
            )
