"""The library's statuses, as exceptions."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """Any failure that Ripa reports."""

    __module__ = "ripa"


class InputError(Error, ValueError):
    """The case, one of its files or arrays, or an argument is wrong."""

    __module__ = "ripa"


class DeviceError(Error):
    """There is no usable OpenCL device, or too little memory."""

    __module__ = "ripa"


class Breakdown(Error):
    """The solution broke down. After `run`, `result` has the records so far."""

    __module__ = "ripa"
    result: "Result | None" = None


class WriteError(Error):
    """The result could not be written."""

    __module__ = "ripa"


class CaseWarning(UserWarning):
    """Something that is allowed, but may not be what was meant."""

    __module__ = "ripa"


class UnknownField(InputError, KeyError):
    __str__ = Exception.__str__


class Stopped(Error):
    """The answer to a request to stop. The caller sees what caused that instead."""


KINDS = {2: InputError, 3: DeviceError, 4: Breakdown, 5: WriteError, 130: Stopped}
ARGUMENTS = {"--overwrite": "overwrite=True", "--resume": "resume=True", "-o": "out="}


def error_of(status: int, message: str) -> Error:
    error = KINDS[status](message)
    words = re.split(r"[ ;,]", message)
    if named := [f"{flag} is {name}" for flag, name in ARGUMENTS.items() if flag in words]:
        error.add_note(f"In Python, {', '.join(named)}")
    return error
