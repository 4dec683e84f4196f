"""Depths on the pixels of subgrid terrain, and the picture of a flood.

Most tests write levels of their own into a result, so that the answer follows from geometry."""

import ctypes
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from PIL import Image

import ripa as module
from ripa import _native
from support import DEVICE, changed, needs, ripa, run, save, solution, stretched, write_grid

N = 8
GRID = {"x": [0, 160], "nx": 20, "y": [0, 96], "ny": 12, "subgrid": N}
X, Y = np.meshgrid(np.arange(160) + 0.5, np.arange(96) + 0.5)
LAND = (0xB9, 0xAD, 0x98)
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"]

# A river, an oblique levee two pixels wide, and a polder that lies lower than the river's bed.
ACROSS = Y - 0.37 * X - 20.2
RIVER, POLDER = ACROSS < 0, ACROSS >= 2
LEVEE = np.select([RIVER, POLDER], [0.0, -1.0], 2.0)
BANKED = {
    "grid": GRID,
    "bottom": "y - 0.37*x < 20.2 ? 0 : y - 0.37*x < 22.2 ? 2 : -1",
    "initial": {"surface": "y - 0.37*x < 8 ? 1.5 : -9"},
    "time": {"start": "2024-03-01", "end": 30},
    "output": {"maxima": True, "every": 10},
}


def by_cell(pixels, n=N):
    """With a last axis for the pixels of each cell."""
    rows = len(pixels) // n
    return pixels.reshape(rows, n, -1, n).swapaxes(1, 2).reshape(rows, -1, n * n)


def dry_result(folder, bottom, **changes):
    case = changed(BANKED, initial={"h": 0}, time__end=1e-3, output__plot=False, **changes)
    module.run(case | {"bottom": bottom}, folder, DEVICE, progress=False).close()
    return folder


def depth_under(folder, levels):
    """On the pixels, once the cells have these levels. NaN is dry."""
    with netCDF4.Dataset(folder / "solution.nc", "a") as file:
        file["max_surface"][:] = levels
        file["surface"][-1] = np.nan_to_num(levels, nan=99)
        file["h"][-1] = np.isfinite(levels)
    with module.open(folder) as result:
        np.testing.assert_array_equal(result.pixel_depth(), result.pixel_max_depth())
        return result.pixel_depth().values


def map_in(path, size=(800, 480)):
    """The colour at the middle of each of the 160 by 96 pixels, rows from the south."""
    picture = np.array(Image.open(path).convert("RGB"), int)
    return picture[48 + ((1 - Y / 96) * size[1]).astype(int), 104 + (X / 160 * size[0]).astype(int)]


def is_grey(colours):
    return np.ptp(colours, axis=-1) == 0


def clear_of_peak(depth):
    """The ring that marks the peak hides the map."""
    peak = np.nanargmax(depth)
    return np.hypot(X - X.flat[peak], Y - Y.flat[peak]) > 4


@pytest.fixture(scope="module")
def banked(tmp_path_factory):
    return run(BANKED, tmp_path_factory.mktemp("banked"))


@pytest.mark.parametrize("is_stretched", [False, True])
def test_a_sloping_surface_has_no_terraces(tmp_path, is_stretched):
    edges = {"x_edges": (160 * np.array(stretched(20))).tolist(), "y": [0, 96], "ny": 12}
    bottom = np.random.default_rng(1).uniform(-2, -1, X.shape)
    out = dry_result(tmp_path, bottom, grid=edges | {"subgrid": N} if is_stretched else GRID)

    def plane(places):
        """It is level beyond the outermost centres."""
        x, y = (np.clip(places[a].values, *result.solution[a].values[[0, -1]]) for a in "xy")
        return 3 - 0.01 * x + 0.004 * y[:, None]

    with module.open(out) as result:
        levels, wanted = plane(result.solution), plane(result.pixels)
        np.testing.assert_array_equal(result.pixels.b, bottom)
    np.testing.assert_allclose(depth_under(out, levels) + bottom, wanted, atol=1e-12)


@pytest.mark.parametrize("behind", [np.nan, -0.7])
@pytest.mark.parametrize("polder", [-1, 0.25], ids=["low", "high"])
@pytest.mark.parametrize("turned", [False, True])
def test_each_side_of_a_levee_has_its_own_water(tmp_path, polder, behind, turned):
    """A cell on the levee has the level of its lower side, and so the other needs a neighbour's."""
    turn = (slice(None, None, -1 if turned else 1),) * 2
    bottom = np.where(POLDER, polder, LEVEE)
    behind += polder + 1
    is_river = np.take_along_axis(by_cell(RIVER), by_cell(bottom).argmin(-1)[..., None], -1)[..., 0]
    depth = depth_under(dry_result(tmp_path, bottom[turn]), np.where(is_river, 1.5, behind)[turn])
    wanted = np.select([RIVER, POLDER], [1.5, np.nan_to_num(behind - polder)], 0)
    np.testing.assert_allclose(depth[turn], wanted, atol=1e-12)


