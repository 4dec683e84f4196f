"""The data of the libraries that a wheel or a portable archive carries."""

import shutil
from collections.abc import Iterable
from pathlib import Path

# Under the names that host/ looks for, from where Debian and Ubuntu keep them.
DATA = {
    "proj": "/usr/share/proj",
    "gdal": "/usr/share/gdal",
    "udunits": "/usr/share/xml/udunits",
}
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def gather_data(bundle: Path, names: Iterable[str] = DATA) -> None:
    for name in names:
        shutil.copytree(DATA[name], bundle / name)
    (bundle / "fonts").mkdir()
    shutil.copy(FONT, bundle / "fonts")
