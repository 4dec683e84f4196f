"""From a dict or a path to the library's case. Whatever it can judge is left to it."""

import contextlib
import ctypes
import datetime
import inspect
import json
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import _native
from ._arrays import Packed
from ._errors import InputError

Case = Mapping[str, Any] | str | os.PathLike[str]

# Here an array is only a list.
LISTS = re.compile(r"(grid|time|constants)\..*|.*\.(times|fields|range|nodata|file|shapes)")
FACES = {"initial.u": _native.U_FACE, "initial.v": _native.V_FACE}
ON_PIXELS = re.compile(r"(bottom|physics\.manning|initial\.(h|surface))(\..*)?")
COORDINATES = {"x": "x", "y": "y", "lon": "lon", "lat": "lat"}
COORDINATES |= {"longitude": "lon", "latitude": "lat", "t": "t", "time": "t"}


def literal(value: Any, key: str) -> str:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value) if not np.isnat(value) else "NaT"
    elif isinstance(value, np.timedelta64 | datetime.timedelta):
        value = pd.Timedelta(value) / pd.Timedelta(seconds=1)
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime.date):
        value = value.isoformat()
    elif isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif hasattr(value, "to_wkt"):
        value = value.to_wkt()
    if isinstance(value, float) and not math.isfinite(value):
        return "1e999"  # JSON has no NaN, and the library refuses this by its key
    if not isinstance(value, str | int | float | None):
        raise InputError(f"{key}: a case cannot hold a {type(value).__name__}; see help(ripa)")
    return json.dumps(value, ensure_ascii=False)


def name_on(name: str, level: int) -> str:
    return f"{name}.level{level}" if level else name


class Transcript:
    """A dict as JSON, with its arrays and functions set aside by key. A function stands for one
    more array on each of so many nests."""

    def __init__(self, case: Mapping[str, Any], nests: int = 0) -> None:
        self.arrays: dict[str, Any] = {}
        self._nests = nests
        self.json = self._encode(case, "")

    def _set_aside(self, value: Any, key: str) -> str:
        name = re.sub(r"[^\w.]", "", key.replace("[", "."), flags=re.ASCII).strip(".")
        self.arrays[name] = value
        if not (callable(value) and self._nests):
            return json.dumps(name)
        levels = [{"array": name_on(name, level + 1)} for level in range(self._nests)]
        return f'{json.dumps(name)}, "levels": {json.dumps(levels)}'

    def _encode(self, value: Any, key: str) -> str:
        if isinstance(value, xr.Dataset):
            raise InputError(f"{key}: is a Dataset; choose a variable of {list(value.data_vars)}")
        if isinstance(value, pd.DataFrame):
            value = value.to_dict("records")
        is_array = isinstance(value, np.ndarray | xr.DataArray | pd.Series)
        if is_array and value.ndim == 0:
            return literal(np.asarray(value)[()], key)
        if (is_array or callable(value)) and not LISTS.fullmatch(key):
            if key.endswith(".array"):
                return self._set_aside(value, key.removesuffix(".array"))
            return f'{{"array": {self._set_aside(value, key)}}}'
        if isinstance(value, Mapping):
            members = (
                f"{literal(str(name), key)}: {self._encode(item, f'{key}.{name}'.lstrip('.'))}"
                for name, item in value.items()
                if item is not None
            )
            return f"{{{', '.join(members)}}}"
        if is_array or isinstance(value, list | tuple | range | pd.Index):
            items = (self._encode(item, f"{key}[{n}]") for n, item in enumerate(value))
            return f"[{', '.join(items)}]"
        return literal(value, key)


