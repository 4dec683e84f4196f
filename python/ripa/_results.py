"""A result folder, read through xarray and pandas."""

import functools
import json
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Self

import pandas as pd
import xarray as xr

from ._errors import InputError

EMPTY_TABLES = {
    "gauges": "time,name,h,surface,u,v,theta",
    "comparison": "time,name,surface,observed",
}
APOSTROPHE = "^'(?=[-=+@\t\r])"  # that keeps a spreadsheet from running a gauge's name

# Older versions of pandas drop the last bit unless they are asked not to.
EXACTLY: dict[str, Any] = {}
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
    EXACTLY["float_precision"] = "round_trip"

KEPT_UNTIL_EXIT: set[object] = set()


class TemporaryFolder:
    """It lasts while anything refers to it. Once it is sent to another process, it stays."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="ripa-"))
        self._removal = weakref.finalize(self, self._remove, self.path, os.getpid())

    @staticmethod
    def _remove(path: Path, owner: int) -> None:
        if os.getpid() == owner:
            shutil.rmtree(path, ignore_errors=True)

    def keep(self) -> None:
        self._removal.detach()

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        self.keep()
        return Path, (str(self.path),)


class Store(xr.backends.NetCDF4DataStore):
    """Every variable that is yet to be read refers to it, and so keeps the folder."""

    folder: object


class Result:
    """What a run wrote. Each part is read when it is first used."""

    __module__ = "ripa"

    def __init__(self, folder: str | os.PathLike[str], keeper: object = None) -> None:
        self._folder = Path(folder).absolute()
        self._keeper = keeper

    @property
    def folder(self) -> Path:
        """A temporary one that is asked for lasts until the interpreter exits."""
        KEPT_UNTIL_EXIT.add(self._keeper)
        return self._folder

    @functools.cached_property
    def solution(self) -> xr.Dataset:
        """The fields at each output time, read lazily."""
        store = Store.open(str(self._existing("solution.nc")))  # type: ignore[no-untyped-call]
        store.folder = self._keeper
        dataset = xr.open_dataset(store, decode_timedelta=False)
        # As a coordinate it goes along with each variable, which can then serve another case.
        placed = dataset.set_coords("crs") if "crs" in dataset else dataset
        placed.set_close(store.close)
        return placed

    @functools.cached_property
    def gauges(self) -> pd.DataFrame:
        """A row for each gauge and sample; empty without gauges."""
        return self._table("gauges")

    @functools.cached_property
    def comparison(self) -> pd.DataFrame:
        """A row for each observation at a gauge; empty without any."""
        return self._table("comparison")

    @functools.cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Totals and extremes at each output time."""
        return self._table("diagnostics")

    @functools.cached_property
    def budget(self) -> pd.DataFrame:
        """Mass and heat, and all that has entered, at each output time."""
        return self._table("budget")

    @functools.cached_property
    def summary(self) -> dict[str, Any]:
        """The status, steps, times, device, warnings and scores."""
        return dict(json.loads(self._existing("summary.json").read_bytes()))

    def close(self) -> None:
        """Closes solution.nc. It is opened again when needed."""
        if (solution := vars(self).pop("solution", None)) is not None:
            solution.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._folder, self._keeper)

    def __repr__(self) -> str:
        return f"<ripa.Result in {self._folder}>"

    def _existing(self, name: str) -> Path:
        if not (self._folder / name).is_file():
            raise InputError(f"{self._folder} holds no {name}; name the folder of a result")
        return self._folder / name

    def _table(self, name: str) -> pd.DataFrame:
        if name in EMPTY_TABLES and not (self._folder / f"{name}.csv").exists():
            return pd.DataFrame(columns=EMPTY_TABLES[name].split(","))
        path = self._existing(f"{name}.csv")
        table: pd.DataFrame = pd.read_csv(path, dtype={"name": str}, na_filter=False, **EXACTLY)
        if "name" in table:
            table["name"] = table["name"].str.replace(APOSTROPHE, "", regex=True)
        return table.astype({key: float for key in table if key not in ("step", "name")})


def open(folder: str | os.PathLike[str]) -> Result:
    """The result of an earlier run, by Python or by the command, or of one under way."""
    path = Path(folder)
    result = Result(path.parent if path.name == "solution.nc" else path)
    result._existing("solution.nc")
    return result
