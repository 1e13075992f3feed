"""The module against the command itself. PPSUITE names the command, and PPSUITE_TEST_DATA the real data."""

from __future__ import annotations

import datetime
import os
import pickle
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ppsuite

pytestmark = pytest.mark.filterwarnings("ignore::ppsuite.PPSuiteWarning")

README = Path(__file__).parents[2] / "README.md"
KNMI = Path(os.environ.get("PPSUITE_TEST_DATA", "/none")) / "cases/knmi-temperature"
STATIONS = ["007", "=A1", "Ås"]
CYCLES = pd.date_range("2024-02-01", periods=70, freq="D")
LEADS = pd.to_timedelta([12, 24], unit="h")


@pytest.fixture(scope="module")
def truth() -> xr.DataArray:
    """Simulated weather in degrees Celsius."""
    values = np.random.default_rng(1).normal(8, 4, (len(CYCLES), len(LEADS), len(STATIONS)))
    return xr.DataArray(values, {"time": CYCLES, "step": LEADS, "station": STATIONS})


@pytest.fixture(scope="module")
def dataset(truth: xr.DataArray) -> xr.Dataset:
    """An ensemble that is 2 K too warm."""
    noise = np.random.default_rng(2).normal(2, 1, (*truth.shape, 5))
    members = truth + xr.DataArray(noise, dims=[*truth.dims, "number"])
    return xr.Dataset({"t2m": members.astype("f4").assign_attrs(units="degC")}, coords={"number": range(5)})


@pytest.fixture(scope="module")
def table(truth: xr.DataArray) -> pd.DataFrame:
    rows = truth.to_dataframe("t2m [degC]").reset_index()
    rows["time"] = (rows["time"] + rows.pop("step")).dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    return rows.set_index(["station", "time"])


@pytest.fixture(scope="module")
def model(dataset: xr.Dataset, table: pd.DataFrame) -> ppsuite.Model:
    return ppsuite.train(variable="t2m", forecasts=dataset, observations=table, method="emos", to=CYCLES[49])


def command(*words: object) -> None:
    subprocess.run([os.environ["PPSUITE"], *map(str, words)], check=True)


@pytest.mark.skipif(not KNMI.exists(), reason="PPSUITE_TEST_DATA is not set.")
def test_knmi_gives_the_dataset_that_the_command_writes(tmp_path: Path) -> None:
    forecasts, reports = KNMI / "forecasts.nc", KNMI / "observations-train.csv"
    dataset, table = xr.open_dataset(forecasts), pd.read_csv(reports)
    ours = ppsuite.apply(
        ppsuite.train(variable="t2m", forecasts=dataset, observations=table, method="emos"),
        forecasts=dataset,
        percentiles=[10, 50, 90],
    )

    model, product = tmp_path / "m.ppm", tmp_path / "p.nc"
    inputs = ["--variable=t2m", "--forecasts", forecasts, "--observations", reports]
    command("train", *inputs, "--method=emos", "--out", model)
    command("apply", "--model", model, "--forecasts", forecasts, "--percentiles=10,50,90", "--out", product)
    written = xr.open_dataset(product)
    assert ours.attrs["inputs"] == "forecasts.zarr"
    xr.testing.assert_identical(ours.assign_attrs(inputs="forecasts.nc"), written)


def test_the_readme_runs(dataset: xr.Dataset, table: pd.DataFrame, tmp_path: Path) -> None:
    dataset.to_netcdf(tmp_path / "archive.nc")
    table.to_csv(tmp_path / "obs.csv")
    lines = re.findall(r"```python\n(.*?)```", README.read_text(), re.DOTALL)[0]
    names: dict[str, Any] = {}
    exec(re.sub(r'"(\w+\.(nc|csv))"', rf'"{tmp_path}/\1"', lines), names)
    assert names["forecast"]["t2m_percentile"].sizes["percentile"] == 3


