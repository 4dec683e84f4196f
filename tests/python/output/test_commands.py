"""The commands, and the files that they write."""

import json
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from PIL import Image

from support import (
    BUSY,
    DATA,
    FEATURES,
    FLOOD,
    RIPA,
    ROOT,
    changed,
    config,
    needs,
    ripa,
    run,
    save,
    solution,
    summary,
    table,
)

# Today's, and those of the release that have since changed or gone.
SHIPPED = {
    path.read_text(): path.relative_to(ROOT)
    for folder in ("tests/released/configs", "configs")
    for path in sorted((ROOT / folder).glob("*/*.json"))
}
# Each would compile kernels of its own, or needs another run.
VALIDATED = (
    "merewether",
    "hilo",
    "rain_basin",
    "outfall",
    "bay",
    "harbour",
    "galewsky",
    "bay_and_harbour",
    "okushiri",
    "chile2010",
    "chile_coast",
    "tohoku_hilo",
    "tropical_pacific",
    "feeagh",
    "moist_vortex",
    "locked_planet",
)
PAPER = ROOT / "configs" / "paper"


@pytest.mark.parametrize("path", SHIPPED.values(), ids=str)
def test_every_shipped_case_runs(tmp_path, path):
    """In full if it is the paper's, else on a coarse grid for a short time."""
    case = json.loads((ROOT / path).read_text())
    if path.stem in VALIDATED:
        pytest.skip("./bootstrap.sh validate runs it in full")
    if isinstance(case.get("bottom"), dict):
        if not (DATA and DATA.is_dir() and "gdal" in FEATURES):
            pytest.skip("needs RIPA_DATA and GDAL")
        for folder in ("monai", "rasters", "ocean", "weather"):
            (tmp_path / folder).symlink_to(DATA / folder)
        if not (tmp_path / case["bottom"]["file"]).exists():
            pytest.skip(f"needs {case['bottom']['file']}")
    for own in (ROOT / path.parent).glob(f"{path.stem}_*"):
        (tmp_path / own.name).symlink_to(own)
    if path.parent.name != "paper":
        end = case["time"]["end"]
        case["time"]["end"] = 3600 if isinstance(end, str) else end / 50
        case["grid"] = {
            key: min(value, 40) if key[0] == "n" else value
            for key, value in case.get("grid", {}).items()
        }
    elif case["time"]["end"] == 20:
        case["time"]["end"] = 0.5  # the C tests take these to their end
    out = run(case, tmp_path)
    assert summary(out)["status"] == "done"
    assert summary(out)["time"] == case["time"]["end"]
    assert all(np.isfinite(solution(out)[field]).all() for field in ("h", "theta", "u"))


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    names = ["=SUM(A1)", 'a "b", c', "Helsingør\n2"]
    gauges = [
        gauge | {"name": name} for gauge, name in zip(BUSY["output"]["gauges"], names, strict=True)
    ]
    return run(
        changed(BUSY, output__plot=True, output__gauges=gauges), tmp_path_factory.mktemp("busy")
    )


def test_the_result_opens_in_xarray(busy):
    with xarray.open_dataset(busy / "solution.nc") as data:
        np.testing.assert_array_equal(data.time, [0, 0.25, 0.5, 0.75, 1])
        np.testing.assert_allclose(data.x, (np.arange(67) + 0.5) * 3 / 67)
        assert data.h.dims == ("time", "y", "x")
        assert data.u_face.dims == ("time", "y", "x_face")
        assert data.v_face.shape == (5, 46, 67)
        np.testing.assert_allclose(
            data.b,
            (0.25 * data.x - 0.5 + 0.4 * np.sin(3 * data.x) * np.cos(4 * data.y)).T,
            atol=1e-15,
        )
        np.testing.assert_allclose(data.surface, data.h + data.b, atol=1e-15)
        assert json.loads(data.case)["physics"] == BUSY["physics"]
        assert data.grid.cf_role == "grid_topology"
        assert data.version in ripa("--version").stdout


def test_diagnostics_are_the_sums_of_the_fields(busy):
    f, last = solution(busy), table(busy / "diagnostics.csv")[-1]
    h, theta, u, v = (f[name][-1] for name in ("h", "theta", "u_face", "v_face"))
    kinetic = h * (u[:, 1:] ** 2 + u[:, :-1] ** 2 + v[1:] ** 2 + v[:-1] ** 2) / 4
    sums = [6 * values.mean() for values in (h, h * theta, kinetic + h * theta * (h / 2 + f["b"]))]
    assert [float(last[key]) for key in ("mass", "heat", "energy")] == pytest.approx(
        sums, rel=1e-13
    )
    assert ",".join(last) == "step,time,dt,mass,heat,energy,h_min,theta_min,theta_max,speed_max"
    assert set(summary(busy)) >= {
        "status",
        "steps",
        "time",
        "cells",
        "device",
        "scheme",
        "precision",
        "loop_seconds",
        "wall_seconds",
    }


