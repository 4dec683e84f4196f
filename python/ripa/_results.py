"""A result folder, read through xarray and pandas."""

import functools
import json
import os
import shutil
import tempfile
import weakref
from collections import defaultdict
from pathlib import Path
from typing import Any, Self

import pandas as pd
import xarray as xr

from ._errors import InputError

EMPTY_TABLES = {
    "gauges": "time,name,h,surface,u,v,theta",
    "comparison": "time,name,surface,observed",
}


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
        self.folder = Path(folder).absolute()
        self._keeper = keeper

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
        return Result, (self.folder, self._keeper)

    def __repr__(self) -> str:
        return f"<ripa.Result in {self.folder}>"

    def _existing(self, name: str) -> Path:
        if not (self.folder / name).is_file():
            raise InputError(f"{self.folder} holds no {name}; name the folder of a result")
        return self.folder / name

    def _table(self, name: str) -> pd.DataFrame:
        if name in EMPTY_TABLES and not (self.folder / f"{name}.csv").exists():
            return pd.DataFrame(columns=EMPTY_TABLES[name].split(","))
        kinds: defaultdict[str, Any] = defaultdict(lambda: float, step=int)
        return pd.read_csv(
            self._existing(f"{name}.csv"),
            float_precision="round_trip",
            dtype=kinds,
            converters={"name": gauge_name},
        )


def gauge_name(written: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return written[1:] if written[:2] in {f"'{start}" for start in "=+-@\t\r"} else written


def open(folder: str | os.PathLike[str]) -> Result:
    """The result of an earlier run, by Python or by the command, or of one under way."""
    path = Path(folder)
    result = Result(path.parent if path.name == "solution.nc" else path)
    result._existing("solution.nc")
    return result
