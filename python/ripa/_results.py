"""A result folder, read through xarray and pandas."""

import functools
import json
import numbers
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from . import _native
from ._errors import InputError

EMPTY_TABLES = {
    "gauges": "time,name,h,surface,u,v,theta",
    "flows": "time,name,discharge,volume",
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


def nearest(times: Any, time: Any) -> int:
    """The place among a result's times of the one nearest to a number of seconds or a date."""
    dated = times.dtype.kind == "M"
    seconds = (times - times[0]) / np.timedelta64(1, "s") if dated else times
    try:
        if isinstance(time, numbers.Real) and not isinstance(time, np.timedelta64):
            wanted = float(time)
        else:
            date = pd.to_datetime(time, utc=True) if dated else pd.NaT
            wanted = (date - pd.to_datetime(times[0], utc=True)).total_seconds()
    except (TypeError, ValueError):
        wanted = np.nan
    if np.isnan(wanted):
        raise InputError(f"time: give seconds{' or a date' if dated else ''}, not {time!r}")
    return int(np.abs(seconds - np.clip(wanted, seconds[0], seconds[-1])).argmin())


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
        return self._dataset("solution.nc")

    @functools.cached_property
    def pixels(self) -> xr.Dataset:
        """The bottom `b` on the pixels of subgrid terrain, read lazily."""
        if "wet_share" not in self.solution:
            raise InputError(f"{self._folder} has no subgrid terrain; its depth is solution.h")
        if not (self._folder / "pixels.nc").is_file():
            raise InputError(f"{self._folder} has lost its pixels.nc; resume the run to write it")
        return self._dataset("pixels.nc")

    def pixel_depth(self, time: Any = None) -> xr.DataArray:
        """The depth on those pixels, 0 where they are dry. It is of the record nearest to `time`,
        in seconds or as a date, and by default of the last."""
        times = self.solution.time.values
        record = len(times) - 1 if time is None else nearest(times, time)
        return self._on_pixels(record, "h", "water depth").assign_coords(time=times[record])

    def pixel_max_depth(self) -> xr.DataArray:
        """The greatest depth on those pixels, from the maxima."""
        return self._on_pixels(_native.HIGHEST_WATER, "max_depth", "greatest depth")

    @functools.cached_property
    def gauges(self) -> pd.DataFrame:
        """A row for each gauge and sample; empty without gauges."""
        return self._table("gauges")

    @functools.cached_property
    def flows(self) -> pd.DataFrame:
        """A row for each section or link and sample; empty without any."""
        return self._table("flows")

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
        """Mass, heat and tracers, and all that has entered, at each output time."""
        return self._table("budget")

    @functools.cached_property
    def totals(self) -> pd.DataFrame:
        """Each of the case's output.totals, at each output time."""
        return self._table("totals")

    @functools.cached_property
    def summary(self) -> dict[str, Any]:
        """The status, steps, times, device, warnings and scores."""
        return dict(json.loads(self._existing("summary.json").read_bytes()))

    @functools.cached_property
    def nests(self) -> dict[str, "Result"]:
        """The result of each nest within, by name. Its tables and summary are the whole run's."""
        names = str(self.solution.attrs.get("nests", "")).split("/")
        home = self._whole_run() / "nests"
        return {name: Result(home / name, self._keeper) for name in names if name}

    def close(self) -> None:
        """Closes the NetCDF files. They are opened again when needed."""
        for nest in vars(self).get("nests", {}).values():
            nest.close()
        for name in ("solution", "pixels"):
            if (dataset := vars(self).pop(name, None)) is not None:
                dataset.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._folder, self._keeper)

    def __repr__(self) -> str:
        return f"<ripa.Result in {self._folder}>"

    def _whole_run(self) -> Path:
        is_nest = self._folder.parent.name == "nests" and "nest" in self.solution.attrs
        return self._folder.parent.parent if is_nest else self._folder

    def _existing(self, name: str) -> Path:
        folder = self._folder if name.endswith(".nc") else self._whole_run()
        if not (folder / name).is_file():
            raise InputError(f"{folder} holds no {name}; name the folder of a result")
        return folder / name

    def _dataset(self, name: str) -> xr.Dataset:
        store = Store.open(str(self._existing(name)))  # type: ignore[no-untyped-call]
        store.folder = self._keeper
        dataset = xr.open_dataset(store, decode_timedelta=False)
        # As a coordinate it goes along with each variable, which can then serve another case.
        placed = dataset.set_coords("crs") if "crs" in dataset else dataset
        placed.set_close(store.close)
        return placed

    def _on_pixels(self, record: int, name: str, long_name: str) -> xr.DataArray:
        bottom = self.pixels.b
        values = np.empty(bottom.shape)
        folder = _native.chars_of(self._folder)
        _native.call("get_pixel_depth", folder, record, values.ctypes.data, values.size)
        attributes = bottom.attrs | {"long_name": long_name}
        return xr.DataArray(values, bottom.coords, bottom.dims, name, attributes)

    def _table(self, name: str) -> pd.DataFrame:
        if name in EMPTY_TABLES and not (self._whole_run() / f"{name}.csv").exists():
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