def test_gauge_names_are_safe_in_csv(busy):
    rows = table(busy / "gauges.csv")
    assert [row["name"] for row in rows] == ["'=SUM(A1)", 'a "b", c', "Helsingør\n2"] * 51
    assert float(rows[-1]["h"]) == solution(busy)["h"][-1, -1, 0]


@needs("gdal")
def test_the_result_passes_a_cf_checker(busy, tmp_path):
    line = run(config("paper/dam_break_flat", output__staggered=True), tmp_path / "line")
    placed = {
        "grid": {"lon": [12, 13], "lat": [55, 56], "nx": 4, "ny": 5},
        "initial": {"h": 1},
        "time": {"start": "2024-02-29", "end": 0},
    }
    files = [folder / "solution.nc" for folder in (busy, line, run(placed, tmp_path / "placed"))]
    checker = Path(sys.executable).parent / "compliance-checker"
    done = subprocess.run(
        [checker, "--test=cf:1.8", *files], capture_output=True, text=True, check=False
    )
    # The checker does not know SGRID, whose topology variable needs this cf_role.
    complaints = [line for line in done.stdout.splitlines() if line.startswith("* ")]
    assert all("grid_topology is not a valid cf_role" in line for line in complaints), done.stdout
    assert done.stdout.count("All tests passed") == 2, done.stdout


@needs("gdal")
def test_the_result_opens_in_gdal(busy):
    name = f"NETCDF:{busy}/solution.nc:b"
    value = subprocess.check_output(["gdallocationinfo", "-valonly", "-geoloc", name, "0.1", "1.9"])
    # QGIS takes the times' unit from here, and reads hours unless "since" is in small letters.
    assert b"time#units=seconds since 1970" in subprocess.check_output(
        ["gdalinfo", name.replace(":b", ":h")]
    ).replace(b"UNITS", b"units")
    assert float(value) == pytest.approx(solution(busy)["b"][42, 2])


@needs("figures")
def test_figures_show_the_field_the_right_way_up(busy):
    names = "surface speed theta pressure diagnostics gauges max_surface max_speed arrival_time"
    assert {path.stem for path in busy.glob("*.png")} == {*names.split(), "max_depth"}
    # The map starts at (104, 48) and is 800 by 533 pixels. Land is one flat colour.
    f = solution(busy)
    picture = np.array(Image.open(busy / "theta.png").convert("RGB"), float)
    under = picture[48 + ((1 - f["y"] / 2) * 533).astype(int)][
        :, 104 + (f["x"] / 3 * 800).astype(int)
    ]
    land = (under == (0xB9, 0xAD, 0x98)).all(axis=2)
    np.testing.assert_array_equal(land, f["h"][-1] <= 1e-6)
    assert np.corrcoef(under[~land] @ (0.3, 0.6, 0.1), f["theta"][-1][~land])[0, 1] > 0.98


@needs("figures")
def test_plot_redraws_overlays_and_animates(busy, tmp_path):
    assert (
        ripa("plot", busy, "--field", "u", "--time", 0.3, "-o", tmp_path).stdout
        == f"{tmp_path}/u_t0.25.png\n"
    )
    ripa("plot", busy, busy, "--section", "y=1", "--label", "a", "-o", tmp_path / "both.png")
    assert (0xD5, 0x5E, 0) in {
        colour for _, colour in Image.open(tmp_path / "both.png").getcolors(1 << 20)
    }
    ripa("plot", busy, "--animate", "-o", tmp_path / "film.gif")
    assert Image.open(tmp_path / "film.gif").n_frames == 5
    assert (
        "u_t0.5.png"
        in ripa("plot", busy, "--field", "u", "--time", "450 ms", "-o", tmp_path).stdout
    )
    assert "no dates" in ripa("plot", busy, "--time", "2024-03-01", status=2).stderr
    assert "--section" in ripa("plot", busy, busy, status=2).stderr
    assert "choose from" in ripa("plot", busy, "--field", "salt", status=2).stderr
    assert "solution.nc" in ripa("plot", tmp_path, status=2).stderr


@needs("figures")
@pytest.mark.parametrize("style", ["arrows", "streamlines"])
def test_currents_are_drawn_along_the_flow_and_off_the_land(tmp_path, style):
    """An eastward flow inks a few rows much, and nothing in the calm south or on northern land."""
    case = {
        "grid": {"x": [0, 8], "nx": 32, "y": [0, 8], "ny": 32},
        "bottom": "y < 6 ? -5 : 5",
        "initial": {"surface": 0, "u": "y > 2"},
        "time": {"end": 0},
    }
    out, pictures = run(case, tmp_path), []
    for words in ([], ["--currents", style]):
        ripa("plot", out, "--field", "vorticity", *words, "-o", tmp_path / "map.png")
        pictures.append(np.array(Image.open(tmp_path / "map.png").convert("L"), int))
    ink = (pictures[0] - pictures[1] > 60)[60:840, 150:850]
    assert not ink[:150].any()
    assert not ink[-150:].any()
    assert ink.mean(axis=1).max() > 0.7
    assert ink.mean(axis=0).max() < 0.3


