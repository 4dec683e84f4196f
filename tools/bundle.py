"""The data of the libraries that a wheel or a portable archive carries."""

import shutil
from collections.abc import Iterable
from pathlib import Path

# Under the names that host/ looks for, from where Debian and Ubuntu keep them.
DATA = {
    "proj": "/usr/share/proj",
    "gdal": "/usr/share/gdal",
    "udunits": "/usr/share/xml/udunits",
    "eccodes": "/usr/share/eccodes/definitions",
}
# Of the folders of ecCodes' definitions. The others are for other formats.
FOR_GRIB = {"common", "grib1", "grib2", "mars"}
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def left_out(folder: str, names: list[str]) -> set[str]:
    if folder != DATA["eccodes"]:
        return set()
    return {name for name in names if Path(folder, name).is_dir()} - FOR_GRIB


def gather_data(bundle: Path, names: Iterable[str] = DATA) -> None:
    for name in names:
        shutil.copytree(DATA[name], bundle / name, ignore=left_out)
    (bundle / "fonts").mkdir()
    shutil.copy(FONT, bundle / "fonts")