def test_a_levee_that_overflows_does_not_raise_the_polder(tmp_path):
    bottom = np.where(POLDER, 0.25, LEVEE)
    levels = np.where(by_cell(RIVER).any(-1), 2.1, 0.5)
    depth = depth_under(dry_result(tmp_path, bottom), levels)
    np.testing.assert_allclose(depth[RIVER], 2.1)
    np.testing.assert_allclose(depth[POLDER], 0.25)


def test_a_wet_roof_leaves_the_street_level(tmp_path):
    house = (abs(X - 80) < 19) & (abs(Y - 48) < 13)
    levels = np.where(by_cell(house).all(-1), 6.01, 0.3)
    depth = depth_under(dry_result(tmp_path, 6.0 * house), levels)
    np.testing.assert_allclose(depth[~house], 0.3)
    assert depth[house].max() == pytest.approx(0.01)


def test_a_wet_roof_does_not_fill_a_yard(tmp_path):
    bottom = np.full(X.shape, 6.0)
    bottom[40:48, 80:88], bottom[40:42, 80:82], bottom[45, 85] = 7, 1, 0
    levels = np.full((12, 20), 6.01)
    levels[5, 10] = 0.1
    depth = depth_under(dry_result(tmp_path, bottom), levels)
    np.testing.assert_allclose(depth[40:42, 80:82], 0.02)


@pytest.mark.parametrize("rain", [False, True])
def test_only_rain_fills_a_ring_of_walls(tmp_path, rain):
    bottom = np.zeros(X.shape)
    bottom[42:46, 82:86], bottom[43:45, 83:85] = 3, 0.2
    wanted = np.maximum(1 - bottom, 0)
    wanted[43:45, 83:85] *= rain
    out = dry_result(tmp_path, bottom, physics={"rain": 1e-6} if rain else {})
    depth = depth_under(out, np.ones((12, 20)))
    np.testing.assert_allclose(depth, wanted)


def test_rain_puts_no_river_behind_a_levee(tmp_path):
    out = dry_result(tmp_path, np.where(POLDER, 0.25, LEVEE), physics={"rain": 1e-6})
    depth = depth_under(out, np.where(by_cell(RIVER).any(-1), 1.5, 0.26))
    np.testing.assert_allclose(depth, np.select([RIVER, POLDER], [1.5, 0.01], 0), atol=1e-12)


def test_no_seam_shows_between_tiles_or_round_a_periodic_grid(tmp_path):
    """Rough ground repeats every 5 cells, on a grid of several tiles and strips."""
    random = np.random.default_rng(2)
    bottom = random.uniform(0, 1, (5 * N, 5 * N))
    levels = np.where(random.random((5, 5)) < 0.8, random.uniform(0.2, 0.9, (5, 5)), np.nan)
    grid = {"x": [0, 265], "nx": 265, "y": [0, 35], "ny": 35, "subgrid": N}
    out = dry_result(tmp_path, np.tile(bottom, (7, 53)), grid=grid, boundary="periodic")
    depth = depth_under(out, np.tile(levels, (7, 53)))
    assert 0.1 < (depth > 0).mean() < 0.6
    np.testing.assert_allclose(depth, np.tile(depth[: 5 * N, : 5 * N], (7, 53)), atol=1e-12)


def test_a_lake_in_1d_rides_on_its_uplift(tmp_path):
    case = changed(
        BANKED,
        grid={"x": [0, 160], "nx": 20, "subgrid": N},
        bottom="0.02*x - 2",
        initial={"surface": 0, "uplift": 0.75},
        output__plot=None,
    )
    result = module.run(case, tmp_path, DEVICE, progress=False)
    np.testing.assert_allclose(result.pixels.b, 0.02 * X[0] - 2, atol=1e-12)
    np.testing.assert_allclose(result.pixel_depth(0), np.maximum(2 - 0.02 * X[0], 0), atol=1e-9)


