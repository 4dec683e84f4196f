"""include/ripa/ripa.h in ctypes, which releases the interpreter's lock during each call."""

import ctypes
import os
from ctypes import CFUNCTYPE, POINTER, c_char, c_char_p, c_double, c_int, c_size_t, c_void_p
from typing import Any

from ripa_command import native_folder, offer_cpu_driver

from ._errors import InputError, error_of

FIELDS = {"h": 0, "surface": 1, "theta": 2, "u": 3, "v": 4, "b": 5}
U_FACE, V_FACE = 6, 7
FACE_FIELDS = {"u_face": U_FACE, "v_face": V_FACE}
HIGHEST_WATER = -1
START_NEW, START_OVERWRITE, START_RESUME = range(3)


def members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Record(ctypes.Structure):
    """Members named in FLAGS are booleans."""

    FLAGS = ("is_", "has_", "default_for_")

    def as_dict(self) -> dict[str, Any]:
        return {name: self._plain(name) for name, *_ in self._fields_}

    def _plain(self, name: str) -> Any:
        value = getattr(self, name)
        if isinstance(value, Record):
            return value.as_dict()
        if isinstance(value, bytes):
            return text_of(value)
        if isinstance(value, ctypes.Array):
            return tuple(value)
        return bool(value) if name.startswith(self.FLAGS) else value


class Diagnostics(Record):
    _fields_ = [
        ("step", ctypes.c_longlong),
        *members(c_double, "time dt mass heat energy h_min theta_min theta_max speed_max"),
    ]


class Device(Record):
    _fields_ = [
        ("number", c_int),
        *members(c_char * 256, "name platform"),
        ("kind", c_char * 16),
        *members(c_size_t, "compute_units memory_bytes"),
        *members(c_int, "has_double is_usable default_for_double default_for_single"),
    ]


class Grid(Record):
    _fields_ = [
        *members(c_int, "dimensions is_sphere"),
        *members(c_size_t, "nx ny"),
        *members(c_double * 2, "low high"),
    ]

    @property
    def axes(self) -> tuple[str, ...]:
        """Their names, x first."""
        return (("lon", "lat") if self.is_sphere else ("x", "y"))[: self.dimensions]

    def shape(self, field: int = 0) -> tuple[int, ...]:
        return (self.ny + (field == V_FACE), self.nx + (field == U_FACE))[-self.dimensions :]


class Description(Record):
    _fields_ = [
        ("grid", Grid),
        *members(c_char * 16, "scheme precision"),
        ("device", c_char * 256),
        *members(c_double, "memory_bytes bottom_low bottom_high wet_share start time dt end"),
    ]


class Dimension(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        ("name", c_char_p),
        ("coordinates", c_void_p),
        ("was_single", c_int),
        ("attributes", POINTER(c_char_p)),
    ]


class Array(ctypes.Structure):
    _fields_ = [
        ("values", c_void_p),
        ("rank", c_size_t),
        ("dimensions", POINTER(Dimension)),
        ("crs", c_char_p),
        ("attributes", POINTER(c_char_p)),
    ]


class Progress(ctypes.Structure):
    _fields_ = [*members(c_double, "time end"), ("step", ctypes.c_longlong)]


OnProgress = CFUNCTYPE(None, c_void_p, POINTER(Progress))
OnWarning = CFUNCTYPE(None, c_void_p, c_char_p)
ShouldStop = CFUNCTYPE(c_int, c_void_p)


class Callbacks(ctypes.Structure):
    _fields_ = [
        ("context", c_void_p),
        ("progress", OnProgress),
        ("warning", OnWarning),
        ("should_stop", ShouldStop),
    ]


HANDLE, NEW_HANDLE, DOUBLES = c_void_p, POINTER(c_void_p), c_void_p

