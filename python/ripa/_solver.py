"""A case that its user steps."""

import contextlib
import ctypes
import itertools
import threading
import weakref
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Packed, doubles
from ._cases import Case, opened
from ._errors import InputError, UnknownField
from ._runs import date_of
from ._waiting import Listener

UNITS = {"h": "m", "surface": "m", "theta": "1", "u": "m s-1", "v": "m s-1", "b": "m"}
UNITS |= {"x": "m", "y": "m", "lon": "degrees_east", "lat": "degrees_north"}


class Handle:
    """The library's solver, which one caller may use at a time."""

    def __init__(self) -> None:
        self._pointer = ctypes.c_void_p()
        self._lock = threading.RLock()
        self._busy = False

    @contextlib.contextmanager
    def held(self) -> Iterator[ctypes.c_void_p]:
        with self._lock:
            if self._busy:  # only a signal's handler or the like can come here
                raise InputError("the solver is in the middle of a call; wait for that to return")
            try:
                self._busy = True
                yield self._pointer
            finally:
                self._busy = False

    def close(self) -> None:
        with self.held() as pointer:
            doomed, pointer.value = ctypes.c_void_p(pointer.value), None
            _native.library.ripa_destroy(doomed)

    def abandon(self) -> None:
        """At exit a daemon thread may still be stepping."""
        if not self._busy:
            self.close()


class Solver:
    """A case's state on a device, to step, read and change. It writes no files.

    `solver[name]` is a copy of h, surface, theta, u, v or b at the cell centres, as (ny, nx), or
    of u_face or v_face, which have one more column or row. Assigning a number, an array or a
    DataArray sets that field and keeps the others. Assigning what was read changes nothing.

    The names in `variables` can be read too, and those of tracers set.
    """

    __module__ = "ripa"

    def __init__(self, case: Case, device: int | str | None = None) -> None:
        self._handle, self._listener = Handle(), Listener()
        weakref.finalize(self, self._handle.abandon)
        wish = _native.device_of(device)
        with opened(case) as given, self._handle.held() as pointer:
            self._listener.call("create_from_case", given, wish, self._listener.callbacks, pointer)

    def advance(self, time: float | None = None) -> None:
        """Steps until `time`, in seconds from the start; by default the case's end.

        After Ctrl-C the solver stands at an earlier time, and can go on.
        """
        self._wait_for("advance", self._describe().end if time is None else float(time))

    @property
    def time(self) -> float:
        return float(self._describe().time)

    @property
    def diagnostics(self) -> dict[str, Any]:
        """The columns of diagnostics.csv, at present."""
        self._call("get_diagnostics", found := _native.Diagnostics())
        return found.as_dict()

    @property
    def variables(self) -> list[str]:
        """The case's tracers, the fields that follow from its state, and its own maps."""
        with self._handle.held() as pointer:
            names = (_native.library.ripa_variable_name(pointer, n) for n in itertools.count())
            return [_native.text_of(name) for name in itertools.takewhile(bool, names)]

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        variables = self.variables
        if name in variables:
            values = np.empty(self._describe().grid.shape(_native.FIELDS["h"]))
            self._call("get_variable", name.encode(), values.ctypes, values.size)
            return values
        field = number_of(name, variables)
        values = np.empty(self._describe().grid.shape(field))
        self._call("get_field", field, values.ctypes, values.size)
        return values

    def __setitem__(self, name: str, given: ArrayLike | xr.DataArray) -> None:
        variables = self.variables
        if name in variables:
            self._set_tracer(name, given)
            return
        field, now = number_of(name, variables), self._describe()
        if not isinstance(given, xr.DataArray) or given.ndim == 0:
            given = values = doubles(given, name)
            if values.ndim == 0 and now.scheme != b"rusanov":
                # A number is meant for every face, even if the centres read it already.
                field = _native.FACE_FIELDS.get(f"{name}_face", field)
            shape = now.grid.shape(field)
            if values.shape in (shape, ()):
                values = np.ascontiguousarray(np.broadcast_to(values, shape))
                self._wait_for("set_field", field, values.ctypes, values.size)
                return
        packed = Packed(given, name)
        self._wait_for("set_array", field, name.encode(), packed.array)

    def to_xarray(self) -> xr.Dataset:
        """The present state, named as in a result."""
        now = self._describe()
        centres = np.empty(now.grid.nx), np.empty(now.grid.ny)
        self._call("get_centres", centres[0].ctypes, centres[1].ctypes)
        axes = now.grid.axes
        coordinates: dict[str, Any] = {
            name: (name, places, {"units": UNITS[name]})
            for name, places in zip(axes, centres, strict=False)
        }
        date = date_of(now.start + now.time)
        coordinates["time"] = now.time if date is None else date
        with self._handle.held() as pointer:
            if crs := _native.library.ripa_get_crs(pointer):
                coordinates["crs"] = ((), 0, {"crs_wkt": _native.text_of(crs)})
        names = [name for name in _native.FIELDS if name != "v" or len(axes) == 2]
        fields = {name: (axes[::-1], self[name], {"units": UNITS[name]}) for name in names}
        fields |= {name: (axes[::-1], self[name], {}) for name in self._tracers()}
        return xr.Dataset(fields, coordinates)

    def close(self) -> None:
        """Frees the device's memory. Leaving a `with` block does this."""
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a solver cannot be copied or sent to another process; send its case")

    def _tracers(self) -> list[str]:
        """They come before the derived fields, of which every case has one of these first."""
        derived = ("vorticity", "divergence")
        return list(itertools.takewhile(lambda name: name not in derived, self.variables))

    def _set_tracer(self, name: str, given: ArrayLike | xr.DataArray) -> None:
        grid = self._describe().grid
        shape = grid.shape(_native.FIELDS["h"])
        if isinstance(given, xr.DataArray) and set(given.dims) == set(grid.axes):
            given = given.sortby(list(given.indexes)).transpose(*grid.axes[::-1])
        values = doubles(given, name)
        if values.shape not in (shape, ()):
            raise InputError(f"{name}: has the shape {values.shape}; give {shape}, or a number")
        values = np.ascontiguousarray(np.broadcast_to(values, shape))
        self._wait_for("set_tracer", name.encode(), values.ctypes, values.size)

    def _call(self, name: str, *arguments: Any) -> None:
        with self._handle.held() as pointer:
            _native.call(name, pointer, *arguments)

    def _wait_for(self, name: str, *arguments: Any) -> None:
        with self._handle.held() as pointer:
            self._listener.call(name, pointer, *arguments)

    def _describe(self) -> _native.Description:
        self._call("describe", found := _native.Description())
        return found


def number_of(name: str, others: list[str]) -> int:
    fields = _native.FIELDS | _native.FACE_FIELDS
    if name not in fields:
        known = ", ".join([*fields, *others])
        raise UnknownField(f"there is no field {name!r}; choose from {known}")
    return fields[name]