def test_apply_and_verify_take_the_bias_out(model: ppsuite.Model, dataset: xr.Dataset, table: pd.DataFrame) -> None:
    product = ppsuite.apply(pickle.loads(pickle.dumps(model)), forecasts=dataset["t2m"], from_=CYCLES[50], members=11)
    scores = ppsuite.verify(variable="t2m", forecasts=product, observations=table, reference=dataset)
    assert scores.loc[0, "cases"] == 20 * len(LEADS) * len(STATIONS)
    assert scores["bias"].iloc[0] == pytest.approx(0, abs=0.2)
    assert scores["correction"].iloc[0] == pytest.approx(-2, abs=0.2)
    assert list(scores.loc[scores["by"] == "station", "group"]) == STATIONS


def test_a_wide_table_has_local_times_and_can_be_verified(
    model: ppsuite.Model, dataset: xr.Dataset, table: pd.DataFrame
) -> None:
    wide = ppsuite.apply(
        model,
        forecasts=dataset,
        layout="wide",
        out_zone="Europe/Berlin",
        percentiles=range(5, 100, 5),
        thresholds={"t2m": [-1, "below:0"]},
        units="degC",
        event=["frost=t2m < 0", "warm=max(t2m, 0 degC) > 12 degC"],
    )
    assert [wide["valid_time"].iloc[row].hour for row in (0, -1)] == [13, 2]
    assert {"t2m_p5", "t2m_above_-1", "t2m_below_0", "frost_probability", "warm_probability"} <= set(wide.columns)
    assert ppsuite.verify(variable="t2m", forecasts=wide, observations=table)["crps"].iloc[0] < 0.4


def test_compare_and_backtest(dataset: xr.Dataset, table: pd.DataFrame) -> None:
    common: dict[str, Any] = {"variable": "t2m", "observations": table, "test_from": datetime.date(2024, 3, 22)}
    ranking = ppsuite.compare(methods=["emos", "climatology"], forecasts=dataset, no_corrections=True, **common)
    assert ranking["forecast"].iloc[0].startswith("emos")

    product = ppsuite.backtest(method="emos", source={"a": dataset, "b": dataset}, retrain="10d", **common)
    assert list(product["forecast_reference_time"].values) == list(CYCLES[50:].values)


def test_notes_are_warnings_at_the_callers_line(model: ppsuite.Model, dataset: xr.Dataset) -> None:
    hot = dataset.copy(data={"t2m": dataset["t2m"].values + 30})
    with pytest.warns(ppsuite.PPSuiteWarning) as said:
        ppsuite.apply(model, forecasts=hot)
    ours = [each for each in said if each.category is ppsuite.PPSuiteWarning]
    assert "beyond the model's experience" in " ".join(str(each.message) for each in ours)
    assert "would flatter it" in str(ours[-1].message)
    assert {each.filename for each in ours} == {__file__}


def test_mistakes_are_exceptions_with_the_commands_message(model: ppsuite.Model, dataset: xr.Dataset) -> None:
    mistakes: list[tuple[dict[str, Any], str]] = [
        ({"forecasts": dataset["t2m"].assign_attrs(units="m/s")}, "^forecasts.zarr.*needs one of K"),
        ({"forecasts": dataset.rename(t2m="warmth")}, "t2m"),
        ({"forecasts": dataset.rename(number="layer").drop_vars("layer")}, "layer"),
        ({"forecasts": dataset, "percentile": 50}, "--percentile"),
        ({"forecasts": dataset, "event": "frost=t2m < 0 m/s"}, r"frost=t2m < 0 m/s\n +\^"),
        ({"forecasts": dataset["t2m"].rename(None)}, "no name"),
        ({"forecasts": object()}, "cannot be of the type object"),
    ]
    for options, words in mistakes:
        with pytest.raises(ppsuite.InputError, match=words):
            ppsuite.apply(model, **options)


def test_a_missing_command_says_how_to_get_it(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PPSUITE", "/none/ppsuite")
    with pytest.raises(ppsuite.PPSuiteError, match="install.sh"):
        ppsuite.train(variable="t2m")