@needs("figures")
def test_a_signed_surface_turns_white_at_zero_and_unreached_water_is_not_land(tmp_path):
    case = {
        "grid": {"x": [0, 8], "nx": 8, "y": [0, 8], "ny": 8},
        "bottom": "x < 7 ? -5 : 5",
        "initial": {"surface": "x < 1 ? -0.1 : x < 2 ? 0.3 : 0"},
        "time": {"end": 0},
        "output": {"plot": True, "arrival_threshold": 1},
    }
    out = run(case, tmp_path)
    low, high, zero, land = np.array(Image.open(out / "surface.png"))[
        400, [154, 254, 554, 854]
    ].astype(int)
    assert low[2] > low[0] + 30
    assert high[0] > high[2] + 30
    assert zero.min() > 235
    water, shore = np.array(Image.open(out / "arrival_time.png"))[400, [554, 854]]
    assert shore.tolist() == land.tolist() != water.tolist()


def test_single_precision_is_written_as_such(tmp_path):
    fields = solution(run(config("exact/deep_ocean_wave", time__end=0), tmp_path))
    assert fields["h"].dtype == np.float32
    assert fields["time"].tolist() == [0]


@pytest.mark.parametrize("scheme", ["upwind", "muscl"])
def test_a_breakdown_names_the_time_and_cell(tmp_path, scheme):
    case = config("paper/dam_break_flat", scheme__name=scheme, time={"end": 5, "dt": 0.05})
    message = ripa("run", save(case, tmp_path), "-o", tmp_path / "out", status=4).stderr
    assert re.search(r"broke down at t = \S+,.*cell \d+ \(x = .*time\.dt", message)
    assert summary(tmp_path / "out")["status"] == "breakdown"
    assert solution(tmp_path / "out")["time"].tolist() == [0]


def test_check_devices_and_help():
    report = ripa("check", ROOT / "configs/exact/ritter.json", "--set", "bottom=-2").stdout
    for words in ("200 cells", "-2 to -2", "50.0 %", "first step:  0.0075\n", "about 40", "memory"):
        assert words in report
    assert re.search(r"^0 .*\n.*fp64 yes, default", ripa("devices").stdout)
    manual = (ROOT / "docs" / "ripa.1").read_text().replace("\\-", "-")
    for command in [
        "run",
        "check",
        "devices",
        "plot",
        "examples",
        "converge",
        "bench",
        "selftest",
        "tune",
    ]:
        assert command in ripa("--help").stdout
        assert all(
            option in manual
            for option in re.findall(r"^  (-\S+)", ripa(command, "--help").stdout, re.M)
        )
    assert "--resume" in ripa("run", "--resum", status=2).stderr
    assert "usage" in ripa("run", status=2).stderr


def test_converge_finds_second_order():
    rows = ripa("converge", ROOT / "configs/exact/smooth_bump_1d.json").stdout.splitlines()
    assert len(rows) == 5
    assert all(1.9 <= float(order) <= 2.2 for order in rows[-1].split()[3::2])


def test_converge_lays_sources_segments_and_shapes_on_each_grid(tmp_path):
    """Nothing here varies along y, unless one of them covers only a part of a finer grid."""
    (tmp_path / "step.csv").write_text("x,y\n60,-1\n151,-1\n151,91\n60,91\n60,-1\n")
    case = changed(
        FLOOD,
        grid={"x": [0, 150], "nx": 10, "y": [0, 90], "ny": 6},
        bottom=[-2, {"shapes": "step.csv", "value": -1}],
        initial__theta="1 + 0.001*x",
        boundary={"west": {"type": "discharge", "total": 20}},
        physics__sources=[{"x": 75, "y": 45, "radius": 200, "discharge": 50}] * 2,
        output={},
        time__end=20,
    )
    rows = ripa("converge", save(case, tmp_path), "--levels", 3).stdout.splitlines()[2:]
    assert [float(row.split()[-2]) for row in rows] == pytest.approx([0, 0], abs=1e-12)


def test_bench_reports_the_dam_breaks_error():
    results = json.loads(ripa("bench", "--only", "accuracy", "--json").stdout)["results"]
    assert 1e-3 < results[0]["value"] <= 1.7e-3


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    words = [RIPA, "run", PAPER / "dam_break_flat.json", "-o", tmp_path, "--set", "time.end=1e4"]
    with subprocess.Popen(words, stderr=theirs, stdout=subprocess.DEVNULL) as process:
        os.close(theirs)
        seen = b""
        while b"left" not in seen:
            seen += os.read(ours, 1000)
        process.terminate()
    assert re.search(rb"\r\[ +\] +0% +t = .* left", seen)
