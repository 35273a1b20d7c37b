"""A file's bytes: found, decompressed and decoded."""

import codecs
import gzip
import io
import mmap
import os
import re
import stat
import sys
import zlib
from dataclasses import dataclass
from typing import Any

from specrank import _limits as limits
from specrank._messages import notice, quoted
from specrank.errors import InputError

_MAPPED_FROM = 2**24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "mac_roman",
    "cp850", "cp866", "koi8_r", "cp932", "gb18030", "cp949", "big5",
]  # fmt: skip


@dataclass(frozen=True)
class Content:
    data: bytes | mmap.mmap
    source: str
    path: str | None = None  # where a parser can find exactly these bytes


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def load(source: Any) -> Content:
    """From a path, "-" for standard input, or an open file."""
    if source == "-":
        content = Content(sys.stdin.buffer.read(), "standard input")
    elif hasattr(source, "read"):
        data = source.read()
        content = Content(data.encode() if isinstance(data, str) else data, "the open file")
    else:
        content = _open(os.path.expanduser(source))
    return _gunzip(content) if content.data[:2] == b"\x1f\x8b" else content


def _open(path: str) -> Content:
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and status.st_size >= _MAPPED_FROM:
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                return Content(mapped, repr(path), os.path.abspath(path))
            return Content(file.read(), repr(path))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path[:300]!r}: {cause}. Check the path.") from None


def _gunzip(content: Content) -> Content:
    packed, unpacked = io.BytesIO(content.data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            while piece := stream.read(2**22):
                unpacked.write(piece)
                limits.check_unpacked(unpacked.tell(), packed.tell(), content.source)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{content.source} is a damaged gzip file: {error}. Get it again."
        ) from None
    return Content(unpacked.getvalue(), content.source)


def as_utf8(content: Content, encoding: str | None, thorough: bool = False) -> Content:
    """Unless `thorough`, a large file that starts as UTF-8 is left for its parser to check."""
    head = content.data[:4096]
    encoding = encoding or next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        if b"\0" in head:
            raise InputError(
                f"{content.source} is not text. Save it as CSV, xlsx, Parquet or JSON."
            )
        whole = thorough or len(content.data) < _MAPPED_FROM
        try:
            sample = content.data[:] if whole else content.data[: 2**20]
            codecs.getincrementaldecoder("utf-8")().decode(sample, final=whole)
        except UnicodeDecodeError:
            encoding = _code_page(content)
        else:
            return content
    try:
        return Content(content.data[:].decode(encoding).encode(), content.source)
    except LookupError:
        raise InputError(
            f"There is no encoding {quoted(encoding)}. Try 'utf-8' or 'cp1252'."
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"{content.source} is not valid {encoding} text: {error}. "
            "Name its encoding with encoding= (--encoding)."
        ) from None


def _code_page(content: Content) -> str:
    from charset_normalizer import from_bytes

    lines = (line for line in io.BytesIO(content.data) if not line.isascii())
    sample = b"".join(line[:2_000] for line, _ in zip(lines, range(500), strict=False))
    mended = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f]", mended)) >= 2 * mended.count("\ufffd"):
        lines_in_order = enumerate(io.BytesIO(content.data), 1)
        row = next(i for i, line in lines_in_order if "\ufffd" in line.decode(errors="replace"))
        raise InputError(
            f"{content.source}, row {row} is not UTF-8, though most of the file is. "
            "Mend that row, or name the encoding with encoding= (--encoding)."
        )
    guesses = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = guesses.best()
    encoding = best.encoding if best else "cp1252"
    # Names are too short to tell the Latin pages apart, and the Western one is commonest.
    western = next((guess for guess in guesses if "cp1252" in guess.could_be_from_charset), None)
    if best and western and western.chaos <= best.chaos + 0.05:
        encoding = "cp1252"
    notice(
        f"{content.source} is not UTF-8, so it was read as {encoding}. "
        "If names look wrong, give encoding= (--encoding)."
    )
    return encoding