@needs("gdal")
def test_a_lake_on_the_sphere_as_a_geotiff(tmp_path):
    grid = {"geometry": "sphere", "lon": [170, 190], "nx": 10, "lat": [40, 52], "ny": 6}
    case = changed(
        BANKED,
        grid=grid | {"subgrid": 4},
        bottom="(lon - 181)^2 + 3*(lat - 45)^2 - 40",
        initial={"surface": 0},
        output__geotiff=True,
    )
    out = run(case, tmp_path)
    lon, lat = np.meshgrid(170.25 + np.arange(40) / 2, 51.75 - np.arange(24) / 2)
    wanted = 40 - (lon - 181) ** 2 - 3 * (lat - 45) ** 2
    subprocess.run(
        ["gdal_translate", "-q", "-of", "XYZ", "max_depth.tif", "a"], cwd=out, check=True
    )
    found = np.loadtxt(out / "a").T.reshape(3, 24, 40)
    np.testing.assert_allclose(found, [lon, lat, np.where(wanted > 0, wanted, np.nan)], atol=1e-5)
    value = ["gdallocationinfo", "-valonly", "-geoloc", out / "pixels.nc", "175.3", "47.2"]
    assert float(subprocess.check_output(value)) == pytest.approx(5.75**2 + 3 * 2.25**2 - 40)
    checker = [Path(sys.executable).parent / "compliance-checker", "--test=cf:1.8"]
    subprocess.run([*checker, out / "pixels.nc"], check=True)


def test_a_real_flood_stays_before_its_levee(banked):
    with module.open(banked) as result:
        np.testing.assert_array_equal(result.pixels.b, LEVEE)
        highest, last = result.pixel_max_depth().values, result.pixel_depth()
        assert (highest[RIVER] > 0.3).all()
        assert not highest[~RIVER].any()
        assert (highest >= last.values - 0.1).all()
        assert last.identical(result.pixel_depth(np.inf))
        assert result.pixel_depth(12).identical(result.pixel_depth("2024-03-01T00:00:09Z"))
        assert result.pixel_depth(12).time == np.datetime64("2024-03-01T00:00:10")
        with pytest.raises(module.InputError, match="seconds or a date"):
            result.pixel_depth("noon-ish")


def test_the_library_refuses_what_a_result_lacks(banked, tmp_path):
    values = (ctypes.c_double * X.size)()
    plain = run(changed(BANKED, grid__subgrid=None), tmp_path)
    assert not (plain / "pixels.nc").exists()
    for folder, record, count, words in [
        (banked, 4, X.size, "has 4 records"),
        (banked, -2, X.size, "has 4 records"),
        (banked, 0, 240, "has 15360 pixels, not 240"),
        (plain, 0, 240, "no subgrid terrain"),
        (tmp_path, 0, 240, "cannot be read"),
    ]:
        with pytest.raises(module.InputError, match=words):
            _native.call("get_pixel_depth", bytes(folder), record, values, count)
    with pytest.raises(module.InputError, match="no subgrid terrain"):
        module.open(plain).pixel_depth()


def test_the_pixels_are_written_once_and_never_over_a_users_file(banked, tmp_path):
    out = run(changed(BANKED, time__end=10), tmp_path)
    path = out / "pixels.nc"
    written, first = path.read_bytes(), path.stat().st_ino
    run(changed(BANKED, time__end=20), tmp_path, "--resume")
    assert path.stat().st_ino == first
    path.write_bytes(written[:-100])
    run(BANKED, tmp_path, "--resume")
    assert path.read_bytes() == written
    assert module.open(out).pixel_max_depth().identical(module.open(banked).pixel_max_depth())
    run(changed(BANKED, grid__subgrid=None), tmp_path, "--overwrite")
    assert not path.exists()
    run(BANKED, tmp_path, "--overwrite")
    for mine in (b"mine", (out / "solution.nc").read_bytes()):
        path.write_bytes(mine)
        for flag in ("--resume", "--overwrite"):
            done = ripa("run", tmp_path / "case.json", "-o", out, flag, status=2)
            assert "pixels.nc was not written by a run" in done.stderr
        assert path.read_bytes() == mine


@needs("mpi")
def test_ranks_write_the_same_pixels(banked, tmp_path):
    out = run(BANKED, tmp_path, launcher=MPIRUN)
    assert (out / "pixels.nc").read_bytes() == (banked / "pixels.nc").read_bytes()
    assert module.open(out).pixel_max_depth().identical(module.open(banked).pixel_max_depth())


@needs("figures")
def test_pictures_of_depth_are_on_the_pixels(banked, tmp_path):
    assert "max_depth.png" in ripa("plot", banked, "-o", tmp_path).stdout
    clear = clear_of_peak(module.open(banked).pixel_max_depth())
    np.testing.assert_array_equal(is_grey(map_in(tmp_path / "max_depth.png"))[clear], ~RIVER[clear])
    ripa("plot", banked, "--field", "h", "-o", tmp_path)
    ripa("plot", banked, "--field", "h", "--animate", "-o", tmp_path)
    with module.open(banked) as result:
        for name, time in (("h.png", 30), ("h.gif", 0)):
            land = (map_in(tmp_path / name) == LAND).all(-1)
            np.testing.assert_array_equal(land, result.pixel_depth(time) <= 1e-6)


