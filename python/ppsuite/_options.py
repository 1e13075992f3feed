"""Turns keywords into the words of a command line, and data into files."""

from __future__ import annotations

import datetime
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from . import _tables, _zarr
from ._command import InputError
from ._model import Model

# These take one list with commas. Any other option is repeated for each item, unless the items are numbers.
WITH_COMMAS = {"variable", "predictors", "methods", "leads", "hold-out", "percentiles", "thresholds"}


class Words:
    """The words of one call. Data is written to the scratch folder, under the name of its keyword."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch

    def of(self, options: Mapping[str, object]) -> list[str]:
        words = []
        for keyword, value in options.items():
            option = keyword.rstrip("_").replace("_", "-")
            if isinstance(value, (bool, np.bool_)):
                words += [f"--{option}"] if value else []
            elif value is not None:
                # With the equals sign, a value that starts with a dash is still a value.
                words += [f"--{option}={text}" for text in self._texts(option, value)]
        return words

    def _texts(self, option: str, value: object) -> list[str]:
        if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
            return [f"{key}={text}" for key, own in value.items() for text in self._texts(option, own)]
        if not isinstance(value, (list, tuple, range, np.ndarray, pd.Index)):
            return [self._text(option, value)]

        items: Iterable[object] = value
        texts = [self._text(option, item) for item in items]
        has_commas = option in WITH_COMMAS or all(isinstance(item, numbers.Real) for item in items)
        return [",".join(texts)] if has_commas and texts else texts

    def _text(self, option: str, value: object) -> str:
        if isinstance(value, (xr.Dataset, xr.DataArray, pd.DataFrame, Model)):
            return str(self._written(option, value))
        if isinstance(value, os.PathLike):
            return str(os.fspath(value))
        if isinstance(value, (datetime.datetime, np.datetime64)):
            return f"{_tables.in_utc(pd.Timestamp(value)):%Y-%m-%dT%H:%MZ}"
        if isinstance(value, (datetime.timedelta, np.timedelta64)):
            return f"{pd.Timedelta(value).total_seconds() / 60:.10g}min"
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, (str, numbers.Real, datetime.date)):
            return str(value)
        raise InputError(
            f"{option} cannot be of the type {type(value).__name__}. "
            "Give text, a number, a time, a path, a Dataset or a table."
        )

    def _written(self, option: str, data: xr.Dataset | xr.DataArray | pd.DataFrame | Model) -> Path:
        if isinstance(data, Model):
            path = self._new_path(option, ".ppm")
            data.save(path)
        elif isinstance(data, pd.DataFrame):
            path = self._new_path(option, ".csv")
            _tables.write(data, path)
        elif isinstance(data, xr.DataArray) and data.name is None:
            raise InputError(f"The DataArray of {option} has no name. Give it its variable's, such as t2m.")
        else:
            path = self._new_path(option, ".zarr")
            _zarr.write(data.to_dataset() if isinstance(data, xr.DataArray) else data, path)
        return path

    def _new_path(self, option: str, extension: str) -> Path:
        earlier = len(list(self._scratch.glob(f"{option}*{extension}")))
        return self._scratch / f"{option}{f'-{earlier + 1}' if earlier else ''}{extension}"
