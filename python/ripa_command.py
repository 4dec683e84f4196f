"""The `ripa` command of the package, and where the package's binaries are.

It stands outside the module `ripa`, so that the command need not wait for xarray to load.
"""

import os
import sys
from importlib import metadata
from pathlib import Path


def native_folder() -> Path:
    """The wheel's, or in a checkout the build folder."""
    here = Path(__file__).resolve().parent
    installed = here / "ripa" / "native"
    if installed.is_dir():
        return installed
    return Path(os.environ.get("RIPA_BUILD", here.parent / "build"))


def offer_cpu_driver() -> None:
    """Names the driver of the extra `cpu`, which serves if the system has none for the CPU."""
    try:
        files = metadata.files("intel-opencl-rt") or []
    except metadata.PackageNotFoundError:
        return
    for file in files:
        if file.name == "libintelocl.so":
            os.environ.setdefault("RIPA_CPU_DRIVER", os.path.realpath(file.locate()))


def main() -> None:
    offer_cpu_driver()
    program = str(native_folder() / "ripa")
    os.execv(program, [program, *sys.argv[1:]])
