"""NumPy, xarray and pandas values as the library's arrays. What they mean is for it to say."""

import ctypes
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError

EPOCH = "seconds since 1970-01-01"
DESCRIBING = (
    *("units", "standard_name", "long_name", "description", "positive", "axis", "calendar"),
    *("cell_methods", "bounds", "GRIB_stepType", "GRIB_uvRelativeToGrid"),
)
PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset")


def doubles(values: ArrayLike, key: str) -> NDArray[np.float64]:
    """What is masked becomes NaN."""
    try:
        given = np.asanyarray(values)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"it holds {given.dtype}")
        return np.asarray(np.ma.filled(given.astype(float, copy=False), np.nan), order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: must be real numbers ({error})") from None


def from_series(series: "pd.Series[Any]") -> xr.DataArray:
    times = series.index
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if isinstance(times, pd.DatetimeIndex) and times.tz:
        times = times.tz_convert(None)
    values = series.to_numpy(na_value=np.nan) if series.hasnans else series.to_numpy()
    along = times.name if times.name in ("x", "y", "lon", "lat") else "time"
    return xr.DataArray(values, {along: times.to_numpy()}, [along], attrs=series.attrs)


def described(attributes: Mapping[Hashable, Any]) -> dict[str, str]:
    kinds = (str, int, np.integer)
    return {n: str(attributes[n]) for n in DESCRIBING if isinstance(attributes.get(n), kinds)}


def places_of(coordinate: xr.DataArray) -> tuple[ArrayLike | None, dict[str, str]]:
    """Times become seconds, and labels nothing."""
    values = coordinate.to_numpy()
    second = np.timedelta64(1, "s")
    if values.dtype.kind == "M":
        seconds = (values - np.datetime64(0, "s")) / second
        return seconds, {"units": EPOCH, "calendar": "proleptic_gregorian"}
    if values.dtype.kind == "m":
        return values / second, {"units": "s", "axis": "T"}
    if calendar := values.size and getattr(values[0], "calendar", None):
        epoch = values[0].replace(
            year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0
        )
        return [(date - epoch).total_seconds() for date in values], {
            "units": EPOCH,
            "calendar": calendar,
        }
    return values if values.dtype.kind in "iuf" else None, described(coordinate.attrs)


def is_named(coordinate: xr.DataArray, standard_name: str, *names: str) -> bool:
    return coordinate.attrs.get("standard_name") == standard_name or coordinate.name in names


def issues_of(array: xr.DataArray, dimension: Hashable) -> list[xr.DataArray]:
    """When the forecasts of its records began."""
    dates = [
        c for c in array.coords.values() if c.dims in ((), (dimension,)) and c.dtype.kind in "MO"
    ]
    named = [c for c in dates if is_named(c, "forecast_reference_time")]
    return named + [c for c in dates if c.name == "time" and not c.dims]


def valid_times(array: xr.DataArray, dimension: Hashable) -> xr.DataArray | None:
    """When the records of a forecast hold, if that is not their own coordinate."""
    near = [c for c in array.coords.values() if c.dims in ((), (dimension,))]
    dates = [c for c in near if c.dtype.kind in "MO"]
    leads = [c for c in near if c.dtype.kind == "m"]
    issues = issues_of(array, dimension)
    found = [c for c in dates if c.name == "valid_time"]
    found += [c for c in dates if c.attrs.get("standard_name") == "time"]
    found += [(issue + lead).rename("valid_time") for issue in issues[:1] for lead in leads[:1]]
    return next((c for c in found if c.dims), None)


def coordinate_along(array: xr.DataArray, dimension: Hashable) -> xr.DataArray | None:
    along = [c for c in array.coords.values() if c.dims == (dimension,)]
    own = [c for c in along if c.name == dimension]
    valid = valid_times(array, dimension)
    return next(iter(own or along), None) if valid is None else valid


def mesh_of(array: xr.DataArray) -> list[xr.DataArray]:
    """The 2D longitudes and latitudes, or nothing. WRF repeats them for each time."""
    found = []
    for name, toward in (("longitude", "east"), ("latitude", "north")):
        own = [
            c
            for c in array.coords.values()
            if c.ndim > 1
            and (
                is_named(c, name)
                or toward in str(c.attrs.get("units"))
                or str(c.name).lower().removeprefix("nav_").removeprefix("x").startswith(name[:3])
            )
        ]
        if len(own) != 1:
            return []
        first = own[0][(0,) * (own[0].ndim - 2)]
        if not np.allclose(own[0], first, rtol=0, atol=1e-5, equal_nan=True):
            return []
        found.append(first)
    return [found[0], found[1].transpose(*found[0].dims)]


def crs_of(array: xr.DataArray) -> str | None:
    holders = [c.attrs for c in array.coords.values() if c.ndim == 0] + [array.attrs]
    stated = (attrs.get(name) for attrs in holders for name in ("crs_wkt", "spatial_ref"))
    return next((crs for crs in stated if isinstance(crs, str)), None)


def mapping_without_wkt(array: xr.DataArray) -> str | None:
    """rioxarray gives an empty one to an array that has no CRS."""
    name = array.attrs.get("grid_mapping", array.encoding.get("grid_mapping"))
    is_empty = name in array.coords and "grid_mapping_name" not in array[name].attrs
    return str(name) if name and not is_empty else None


class Packed:
    """A ripa_array, and all that it points to."""

    def __init__(self, given: Any, key: str) -> None:
        self._key = key
        self._held: list[Any] = []
        self.degrees: list[int] = []  # the longitudes and latitudes of a curvilinear grid
        if isinstance(given, pd.Series):
            given = from_series(given)
        if isinstance(given, xr.DataArray):
            self.array = self._labelled(given)
        else:
            values = doubles(given, key)
            self.array = self._array(values, [_native.Dimension(size) for size in values.shape])

    def _numbers(self, values: ArrayLike) -> int:
        self._held.append(held := doubles(values, self._key))
        return held.ctypes.data

    def _attributes(self, attributes: Mapping[str, str]) -> "ctypes.Array[ctypes.c_char_p]":
        words = [_native.chars_of(word) for pair in attributes.items() for word in pair]
        self._held.append(held := (ctypes.c_char_p * (len(words) + 1))(*words))
        return held

    def _array(self, values: ArrayLike, dimensions: list[_native.Dimension]) -> _native.Array:
        listed = (_native.Dimension * len(dimensions))(*dimensions)
        return _native.Array(self._numbers(values), len(dimensions), listed)

    def _dimension(self, array: xr.DataArray, name: Hashable) -> _native.Dimension:
        coordinate = coordinate_along(array, name)
        dimension = _native.Dimension(array.sizes[name], _native.chars_of(str(name)))
        if coordinate is not None:
            places, attributes = places_of(coordinate)
            if bounds := coordinate.attrs.get("bounds", coordinate.encoding.get("bounds")):
                attributes["bounds"] = str(bounds)
            issue = next(iter(issues_of(array, name)), coordinate)
            if not issue.equals(coordinate) and issue.dtype.kind == coordinate.dtype.kind == "M":
                seconds = np.broadcast_to(np.asarray(places_of(issue)[0]), coordinate.shape)
                attributes["forecast_reference_times"] = " ".join(map(str, seconds))
            if places is not None:
                dimension.name = _native.chars_of(str(coordinate.name))
                dimension.coordinates = self._numbers(places)
                dimension.was_single = coordinate.dtype == np.float32
                dimension.attributes = self._attributes(attributes)
        return dimension

    def _labelled(self, given: xr.DataArray) -> _native.Array:
        if mesh := [] if crs_of(given) and given.dims[-1] in given.coords else mesh_of(given):
            given = given.transpose(..., *mesh[0].dims)
            self.degrees = [self._numbers(part) for part in mesh]
        values = given.variable
        if any(name in given.attrs for name in PACKING):
            values = xr.decode_cf(xr.Dataset({"values": values}), decode_timedelta=False).variables[
                "values"
            ]
        array = self._array(values.to_numpy(), [self._dimension(given, d) for d in given.dims])
        attributes = described(given.attrs)
        if given.name is not None:
            attributes["name"] = str(given.name)
        if curvilinear := [str(c.name) for c in given.coords.values() if c.ndim > 1]:
            attributes["coordinates"] = " ".join(curvilinear)
        if crs := crs_of(given):
            array.crs = _native.chars_of(crs)
        elif mapping := mapping_without_wkt(given):
            attributes["grid_mapping"] = mapping
        array.attributes = self._attributes(attributes)
        return array
