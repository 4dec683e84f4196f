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
# ecCodes also defines these formats, which are not GRIB 1 or 2.
LEFT_OUT = {DATA["eccodes"]: ["bufr", "grib3", "metar", "taf"]}
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def gather_data(bundle: Path, names: Iterable[str] = DATA) -> None:
    for name in names:
        shutil.copytree(DATA[name], bundle / name, ignore=lambda at, _: LEFT_OUT.get(at, []))
    (bundle / "fonts").mkdir()
    shutil.copy(FONT, bundle / "fonts")