# Each returns a status. A failure of those in the second table is kept by their solver.
FUNCTIONS: dict[str, list[Any]] = {
    "list_devices": [POINTER(Device), c_size_t, POINTER(c_size_t)],
    "find_example": [c_char_p, c_char_p, c_size_t],
    "case_from_file": [c_char_p, NEW_HANDLE],
    "case_from_string": [c_char_p, NEW_HANDLE],
    "case_set": [HANDLE, c_char_p],
    "case_add_array": [HANDLE, c_char_p, POINTER(Array)],
    "case_add_curvilinear_array": [HANDLE, c_char_p, POINTER(Array), c_void_p, c_void_p],
    "case_get_grid": [HANDLE, POINTER(Grid)],
    "case_get_coordinate": [HANDLE, c_char_p, c_int, DOUBLES, c_size_t],
    "case_count_levels": [HANDLE, POINTER(c_size_t)],
    "case_choose_level": [HANDLE, c_size_t],
    "case_get_pixel_grid": [HANDLE, POINTER(Grid)],
    "case_get_pixel_coordinate": [HANDLE, c_char_p, DOUBLES, c_size_t],
    "run": [HANDLE, c_char_p, c_int, c_char_p, POINTER(Callbacks)],
    "check": [HANDLE, c_char_p, POINTER(Callbacks), POINTER(Description)],
    "get_pixel_depth": [c_char_p, ctypes.c_longlong, DOUBLES, c_size_t],
    "create_from_case": [HANDLE, c_char_p, POINTER(Callbacks), NEW_HANDLE],
}
METHODS: dict[str, list[Any]] = {
    "describe": [HANDLE, POINTER(Description)],
    "get_centres": [HANDLE, DOUBLES, DOUBLES],
    "get_field": [HANDLE, c_int, DOUBLES, c_size_t],
    "set_field": [HANDLE, c_int, DOUBLES, c_size_t],
    "set_array": [HANDLE, c_int, c_char_p, POINTER(Array)],
    "get_variable": [HANDLE, c_char_p, DOUBLES, c_size_t],
    "set_tracer": [HANDLE, c_char_p, DOUBLES, c_size_t],
    "advance": [HANDLE, c_double],
    "get_diagnostics": [HANDLE, POINTER(Diagnostics)],
}


def binding_mode() -> int:
    """Our symbols stay local, so that other wheels' copies of netCDF and GDAL never meet ours.

    Where the process has made its own copies global, ours must also come first. That is not done
    without need, nor with another malloc than the C library's, which it would bypass.
    """
    process, libc = ctypes.CDLL(None), ctypes.CDLL("libc.so.6")
    rivals = ("GDALAllRegister", "proj_create", "nc_open", "H5open")
    mallocs = {ctypes.cast(holder.malloc, c_void_p).value for holder in (process, libc)}
    goes_first = len(mallocs) == 1 and any(hasattr(process, name) for name in rivals)
    return os.RTLD_LOCAL | (os.RTLD_DEEPBIND if goes_first else 0)


def load() -> ctypes.CDLL:
    offer_cpu_driver()
    loaded = ctypes.CDLL(str(native_folder() / "libripa.so"), mode=binding_mode())
    for name, arguments in (FUNCTIONS | METHODS).items():
        getattr(loaded, f"ripa_{name}").argtypes = arguments
    loaded.ripa_variable_name.argtypes = [HANDLE, c_size_t]
    for name in ("version", "last_error", "get_crs", "variable_name"):
        getattr(loaded, f"ripa_{name}").restype = c_char_p
    return loaded


library = load()


def text_of(chars: bytes) -> str:
    return chars.decode(errors="replace")


def chars_of(text: str | os.PathLike[str]) -> bytes:
    chars = os.fsencode(text)
    if b"\0" in chars:
        raise InputError(f"{text!r} holds a null character; remove it")
    return chars


def device_of(wish: int | str | None) -> bytes | None:
    return None if wish is None else chars_of(str(wish))


def call(name: str, *arguments: Any) -> None:
    if status := getattr(library, f"ripa_{name}")(*arguments):
        message = library.ripa_last_error(arguments[0] if name in METHODS else None)
        raise error_of(status, text_of(message))


def version() -> str:
    return text_of(library.ripa_version())