def coordinates_wanted(function: Callable[..., Any]) -> dict[str, str]:
    """The coordinate for each parameter that has no default. Empty unless all are named for one."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return {}
    names = [p.name for p in parameters if p.default is p.empty]
    if any(p.kind is p.POSITIONAL_ONLY for p in parameters) or isinstance(function, np.ufunc):
        return {}
    wanted = {name: COORDINATES[name.lower()] for name in names if name.lower() in COORDINATES}
    return wanted if len(wanted) == len(names) else {}


def evaluate(handle: ctypes.c_void_p, function: Callable[..., Any], key: str) -> Any:
    grid, field = _native.Grid(), FACES.get(key, 0)
    on_pixels = ON_PIXELS.fullmatch(key)
    getter = "case_get_pixel_" if on_pixels else "case_get_"
    _native.call(f"{getter}grid", handle, grid)
    field = field if field != _native.V_FACE or grid.dimensions == 2 else 0
    shape, where = grid.shape(field), [] if on_pixels else [field]

    def coordinate(name: str) -> Any:
        values = np.empty(shape)
        try:
            _native.call(
                f"{getter}coordinate", handle, name.encode(), *where, values.ctypes, values.size
            )
        except InputError as error:
            mend = "; for a change in time, give a formula, a Series or a DataArray" * (name == "t")
            raise InputError(f"{key}: {error}{mend}") from None
        return values

    if wanted := coordinates_wanted(function):
        values = function(**{parameter: coordinate(name) for parameter, name in wanted.items()})
    else:
        values = function(*map(coordinate, grid.axes))
    return np.full(shape, values) if np.ndim(values) == 0 else values


def add_array(handle: ctypes.c_void_p, name: str, value: Any) -> None:
    packed = Packed(value, name)
    function = "case_add_curvilinear_array" if packed.degrees else "case_add_array"
    _native.call(function, handle, _native.chars_of(name), packed.array, *packed.degrees)


@contextlib.contextmanager
def opened(case: Case) -> Iterator[ctypes.c_void_p]:
    handle = ctypes.c_void_p()
    try:
        if isinstance(case, Mapping):
            fill(handle, case)
        elif isinstance(case, str | os.PathLike):
            _native.call("case_from_file", _native.chars_of(case), handle)
        else:
            raise InputError(f"a case is a dict or a path, not a {type(case).__name__}")
        yield handle
    finally:
        _native.library.ripa_case_destroy(handle)


def begin(handle: ctypes.c_void_p, transcript: Transcript, sampled: Mapping[str, Any]) -> None:
    _native.call("case_from_string", transcript.json.encode(errors="surrogatepass"), handle)
    # Functions need the grid, which may need the bottom; until then a mere number stands for each.
    for name, value in (transcript.arrays | dict(sampled)).items():
        add_array(handle, name, np.zeros(1) if callable(value) else value)


def fill(handle: ctypes.c_void_p, case: Mapping[str, Any]) -> None:
    transcript = Transcript(case)
    functions = {name: value for name, value in transcript.arrays.items() if callable(value)}
    begin(handle, transcript, {})
    sampled = {name: evaluate(handle, f, name) for name, f in functions.items()}
    for name, values in sampled.items():
        add_array(handle, name, values)
    if not functions or case.get("nests") is None:
        return
    # Only a whole case tells where its levels lie.
    levels = ctypes.c_size_t()
    _native.call("case_count_levels", handle, levels)
    for level in range(1, levels.value):
        _native.call("case_choose_level", handle, level)
        sampled |= {name_on(n, level): evaluate(handle, f, n) for n, f in functions.items()}
    _native.library.ripa_case_destroy(handle)
    handle.value = None
    begin(handle, Transcript(case, levels.value - 1), sampled)


def anchored(value: Any, folder: Path) -> Any:
    """With full paths to the files that are shipped, and a parent where the command puts it."""
    if isinstance(value, dict):
        return {name: anchored(item, folder) for name, item in value.items()}
    if isinstance(value, list):
        return [anchored(item, folder) for item in value]
    if isinstance(value, str) and value.endswith((".csv", ".asc")) and any(folder.glob(value)):
        return str(folder / value)
    return value.removeprefix("../../") if isinstance(value, str) else value


def example(name: str) -> dict[str, Any]:
    """A shipped case, as a dict to change and run. `ripa examples` lists them.

    Public data that it needs are looked for in the working folder; `ripa examples NAME` says where
    to get them.
    """
    found = ctypes.create_string_buffer(4096)
    _native.call("find_example", _native.chars_of(name), found, len(found))
    path = Path(os.fsdecode(found.value))
    return dict(anchored(json.loads(path.read_bytes()), path.parent))
