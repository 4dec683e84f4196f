"""The portable archive, unpacked outside the checkout. Run `./bootstrap.sh portable` first."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
# It needs UDUNITS's database, HDF5 and a font.
CASE = {
    "grid": {"x": [0, 900], "nx": 40, "y": [0, 600], "ny": 30},
    "bottom": "x/90 - 7",
    "initial": {"surface": "0.3*(y < 200)", "theta": "1 + x/900"},
    "time": {"end": "0.5 min"},
}


@pytest.fixture
def home(tmp_path):
    archive = next(ROOT.glob("dist/ripa-*-linux-*.tar.gz"))
    assert archive.stat().st_size < 40e6
    shutil.unpack_archive(archive, tmp_path / "a folder")
    return tmp_path / "a folder/ripa"


def call(folder, *words, **env):
    bare = {"PATH": "/usr/bin:/bin", "HOME": os.environ["HOME"], "UDUNITS2_XML_PATH": "/absent"}
    return subprocess.run(
        words, cwd=folder, env=bare | env, capture_output=True, text=True, timeout=300, check=False
    )


def depths(program, folder, name):
    (folder / "case.json").write_text(json.dumps(CASE))
    done = call(folder, program, "run", "case.json", "-o", name)
    assert done.returncode == 0, done.stderr
    assert (folder / name / "surface.png").exists()
    with netCDF4.Dataset(folder / name / "solution.nc") as file:
        return file["h"][:]


def test_it_takes_only_the_c_and_cxx_libraries_from_the_system(home):
    lines = subprocess.check_output(["ldd", home / "libexec/ripa"], text=True).splitlines()
    outside = {line.split()[0] for line in lines if "=>" in line and str(home) not in line}
    assert outside <= {path.name for path in home.glob("lib/c*/*")}
    assert any("libOpenCL" in line and str(home) in line for line in lines)


def test_it_gives_the_same_bits_on_its_own_c_library_and_through_a_link(home, tmp_path):
    (tmp_path / "link").symlink_to(home / "ripa")
    usual = depths(tmp_path / "link", tmp_path, "usual")
    # As on an older system, the program then starts only through the archive's loader.
    subprocess.run(["patchelf", "--set-interpreter", "/absent", home / "libexec/ripa"], check=True)
    np.testing.assert_array_equal(depths(home / "ripa", tmp_path, "own"), usual)
    assert "warm_flood" in call(tmp_path, home / "ripa", "examples").stdout


def test_it_reads_grib_by_its_own_definitions(home, tmp_path):
    case = ROOT / "tests/faults/files/grib-gaussian/case.json"
    done = call(tmp_path, home / "ripa", "check", case, ECCODES_DEFINITION_PATH="/absent")
    assert done.returncode == 0, done.stderr


def test_the_report_tells_of_a_machine_with_no_driver(home, tmp_path):
    (tmp_path / "ripa-report.txt").write_text("of yesterday")
    (tmp_path / "scratch").mkdir()
    env = {"OCL_ICD_VENDORS": str(tmp_path), "TMPDIR": str(tmp_path / "scratch")}
    assert call(tmp_path, home / "ripa-report", **env).returncode == 3
    assert re.search("no OpenCL driver.*FAILED", (tmp_path / "ripa-report.txt").read_text(), re.S)
    assert (tmp_path / "ripa-report.txt.earlier").read_text() == "of yesterday"
    assert not any((tmp_path / "scratch").iterdir())
