"""From players' labels to dense ids, and back."""

import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from specrank import _core
from specrank._messages import quoted
from specrank._system import thread_count
from specrank.data.arrays import Ids, Labels, Rows, is_integer
from specrank.errors import InputError


def is_missing(label: object) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA refuses to be a bool
        return True


def as_labels(values: Any, name: str) -> Labels:
    """A one-dimensional array of int64 if every label is a whole number, else of objects."""
    if isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} is {quoted(values)}; it must be a sequence of players.")
    if hasattr(values, "__array__"):
        array = np.asarray(values)
    else:
        array = np.fromiter(values, dtype=object)
    if array.ndim != 1:
        raise InputError(f"{name} has shape {array.shape}; it must be one-dimensional.")
    if array.dtype == object and _are_whole(array):
        try:
            return array.astype(np.int64)
        except OverflowError:
            return array
    if array.dtype.kind == "i" or (array.dtype.kind == "u" and array.max(initial=0) < 2**63):
        return array
    if array.dtype.kind == "f" and np.all((np.abs(array) < 2**53) & (array == np.floor(array))):
        return array.astype(np.int64)
    return array.astype(object, copy=False)


def _are_whole(objects: Labels) -> bool:
    if len(objects) and not is_integer(objects[0]):
        return False
    one_of_each_type = dict(zip(map(type, objects), objects, strict=True))
    return all(map(is_integer, one_of_each_type.values()))


def factorize(labels: Labels, name: str, gaps: bool = False) -> tuple[Ids, Labels]:
    """Codes and the distinct labels, in order of first appearance. `gaps` allows missing ones."""
    if labels.dtype != object:
        wide = np.ascontiguousarray(labels, dtype=np.int64)
        codes, first_rows = _core.factorize(np.array_split(wide, 2), thread_count())
        return codes, wide[first_rows]
    values = labels.tolist()
    try:
        index = {label: code for code, label in enumerate(dict.fromkeys(values))}
    except TypeError as error:
        raise InputError(f"{name} holds a value that cannot name a player: {error}.") from None
    codes = np.fromiter(map(index.__getitem__, values), np.int32, len(values))
    for label, code in () if gaps else index.items():
        if type(label) is not str and is_missing(label):
            raise InputError(f"{name}[{np.argmax(codes == code)}] is missing; name the player.")
    return codes, np.fromiter(index, object, len(index))


def sorted_roster(first: Labels, second: Labels) -> Labels:
    if first.dtype != object and second.dtype != object:
        return np.union1d(first, second)
    labels = list(dict.fromkeys([*first.tolist(), *second.tolist()]))
    try:
        labels = sorted(labels)
    except TypeError:
        labels = sorted(labels, key=str)
    return np.fromiter(labels, object, len(labels))


def as_text(label: object) -> str:
    """The text that a file would hold for a label."""
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return unicodedata.normalize("NFC", str(label)).strip()


def extended(roster: Labels, extra: Labels) -> Labels:
    """With more players, whose labels are made text if the roster's are."""
    if isinstance(roster[0], str):
        extra = np.array([as_text(label) for label in extra.tolist()], dtype=object)
    return np.concatenate([roster, extra]) if len(extra) else roster


def locate_exactly(labels: Labels, roster: Labels) -> Rows:
    """The position of each label in the roster, or -1."""
    if labels.dtype != object and roster.dtype != object and len(roster):
        order = np.argsort(roster, kind="stable")
        found = order[np.searchsorted(roster, labels, sorter=order).clip(max=len(roster) - 1)]
        return np.where(roster[found] == labels, found, -1)
    index = dict(zip(roster.tolist(), range(len(roster)), strict=True))
    return np.fromiter((index.get(label, -1) for label in labels.tolist()), np.int64, len(labels))


def locate(labels: Labels, roster: Labels, fold_case: bool = True) -> Rows:
    """Like locate_exactly for distinct labels, but 7 also finds "7", and "ana" finds "Ana".

    A loose match is made only where it is the one possible, and never takes a roster entry that
    another label matches better.
    """
    found = locate_exactly(labels, roster)
    for key in (as_text, lambda label: as_text(label).casefold())[: 1 + fold_case]:
        open_rows = np.flatnonzero(found < 0)
        if not len(open_rows):
            break
        free = np.setdiff1d(np.arange(len(roster)), found, assume_unique=True)
        wanted = [key(label) for label in labels[open_rows].tolist()]
        offered = [key(label) for label in roster[free].tolist()]
        uses = Counter(wanted + offered)
        index = {text: row for text, row in zip(offered, free, strict=True) if uses[text] == 2}
        found[open_rows] = [index.get(text, -1) for text in wanted]
    return found
