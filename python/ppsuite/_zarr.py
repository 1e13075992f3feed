"""Datasets to and from the command, as Zarr of version 2.

xarray needs a further package for every file format, and these few lines spare our users that.
"""

from __future__ import annotations

import itertools
import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ._command import InputError

DIMENSIONS = "_ARRAY_DIMENSIONS"


def write(dataset: xr.Dataset, store: Path) -> None:
    store.mkdir()
    _write_json(store / ".zgroup", {"zarr_format": 2})
    _write_json(store / ".zattrs", dataset.attrs)
    for name, variable in dataset.variables.items():
        if "/" in str(name) or str(name).startswith("."):
            raise InputError(f"A variable cannot be called {name!r}. Rename it.")

        values, attributes = _encoded(str(name), variable)
        if name in dataset.data_vars:
            others = [str(other) for other in dataset[name].coords if other not in dataset.dims]
            attributes = {"coordinates": " ".join(others), **attributes} if others else attributes
        _write_array(store / str(name), values, {**attributes, DIMENSIONS: [str(each) for each in variable.dims]})


def read(store: Path) -> xr.Dataset:
    """Only for the stores that the command writes."""
    arrays = sorted(folder for folder in store.iterdir() if folder.is_dir())
    stored = xr.Dataset({folder.name: _read_array(folder) for folder in arrays}, attrs=_read_json(store / ".zattrs"))
    return xr.decode_cf(stored).load()


def _encoded(name: str, variable: xr.Variable) -> tuple[np.ndarray[Any, Any], dict[Any, Any]]:
    """Times become numbers with CF's units, and text gets a fixed length."""
    values = np.asarray(variable.values)
    attributes = dict(variable.attrs)
    if "grid_mapping" in variable.encoding:
        attributes["grid_mapping"] = variable.encoding["grid_mapping"]
    if "bounds" in variable.encoding:
        attributes["bounds"] = variable.encoding["bounds"]

    if values.dtype.kind == "M":
        seconds = (values - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
        return np.asarray(seconds), {**attributes, "units": "seconds since 1970-01-01"}
    if values.dtype.kind == "m":
        return np.asarray(values / np.timedelta64(1, "h")), {**attributes, "units": "hours"}
    if values.dtype.kind in "OSUT":
        if not all(isinstance(each, (str, bytes)) for each in values.flat):
            raise InputError(f"{name} holds objects that are not text. Give numbers, text, or times with no zone.")
        texts = [each.decode() if isinstance(each, bytes) else each for each in values.flat]
        return np.array(texts, dtype=str).reshape(values.shape), attributes
    return values.astype("i1") if values.dtype.kind == "b" else values, attributes


def _write_array(folder: Path, values: np.ndarray[Any, Any], attributes: dict[Any, Any]) -> None:
    """The chunks are cut along the first axis, so that none is large."""
    most_bytes = 1 << 24
    rows = values.shape[0] if values.ndim else 1
    step = max(1, min(rows, most_bytes * rows // max(values.nbytes, 1)))
    chunks = [step, *(max(size, 1) for size in values.shape[1:])] if values.ndim else []
    folder.mkdir()
    _write_json(folder / ".zattrs", attributes)
    _write_json(
        folder / ".zarray",
        {
            "zarr_format": 2,
            "shape": values.shape,
            "chunks": chunks,
            "dtype": values.dtype.str,
            "compressor": None,
            "filters": None,
            "fill_value": "NaN" if values.dtype.kind == "f" else None,
            "order": "C",
        },
    )
    for index, first in enumerate(range(0, rows, step)):
        chunk = (values[first:first + step] if values.ndim else values).tobytes()
        key = ".".join([str(index), *["0"] * (values.ndim - 1)])
        (folder / key).write_bytes(chunk.ljust(int(np.prod(chunks)) * values.itemsize, b"\0"))


def _read_array(folder: Path) -> tuple[list[str], np.ndarray[Any, Any], dict[str, Any]]:
    layout = _read_json(folder / ".zarray")
    attributes = _read_json(folder / ".zattrs")
    shape, chunks = layout["shape"], layout["chunks"]
    counts = [-(-size // chunk) for size, chunk in zip(shape, chunks)]
    values = np.zeros([count * chunk for count, chunk in zip(counts, chunks)], layout["dtype"])
    if layout["fill_value"] == "NaN":
        values[...] = np.nan

    for place in itertools.product(*map(range, counts)):
        file = folder / (".".join(map(str, place)) or "0")
        if file.exists():
            where = tuple(slice(index * chunk, (index + 1) * chunk) for index, chunk in zip(place, chunks))
            values[where] = np.frombuffer(zlib.decompress(file.read_bytes()), layout["dtype"]).reshape(chunks)
    return attributes.pop(DIMENSIONS), values[tuple(map(slice, shape))], attributes


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _write_json(path: Path, content: object) -> None:
    def plain(value: object) -> object:
        return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else str(value)

    path.write_text(json.dumps(content, default=plain), encoding="utf-8")
