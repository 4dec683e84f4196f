"""Whole runs, and what to ask before one."""

import ctypes
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._cases import Case, opened
from ._errors import Breakdown, InputError
from ._progress import progress_bar
from ._results import Result, TemporaryFolder
from ._waiting import Listener


def start_of(resume: bool, overwrite: bool) -> int:
    if resume and overwrite:
        raise InputError("resume continues a result and overwrite replaces it; give one of them")
    if resume:
        return _native.START_RESUME
    return _native.START_OVERWRITE if overwrite else _native.START_NEW


def asks_for_figures(case: Case) -> bool:
    output = case.get("output") if isinstance(case, Mapping) else None
    return output is not None and (not isinstance(output, Mapping) or "plot" in output)


def case_of(folder: Path) -> Case:
    """The one that was kept with its arrays, or else the one that the solution states."""
    if (folder / "arrays").is_dir() and (folder / "case.json").is_file():
        return folder / "case.json"
    with Result(folder) as result:
        return dict(json.loads(result.solution.attrs["case"]))


def run(
    case: Case,
    out: str | os.PathLike[str] | None = None,
    device: int | str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = True,
) -> Result:
    """Runs a case to its end, as `ripa run` does.

    `out` is the result folder. Without it the result goes, with no figures, to a temporary one that
    lasts as long as the result or its data are in use. `device` is "cpu", "gpu" or a number from
    `devices()`. `resume` continues from the folder's checkpoint, and the folder may then stand for
    the case. Ctrl-C stops the run, and leaves a checkpoint.
    """
    start = start_of(resume, overwrite)
    if resume and isinstance(case, str | os.PathLike) and Path(case).is_dir():
        out = case if out is None else out
        case = case_of(Path(case))
    if out is None and resume:
        raise InputError("resume needs the folder of the result; give it as out=")
    temporary = None
    if out is None:
        temporary = TemporaryFolder()
        out = temporary.path
    result, listener = Result(out, temporary), Listener()
    with opened(case) as handle, progress_bar() as bar:
        if temporary and not asks_for_figures(case):
            _native.call("case_set", handle, b"output.plot=false")
        # In full, since another thread may change the working folder.
        folder, wish = _native.chars_of(Path(out).absolute()), _native.device_of(device)
        try:
            show = bar if progress else None
            listener.call("run", handle, folder, start, wish, listener.callbacks, show=show)
        except Breakdown as breakdown:
            breakdown.result = result
            raise
        except (KeyboardInterrupt, SystemExit):
            if temporary:
                temporary.keep()
            raise
    return result


def date_of(seconds: float) -> np.datetime64 | None:
    return None if np.isnan(seconds) else np.datetime64(round(1000 * seconds), "ms")


def check(case: Case, device: int | str | None = None) -> dict[str, Any]:
    """Sets a case up and reads all its records, as `ripa check` does, and describes it."""
    found, listener = _native.Description(), Listener()
    with opened(case) as handle:
        listener.call("check", handle, _native.device_of(device), listener.callbacks, found)
    described = found.as_dict() | {"start": date_of(found.start)}
    del described["time"]
    return described


def devices() -> list[dict[str, Any]]:
    """The OpenCL devices of this machine. Without any, a DeviceError says what to install."""
    found, count = (_native.Device * 64)(), ctypes.c_size_t()
    Listener().call("list_devices", found, len(found), count)
    return [device.as_dict() for device in found[: count.value]]
