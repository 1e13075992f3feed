"""pandas tables to and from the command's CSV."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

# Ids keep their leading zeros, and a station may be called NA.
TEXT_COLUMNS = ["station", "region", "group", "forecast", "table"]

# The command puts an apostrophe before text that a spreadsheet would run as a formula.
GUARD = r"^'(?=[=+\-@\t\r])"


def in_utc(time: pd.Timestamp) -> pd.Timestamp:
    """A time with no zone is UTC already."""
    return time if time.tzinfo is None else time.tz_convert("UTC")


def write(table: pd.DataFrame, path: Path) -> None:
    """An index of times, or one with names, becomes columns. Times keep their zone, or their lack of one."""
    if isinstance(table.index, pd.DatetimeIndex) and table.index.name is None:
        table = table.rename_axis("time")
    named = [name for name in table.index.names if name is not None and name not in table.columns]
    table = table.reset_index(level=named) if named else table.copy()
    for name in list(table.columns):
        if pd.api.types.is_timedelta64_dtype(table[name].dtype):
            table[name] = table[name].dt.total_seconds() / 3600
            table = table.rename(columns={name: f"{name} [h]"})
    table.to_csv(path, index=False)


def read(path: Path, zone: str | None = None) -> pd.DataFrame:
    """Times are in UTC, but for the valid times of a wide table, which are in its zone."""
    table = pd.read_csv(path, dtype={name: str for name in TEXT_COLUMNS}, keep_default_na=False, na_values=[""])
    for name in table.columns.intersection(TEXT_COLUMNS):
        table[name] = table[name].fillna("").str.replace(GUARD, "", regex=True)
    for name in table.columns.intersection(["reference_time", "valid_time"]):
        table[name] = pd.to_datetime(table[name], utc=True)
    if zone is not None:
        table["valid_time"] = table["valid_time"].dt.tz_convert(zone)
    return table
