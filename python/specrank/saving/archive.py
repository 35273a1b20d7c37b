"""A zip file of JSON and NumPy arrays. Nothing in it can run code."""

import io
import json
import math
import os
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrank import _limits as limits
from specrank._files import FilePath, atomic_write

Arrays = dict[str, NDArray[Any]]

_HEADER = "model.json"


def write(path: FilePath, header: dict[str, Any], arrays: Arrays) -> None:
    """Stored without compression or time stamps, so the same model gives the same bytes."""
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.ascontiguousarray(array), (1, 0), False)


def is_archive(path: FilePath) -> bool:
    """Whether the file starts as `write` starts it, which a workbook does not."""
    if not os.path.isfile(path := os.path.expanduser(path)):
        return False
    with open(path, "rb") as file:
        start = file.read(30 + len(_HEADER))
    return start.startswith(b"PK") and start.endswith(_HEADER.encode())


def read(path: FilePath, source: str) -> tuple[Any, Arrays]:
    with zipfile.ZipFile(path) as archive:
        limits.check_archive(archive, os.path.getsize(path), source)

        def member(name: str) -> bytes:
            info = archive.getinfo(name)
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError(f"{name} has an unknown compression")
            with archive.open(info) as stream:
                return stream.read(info.file_size + 1)  # bounded, even if the stated size is false

        text = member(_HEADER)
        limits.check_json_depth(text, source)
        names = [name for name in archive.namelist() if name != _HEADER]
        return json.loads(text), {name.removesuffix(".npy"): _array(member(name)) for name in names}


def _array(data: bytes) -> NDArray[Any]:
    """Unlike np.load, this never allocates what the header merely claims."""
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(stream)
    size = math.prod(shape) * dtype.itemsize
    if fortran_order or dtype.kind not in "ifM" or size != len(data) - stream.tell():
        raise ValueError("an array does not match its header")
    return (
        np.frombuffer(data, dtype, offset=stream.tell())
        .reshape(shape)
        .astype(dtype.newbyteorder("="))
    )
