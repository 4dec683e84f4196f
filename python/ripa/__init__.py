"""Ripa solves the thermal shallow water equations on a GPU or CPU.

>>> case = ripa.example("circular_dam_break")
>>> case["time"]["end"] = 0.2
>>> ripa.run(case).solution.h.isel(time=-1).plot()

A case is a dict or the path of a JSON file. In a dict, a field may also be a NumPy array on the
grid, an xarray.DataArray or a function of the coordinates, and a series a pandas.Series.
"""

from ._cases import Case, example
from ._errors import Breakdown, CaseWarning, DeviceError, Error, InputError, WriteError
from ._native import version as _version
from ._results import Result, open
from ._runs import check, devices, run
from ._solver import Solver

__version__ = _version()

__all__ = [
    "Breakdown",
    "Case",
    "CaseWarning",
    "DeviceError",
    "Error",
    "InputError",
    "Result",
    "Solver",
    "WriteError",
    "check",
    "devices",
    "example",
    "open",
    "run",
]
