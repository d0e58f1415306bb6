"""Loads a MATLAB file's variables: through SciPy up to version 7, and through h5py from 7.3."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..source import reading_as

Value = NDArray[Any] | list[str]

HEADER_BYTES = 128
COMPRESSED = 15  # the type of a data element
CHUNK_BYTES = 1 << 14
DEEPEST = 4  # structs within each other


def load(path: Path) -> dict[str, Value]:
    """Numbers and texts, by names such as `record.fs`."""
    limits.check_size(path.stat().st_size, limits.MATLAB_MB, "a MATLAB file")
    with reading_as("MATLAB"), path.open("rb") as file:
        header = file.read(HEADER_BYTES)
        if header.startswith(b"MATLAB 7.3"):
            return _load_hdf5(path)
        from scipy.io import loadmat

        if header.startswith(b"MATLAB"):
            _check_unpacked(file, "<" if header.endswith(b"IM") else ">")
        file.seek(0)
        return dict(_flattened("", loadmat(file, simplify_cells=True), DEEPEST))


def _check_unpacked(file: Any, order: str) -> None:
    """The file does not state how large a compressed variable is, so it is measured."""
    total = 0
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        end, inflater = file.tell() + size, zlib.decompressobj()
        while kind == COMPRESSED and (chunk := file.read(min(CHUNK_BYTES, end - file.tell()))):
            total += len(inflater.decompress(chunk))
            limits.check_size(total, limits.MATLAB_MB, "an unpacked MATLAB file")
        file.seek(end)


def _flattened(name: str, value: object, depth: int) -> Iterator[tuple[str, Value]]:
    if isinstance(value, dict):
        for key, field in value.items() if depth else ():
            if not key.startswith("__"):
                yield from _flattened(f"{name}.{key}".lstrip("."), field, depth - 1)
    elif isinstance(value, str | int | float | np.ndarray | np.generic):
        array = np.asarray(value)
        if array.dtype.kind in "iuf":
            yield name, array
        elif all(isinstance(item, str) for item in array.flat):
            yield name, [str(item).strip() for item in array.flat]


def _load_hdf5(path: Path) -> dict[str, Value]:
    """HDF5 has MATLAB's axes reversed, its text as 16-bit numbers, and its cells as references."""
    import h5py

    found: dict[str, Any] = {}
    total = 0

    def loaded(item: Any) -> NDArray[Any]:
        nonlocal total
        if item.external or item.is_virtual:
            raise InputError("keeps a variable in another file; it is refused")
        total += item.size * item.dtype.itemsize
        limits.check_size(total, limits.MATLAB_MB, "an unpacked MATLAB file")
        return np.asarray(item[()]).T

    def texts(item: Any) -> list[str]:
        rows = np.atleast_2d(loaded(item)) if item.attrs.get("MATLAB_class") == b"char" else ()
        return [row.astype("<u2").tobytes().decode("utf-16-le", "replace").strip() for row in rows]

    with h5py.File(path, "r") as file:
        file.visititems(found.__setitem__)  # follows no link to another file
        variables: dict[str, Value] = {}
        for place, item in found.items():
            if not isinstance(item, h5py.Dataset) or place.startswith("#"):
                continue
            name, kind = place.replace("/", "."), item.attrs.get("MATLAB_class")
            if kind == b"char":
                variables[name] = texts(item)
            elif kind == b"cell" and item.size <= limits.CHANNELS:
                variables[name] = ["".join(texts(file[it])) for it in loaded(item).flat]
            elif item.dtype.kind in "iuf" and not item.attrs.get("MATLAB_empty"):
                variables[name] = loaded(item).squeeze()
    return variables
