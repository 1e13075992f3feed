"""The public functions, one for each verb of the command."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, overload

import pandas as pd
import xarray as xr

from . import _command, _tables, _zarr
from ._command import InputError, PPSuiteWarning
from ._model import Model
from ._options import Words

# The command does not warn of these notes, since they lie in its product.
QUIET_NOTES = ["uncalibrated", "in_sample"]


def train(**options: object) -> Model:
    """Learn a model from ``forecasts`` and ``observations`` of a ``variable``. With ``out``, it is saved there too."""
    with _scratch() as scratch:
        out = _kept(options, "out", scratch / "model.ppm")
        _run("train", {**options, "out": out}, scratch)
        return Model.load(out)


@overload
def apply(model: Model | str | os.PathLike[str], *, layout: Literal["wide"], **options: object) -> pd.DataFrame:
    ...


@overload
def apply(
    model: Model | str | os.PathLike[str],
    *,
    layout: Literal["cycles", "valid-time", "time-series"] = ...,
    **options: object,
) -> xr.Dataset:
    ...


def apply(
    model: Model | str | os.PathLike[str], *, layout: str = "cycles", **options: object
) -> xr.Dataset | pd.DataFrame:
    """Calibrate ``forecasts``. The result is the command's NetCDF product, or with ``layout="wide"`` a table."""
    with _scratch() as scratch:
        out = _product_path(options, layout, scratch)
        _run("apply", {**options, "model": model, "layout": layout, "out": out}, scratch)
        return _product(out, options)


@overload
def backtest(*, layout: Literal["wide"], **options: object) -> pd.DataFrame:
    ...


@overload
def backtest(*, layout: Literal["cycles"] = ..., **options: object) -> xr.Dataset:
    ...


def backtest(*, layout: str = "cycles", **options: object) -> xr.Dataset | pd.DataFrame:
    """Train on a schedule from ``test_from`` on, and return all the forecasts as ``apply`` does."""
    with _scratch() as scratch:
        out = _product_path(options, layout, scratch)
        _run("backtest", {**options, "layout": layout, "out": out}, scratch)
        return _product(out, options)


def verify(**options: object) -> pd.DataFrame:
    """Score ``forecasts`` against ``observations``. Each row is a group of cases, and the first is all of them."""
    with _scratch() as scratch:
        csv = _kept(options, "csv", scratch / "scores.csv")
        _run("verify", {**options, "csv": csv}, scratch)
        return _tables.read(csv)


def compare(**options: object) -> pd.DataFrame:
    """Train and score several ``methods``. Each row is a forecast, and the best is first."""
    with _scratch() as scratch:
        csv = _kept(options, "csv", scratch / "scores.csv")
        _run("compare", {**options, "csv": csv}, scratch)
        return _tables.read(csv)


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="python-ppsuite-") as folder:
        yield Path(folder)


def _run(verb: str, options: Mapping[str, object], scratch: Path) -> None:
    for keyword in ("shard", "dry_run", "help"):
        if options.get(keyword):
            raise InputError(f"With {keyword} there would be nothing to return. Use the command for that.")
    _command.run([verb, *Words(scratch).of(options)], scratch)


def _kept(options: Mapping[str, object], keyword: str, otherwise: Path) -> Path:
    """Where the caller wants a result kept, or else its place in the scratch folder."""
    path = options.get(keyword) or otherwise
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"{keyword} is a path, and not a {type(path).__name__}.")
    return Path(path)


def _product_path(options: Mapping[str, object], layout: str, scratch: Path) -> Path:
    extension = ".csv" if layout == "wide" else ".zarr"
    path = _kept(options, "out", scratch / f"product{extension}")
    if path.suffix != extension:
        raise InputError(f"The result is read from out, so that must end in {extension}. The command writes the rest.")
    return path


def _product(path: Path, options: Mapping[str, object]) -> xr.Dataset | pd.DataFrame:
    beside = path.with_name(f"{path.name}.notes")
    for line in beside.read_text(encoding="utf-8").splitlines() if beside.exists() else []:
        name, _, text = line.partition(": ")
        if name in QUIET_NOTES:
            warnings.warn(text, PPSuiteWarning, stacklevel=3)

    if path.suffix == ".zarr":
        return _zarr.read(path)
    zone = options.get("out_zone")
    return _tables.read(path, zone=None if zone is None else str(zone))