@needs("figures")
@pytest.mark.parametrize(("section", "length", "at"), [("x=40.5", 96, 36), ("y=40.5", 160, 52)])
def test_a_section_shows_the_levee(banked, tmp_path, section, length, at):
    ripa("plot", banked, "--section", section, "-o", tmp_path / "cut.png")
    picture = np.array(Image.open(tmp_path / "cut.png").convert("RGB"))[48:508, 104:904]
    heights = (picture == LAND).all(-1).sum(0)
    assert np.flatnonzero(heights > 420).mean() / 800 * length == pytest.approx(at, abs=1)


@needs("figures")
@pytest.mark.parametrize("harm", ["gone", "cut", "foreign"])
def test_without_its_pixels_a_result_is_drawn_on_cells(banked, tmp_path, harm):
    out = shutil.copytree(banked, tmp_path / "copy")
    (out / "pixels.nc").unlink()
    if harm == "cut":
        (out / "pixels.nc").write_bytes((banked / "pixels.nc").read_bytes()[:-8])
    if harm == "foreign":
        shutil.copy(run(changed(BANKED, grid__nx=10), tmp_path) / "pixels.nc", out)
    warned = ripa("plot", out).stderr
    assert warned.count("warning") == 1
    assert "pixels.nc" in warned
    assert "show cells" in warned
    flooded = by_cell(~is_grey(map_in(out / "max_depth.png")))
    assert flooded.any()
    assert (flooded.any(-1) != flooded.all(-1)).sum() <= 1, "but for the ring round the peak"
    assert not ripa("plot", out, "--field", "speed").stderr


@needs("figures")
def test_a_flood_is_drawn_over_relief_without_films_and_scaled_to_the_land(tmp_path):
    case = changed(
        BANKED,
        grid={"x": [0, 160], "nx": 160, "y": [0, 96], "ny": 96},
        bottom="x < 20 ? -500 : 1 + max(0, 20 - sqrt((x - 120)^2 + (y - 48)^2))",
        initial={"surface": 0},
        time__end=0.01,
    )
    out = run(case, tmp_path)
    assert "max_depth" not in ripa("plot", out).stdout
    depth = np.select([X < 20, X < 50, X < 80], [500, 1, 0.3], 0.02)
    with netCDF4.Dataset(out / "solution.nc", "a") as file:
        file["max_surface"][:] = solution(out)["b"] + depth
    (out / "max_depth.png").write_text("a script's own")
    assert "max_depth" not in ripa("plot", out).stdout
    ripa("run", save(changed(case, output__plot=True), tmp_path), "-o", out, "--resume")
    assert (out / "max_depth.png").read_text() == "a script's own"
    (out / "max_depth.png").unlink()
    with netCDF4.Dataset(out / "solution.nc", "a") as file:
        file["max_surface"][:] = solution(out)["b"] + depth
    assert "max_depth.png" in ripa("plot", out).stdout
    colours = map_in(out / "max_depth.png")
    np.testing.assert_array_equal(is_grey(colours), X > 80)
    light = colours.mean(-1)
    assert light[48, 65] > light[48, 35] + 60
    assert light[55, 113] > light[90, 90] > light[41, 127], "the hill is lit from the north-west"
    ripa("plot", out, "--field", "max_depth", "--range", "0.5:2")
    np.testing.assert_array_equal(is_grey(map_in(out / "max_depth.png")), X > 50)


@needs("figures")
def test_a_stream_narrower_than_the_pictures_pixels_stays_on_the_map(tmp_path):
    bottom = np.ones((16, 4000))
    bottom[:, 1002] = 0
    grid = {"x": [0, 4000], "nx": 500, "y": [0, 16], "ny": 2, "subgrid": N}
    out = dry_result(tmp_path, bottom, grid=grid)
    depth_under(out, np.where(by_cell(bottom).min(-1) == 0, 0.5, np.nan))
    ripa("plot", out, "--field", "max_depth")
    row = np.array(Image.open(out / "max_depth.png").convert("RGB"), int)[100, 104:904]
    assert np.flatnonzero(~is_grey(row)).tolist() == [200]


def test_check_describes_the_subgrid_or_suggests_one(tmp_path):
    def report(**changes):
        return ripa("check", save(changed(BANKED, **changes), tmp_path)).stdout

    assert "subgrid:     8, which makes 160 x 96 pixels of 1 x 1 m\n" in report()
    survey = write_grid(tmp_path / "b.nc", "b", LEVEE, y=(Y[:, 0], "m"), x=(X[0], "m"))
    assert "--set grid.subgrid=8\n" in report(bottom=survey, grid__subgrid=None)
    assert "subgrid:" not in report(bottom=survey, grid__subgrid=None, grid__nx=80, grid__ny=48)
    assert "subgrid:" not in report(grid__subgrid=None)
