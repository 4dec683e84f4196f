"""Each way to install ripa-solver, in a clean environment outside the checkout.

Run `./bootstrap.sh wheel` first. The git URL gives what is committed.
"""

import itertools
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
NEIGHBOURS = {
    "netCDF4": "with netCDF4.Dataset(f'{n}.nc', 'w') as f: f.createVariable('a', 'f8')[:] = 1",
    "h5py": "with h5py.File(f'{n}.h5', 'w') as f: f['a'] = [1, 2]",
    "rasterio.warp": "assert rasterio.warp.transform('EPSG:4326', 'EPSG:32633', [15], [0])",
    "mpi4py.MPI": "assert mpi4py.MPI.COMM_WORLD.allreduce(1) == 1",
    "ripa": "assert ripa.run('case.json', f'out{n}', overwrite=True).summary['status'] == 'done'",
}

# It needs HDF5, PROJ's and UDUNITS's databases, GDAL's writer and a font.
CASE = {
    "crs": "EPSG:32633",
    "bottom": {"file": "relief.nc"},
    "initial": {"surface": "lat - 55"},
    "boundary": "open",
    "time": {"end": "0.01 h"},
    "output": {"geotiff": True},
}


class Environment:
    def __init__(self, folder, *requirements):
        self.folder, self.scripts = folder, folder / "venv/bin"
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
        self.install(*requirements)
        (folder / "case.json").write_text(json.dumps(CASE))
        with netCDF4.Dataset(folder / "relief.nc", "w") as file:
            for axis, start in (("lat", 55), ("lon", 14)):
                file.createDimension(axis, 40)
                file.createVariable(axis, "f8", (axis,))[:] = np.linspace(start, start + 0.1, 40)
            relief = file.createVariable("z", "f4", ("lat", "lon"), zlib=True)
            relief[:] = np.random.default_rng(15).uniform(-9, 1, (40, 40))
            relief.units = "fathom"

    def install(self, *requirements):
        pip = [sys.executable, "-m", "pip", "--python", self.scripts / "python", "install", "-q"]
        subprocess.run([*pip, "--no-compile", *requirements], check=True)

    def run(self, program, *words, status=0, **env):
        done = subprocess.run(
            [self.scripts / program, *words],
            cwd=self.folder,
            env={"PATH": "/usr/bin", "HOME": os.environ["HOME"]} | env,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert done.returncode == status, done.stderr
        return done

    def fields(self, name):
        with netCDF4.Dataset(self.folder / name / "solution.nc") as file:
            return np.array([file[variable][:] for variable in ("h", "u", "v")])

    def runs_and_draws(self, name, **env):
        by_python = self.run("python", "-c", f"import ripa; ripa.run('case.json', '{name}')", **env)
        assert by_python.stderr == ""
        self.run("ripa", "run", "case.json", "-o", f"{name}_too", **env)
        np.testing.assert_array_equal(self.fields(name), self.fields(f"{name}_too"))
        title = np.array(Image.open(self.folder / name / "surface.png").convert("L"))[:35]
        assert (title < 100).sum() > 50
        assert (self.folder / name / "max_depth.tif").exists()


@pytest.fixture(scope="module")
def wheel():
    return next(ROOT.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def installed(tmp_path_factory, wheel):
    return Environment(tmp_path_factory.mktemp("wheel"), wheel)


def test_the_wheel_gives_the_bits_of_the_build(installed):
    elsewhere = dict.fromkeys(("PROJ_DATA", "UDUNITS2_XML_PATH", "FONTCONFIG_FILE"), "/absent")
    installed.runs_and_draws("own", **elsewhere)
    installed.run(ROOT / "build/ripa", "run", "case.json", "-o", "built")
    np.testing.assert_array_equal(installed.fields("own"), installed.fields("built"))
    installed.run("ripa", "examples", "outfall", "copy")
    assert (installed.folder / "copy/jetty.csv").exists()


def test_the_wheel_reads_grib_by_its_own_definitions(installed):
    case = ROOT / "tests/faults/files/grib-wind-along-grid/case.json"
    installed.run("ripa", "check", case, ECCODES_DEFINITION_PATH="/absent")


def test_the_wheel_needs_only_the_libraries_of_any_linux(installed):
    library = next(installed.folder.glob("venv/lib/*/site-packages/ripa/native/libripa.so"))
    lines = subprocess.check_output(["ldd", library], text=True).splitlines()
    outside = {
        line.split(".")[0].strip() for line in lines if "=>" in line and "/venv/" not in line
    }
    assert outside <= {"libc", "libm", "libdl", "libpthread", "libresolv", "libz"} | {
        "libgcc_s",
        "libstdc++",
    }


def test_it_lives_beside_other_wheels_in_any_order(installed):
    installed.install("h5py", "rasterio", "mpi4py")
    # Every order of the rest is too many: these put each before and after each other, and first.
    names = list(NEIGHBOURS)
    turns = [names[n:] + names[:n] for n in range(len(names))]
    orders = list(itertools.chain(turns, (turn[::-1] for turn in turns)))

    def try_order(n):
        first_uses = [f"import {name}\n{NEIGHBOURS[name]}" for name in orders[n]]
        script = [f"n = {n}", *first_uses, *(NEIGHBOURS[name] for name in orders[n])]
        root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        installed.run("python", "-c", "\n".join(script), **root)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(try_order, range(len(orders))))
    results = [installed.fields(f"out{n}") for n in range(len(orders))]
    assert all(np.array_equal(result, results[0]) for result in results)

    # As in a program that links its own GDAL and embeds Python.
    script = ["import os, sys; n = 0; sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)"]
    script += ["import rasterio.warp, ripa", NEIGHBOURS["ripa"], NEIGHBOURS["rasterio.warp"]]
    installed.run("python", "-c", "\n".join(script))
    np.testing.assert_array_equal(installed.fields("out0"), results[0])


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the extra is for x86-64")
def test_the_extra_brings_a_driver(installed, wheel, tmp_path):
    bare = {"OCL_ICD_VENDORS": str(tmp_path), "PATH": str(tmp_path), "HOME": str(tmp_path)}
    assert "ripa-solver[cpu]" in installed.run("ripa", "devices", status=3, **bare).stderr
    installed.install(f"{wheel}[cpu]")
    assert "Intel" in installed.run("ripa", "devices", **bare).stdout
    assert "Intel" not in installed.run("ripa", "devices").stdout
    installed.runs_and_draws("intel", **bare)
    installed.run("ripa", "run", "case.json", "-o", "pocl")
    np.testing.assert_allclose(installed.fields("intel"), installed.fields("pocl"), atol=1e-10)

    kept = sorted(tmp_path.glob(".cache/ripa/*.bin"))
    kept[0].write_bytes(kept[0].read_bytes()[:-9] + b"damaged!!")
    untouched = kept[1].stat().st_mtime_ns
    installed.run("ripa", "run", "case.json", "-o", "mended", **bare)
    np.testing.assert_array_equal(installed.fields("mended"), installed.fields("intel"))
    assert kept[1].stat().st_mtime_ns == untouched
    assert not kept[0].read_bytes().endswith(b"damaged!!")


@pytest.mark.parametrize("source", ["archive", "git"])
def test_pip_builds_it_from_source(tmp_path, source):
    archive = next(ROOT.glob("dist/ripa_solver-*.tar.gz"))
    where = archive if source == "archive" else f"git+{ROOT.as_uri()}"
    environment = Environment(tmp_path, where)
    environment.runs_and_draws("out")
    script = "import ripa; print(ripa.example('outfall')['bottom'][-1]['shapes'])"
    assert Path(environment.run("python", "-c", script).stdout.strip()).is_relative_to(tmp_path)
