"""Forecasts and reanalyses in NetCDF: valid times, sums over intervals, calendars and signs."""

import datetime
import itertools
import shutil

import cftime
import netCDF4
import numpy as np
import pytest
import xarray as xr

import ripa as module
from support import (
    DATA,
    ROOT,
    Solver,
    changed,
    needs,
    refusal,
    ripa,
    run,
    save,
    solution,
    solve,
    square,
    summary,
)

HOUR, DAY = 3600, 86400
HOURS = "hours since 2023-08-30"
# With next to no gravity nothing moves, so each cell keeps what falls on it.
POND = {
    "grid": square(0, 4, 4),
    "gravity": 1e-30,
    "initial": {"h": 1},
    "time": {"start": "2023-08-30", "end": 12 * HOUR},
}
PLACES = np.arange(4) + 0.5
PATTERN = 1 + PLACES + 10 * PLACES[:, None]
GDAL = needs("gdal")


def write(path, times, levels, bounds=None, clock=(), name="q", **attributes):
    """Record n is levels[n] times the pattern."""
    data = xr.Dataset(
        {name: (("time", "y", "x"), np.multiply.outer(levels, PATTERN), attributes)},
        {"time": ("time", np.array(times, float), {"units": HOURS} | dict(clock))}
        | {axis: (axis, PLACES, {"units": "m"}) for axis in "xy"},
    )
    if bounds is not None:
        data["edges"] = ("time", "nv"), np.array(bounds, float)
        data.time.attrs["bounds"] = "edges"
    data.to_netcdf(path)
    return {"file": str(path), "variable": name}


def fallen(rain, times, **changes):
    """In mm, over the pattern, up to each of these hours."""
    solver = Solver(changed(POND, physics__rain=rain, time__end=HOUR * max(times), **changes))
    depths = np.array([1000 * (solver.advance(HOUR * time)["h"] - 1) / PATTERN for time in times])
    np.testing.assert_allclose(depths, depths[:, :1, :1] + 0 * depths, atol=1e-9)
    return depths[:, 0, 0]


def fault(name, folder):
    shutil.copytree(ROOT / "tests/faults/files" / name, folder, dirs_exist_ok=True)
    errors = ripa("run", "case.json", "-o", "out", "--quiet", cwd=folder).stderr
    return solution(folder / "out"), errors


@pytest.mark.parametrize(
    ("name", "millimetres", "warning"),
    [
        *(
            pytest.param(*row, marks=GDAL)
            for row in [
                ("forecast-array", 26, ""),
                ("forecast-reference-time", 26, ""),
                ("rain-sum-stamped-at-start", 0, ""),
                ("rain-sum-buckets", 12, "sum over 6 h"),
                ("rain-sum-spills", 100, ""),
                ("rain-sum-first-record", 48, ""),
            ]
        ),
        ("rain-monthly-means", 2.4, ""),
        ("rain-running-sums", 2.4, "since midnight"),
    ],
)
def test_rain_that_once_fell_wrongly(tmp_path, name, millimetres, warning):
    result, errors = fault(name, tmp_path)
    np.testing.assert_allclose(1000 * (result["h"][-1] - result["h"][0]), millimetres, atol=1e-6)
    assert warning in errors if warning else errors == ""


@GDAL
def test_an_upward_flux_cools(tmp_path):
    result, _ = fault("heat-flux-upward", tmp_path)
    np.testing.assert_allclose(result["temperature"][-1], 27.9, atol=1e-9)
    assert "positive up" in summary(tmp_path / "out")["inputs"][0]["remarks"]


@GDAL
@pytest.mark.parametrize(("name", "bottom"), [("hdf5-messages", -30), ("mercator-date-line", -50)])
def test_bottoms_that_once_went_wrong(tmp_path, name, bottom):
    result, errors = fault(name, tmp_path)
    np.testing.assert_allclose(result["b"], bottom, rtol=1e-12)
    assert errors == ""


@GDAL
@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4087"])
@pytest.mark.parametrize("west", [-180, 170, -200])
def test_a_cylindrical_map_has_no_seam(tmp_path, crs, west):
    """On the equator both have x = R lon."""
    metres, count = np.radians(6378137), 360 if west == -180 else 30
    row = np.sin(np.radians(west + np.arange(count) + 0.5))
    head = f"ncols {count}\nnrows 4\nxllcorner {west * metres}\nyllcorner {-2 * metres}\n"
    np.savetxt(tmp_path / "b.asc", [row] * 4, header=f"{head}cellsize {metres}", comments="")
    grid = {"geometry": "sphere", "lon": [176.5, 183.5], "lat": [-1, 1], "nx": 7, "ny": 2}
    bottom = {"file": str(tmp_path / "b.asc"), "crs": crs}
    s = Solver({"grid": grid, "bottom": bottom, "initial": {"h": 1}, "time": {"end": 0}})
    np.testing.assert_allclose(s["b"][0], np.sin(np.radians(s.x)), atol=1e-5)


def forms_of(rng, edges):
    """Ways to cut the same intervals into sums: the start of each."""
    yield edges[:-1]
    yield np.full(len(edges) - 1, edges[0])
    restarts = np.append(True, rng.random(len(edges) - 2) < 0.4)
    yield np.maximum.accumulate(np.where(restarts, edges[:-1], -np.inf))


@pytest.mark.parametrize("seed", range(6))
def test_what_fell_in_an_interval_falls_in_it(tmp_path, seed):
    """However the sums are cut, stamped, split into files or turned into means."""
    rng = np.random.default_rng(seed)
    edges = np.cumsum(np.append(-rng.random(), rng.choice([0.25, 1, 3], 14)))
    total = np.append(0, np.cumsum(rng.random(14) * (rng.random(14) < 0.7)))
    times = np.sort(rng.uniform(0, edges[-1], 4))
    expected = np.interp(times, edges, total) - np.interp(0, edges, total)
    for n, starts in enumerate(forms_of(rng, edges)):
        bounds, values = np.c_[starts, edges[1:]], total[1:] - np.interp(starts, edges, total)
        units = "mm"
        if seed % 2:
            values, units = values / (edges[1:] - starts) / HOUR, "kg m-2 s-1"
        stamps = bounds @ [[0, 1], [0.5, 0.5], [1, 0]][seed % 3 * (n == 0)]
        files = [
            write(tmp_path / f"{n}{k[0]}.nc", stamps[k], values[k], bounds[k], units=units)["file"]
            for k in np.array_split(np.arange(14), [2, 5, 14][seed % 3])
        ]
        rain = {"file": files[::-1] if n else str(tmp_path / "0*.nc"), "variable": "q"}
        np.testing.assert_allclose(fallen(rain, times), expected, atol=1e-6)
        np.testing.assert_allclose(fallen([0, rain], times), expected, atol=1e-6)


HOURLY = np.array([3, 0, 0, 8, 1, 0, 2, 5, 0, 0, 4, 1.0] * 3)
RUNNING = np.append(0, np.cumsum(HOURLY))


def since(starts):
    return RUNNING[1:] - RUNNING[starts]


@pytest.mark.parametrize(
    ("times", "values", "keys"),
    [
        (np.arange(1, 37), HOURLY, {"accumulated": "1 h"}),
        (np.arange(36), HOURLY, {"accumulated": 3600, "stamped": "start"}),
        (np.arange(36) + 0.5, HOURLY, {"accumulated": "1 h", "stamped": "middle"}),
        (np.arange(36), 24 * HOURLY, {"accumulated": "1 h", "stamped": "start", "units": "mm/d"}),
        (np.arange(37), np.append(7, HOURLY), {"accumulated": "since previous"}),
        (np.arange(37), 50 + RUNNING, {"accumulated": "since start"}),
        (np.arange(1, 37), since(np.arange(36) // 24 * 24), {"accumulated": "since midnight"}),
        (np.arange(1, 37), since(np.arange(36) // 6 * 6), {"accumulated": "buckets of 6 h"}),
        (np.arange(1, 13), HOURLY[:12], {"accumulated": "1 h", "cycle": "12 h"}),
    ],
)
def test_the_case_can_say_how_a_file_sums(tmp_path, times, values, keys):
    rain = write(tmp_path / "q.nc", times, values, units="mm") | keys
    hours = [0.5, 3, 4, 7.25, 25, 36]
    np.testing.assert_allclose(fallen(rain, hours), np.interp(hours, range(37), RUNNING), atol=1e-9)


@pytest.mark.parametrize(
    ("hours", "values", "keys"),
    [
        (np.arange(1, 37), HOURLY, {"accumulated": "1 h"}),
        (np.arange(36), HOURLY, {"accumulated": "1 h", "stamped": "start"}),
        (np.arange(37), 50 + RUNNING, {"accumulated": "since start"}),
        (np.arange(1, 13), HOURLY[:12], {"accumulated": "1 h", "cycle": "12 h"}),
        (
            np.arange(37),
            RUNNING - RUNNING[21] * (np.arange(37) > 21),
            {"accumulated": "since midnight"},
        ),
    ],
)
def test_a_rain_gauges_sums_fall_in_their_intervals(tmp_path, hours, values, keys):
    """Its clock is three hours ahead, and so is its midnight."""
    dates = np.datetime64("2023-08-30T03:00") + hours.astype("m8[h]")
    rows = "".join(f"{date},{value}\n" for date, value in zip(dates, values, strict=True))
    (tmp_path / "gauge.csv").write_text(f"Time (UTC+3),Rain (mm)\n{rows}")
    rain = {"file": str(tmp_path / "gauge.csv")} | keys
    solver = Solver(changed(POND, physics__rain=rain, time__end=36 * HOUR))
    for hour in (0.5, 3, 4, 7.25, 25, 36):
        depth = 1 + np.interp(hour, range(37), RUNNING) / 1000
        np.testing.assert_allclose(solver.advance(HOUR * hour)["h"], depth, atol=1e-9)


def test_a_stations_bounds_and_forecast_steps_are_applied(tmp_path):
    write(tmp_path / "q.nc", [0, 3, 9], [3, 12, 9], [[0, 3], [3, 9], [9, 12]], units="mm")
    sums = xr.load_dataset(tmp_path / "q.nc", decode_times=False).isel(x=0, y=0, drop=True)
    steps = forecasts().isel(time=1, x=0, y=0).drop_vars(["valid_time", "x", "y"])
    for data, expected in ((sums, 3 + 2 * 3), (steps, 6 * 15)):
        data.to_netcdf(tmp_path / "station.nc")
        rain = {"file": str(tmp_path / "station.nc"), "variable": "q"}
        depths = Solver(changed(POND, physics__rain=rain)).advance(6 * HOUR)["h"]
        np.testing.assert_allclose(depths, 1 + expected * PATTERN[0, 0] / 1000)


def test_a_crs_in_a_note_is_quoted(tmp_path):
    rows = "".join(f"{x},{y},-1\n" for y in PLACES for x in PLACES)
    (tmp_path / "bed.csv").write_text(f"# Surveyed in EPSG:27700\nx,y,z\n{rows}")
    case = changed(POND, bottom={"file": "bed.csv"})
    assert "Surveyed in EPSG:27700" in ripa("check", save(case, tmp_path)).stdout
    assert "EPSG" not in ripa("check", save(changed(case, bottom__crs="local"), tmp_path)).stdout


def test_sums_stay_exact_in_single_precision_and_across_a_resume(tmp_path):
    rain = write(tmp_path / "q.nc", range(37), RUNNING, units="mm") | {"accumulated": "since start"}
    case = changed(POND, physics__rain=rain, precision="single", output={"every": 2.5 * HOUR})
    whole = run(changed(case, time__end=30 * HOUR), tmp_path / "whole")
    run(changed(case, time__end=7.5 * HOUR), tmp_path)
    parts = run(changed(case, time__end=30 * HOUR), tmp_path, "--resume")
    np.testing.assert_array_equal(solution(parts)["h"], solution(whole)["h"])
    np.testing.assert_allclose(solution(whole)["h"][-1], 1 + RUNNING[30] * PATTERN / 1e3, 1e-6)


def test_a_later_forecast_takes_over_from_its_start(tmp_path):
    files = []
    for start, rate in ((0, 1), (6, 10), (12, 100)):
        data = xr.load_dataset(
            write(tmp_path / "q.nc", start + np.arange(0, 19, 3), rate * np.arange(0, 19, 3.0))[
                "file"
            ],
            decode_times=False,
        )
        data["issued"] = (), start, {"units": HOURS, "standard_name": "forecast_reference_time"}
        data.to_netcdf(path := tmp_path / f"{start}.nc")
        files.append(str(path))
    rain = {"file": files, "units": "mm", "accumulated": "since start"}
    np.testing.assert_allclose(fallen(rain, [5, 7, 13, 30]), [5, 16, 166, 1866])


@pytest.mark.parametrize(
    ("attributes", "sign"),
    [
        ({"units": "J m-2", "long_name": "UPWARD HEAT FLUX"}, -1),
        ({"units": "J m-2", "standard_name": "surface_downward_heat_flux_in_sea_water"}, 1),
        ({"units": "J m**-2", "standard_name": "surface_upward_sensible_heat_flux"}, 1),
    ],
)
def test_a_summed_heat_flux_keeps_its_sign_and_its_joules(tmp_path, attributes, sign):
    """The last is ERA5's, which counts downward in spite of its name."""
    flux = write(tmp_path / "q.nc", [4, 8, 12], [4.1e5, 0, 8.2e5], **attributes)
    scale = {"reference": 20, "theta_per_degree": 0.01}
    case = changed(POND, temperature=scale, physics__heat_flux=flux | {"accumulated": "4 h"})
    np.testing.assert_allclose(solve(case)["theta"], 1 + sign * 0.003 * PATTERN, rtol=1e-12)


def test_a_mean_that_is_stamped_at_its_end_belongs_in_its_middle(tmp_path):
    bounds = [[-24, 0], [0, 24], [24, 48]]
    means = write(tmp_path / "q.nc", [0, 24, 48], [1, 3, 9], bounds, cell_methods="time: mean")
    np.testing.assert_allclose(Solver(changed(POND, initial__theta=means))["theta"], 2 * PATTERN)
    points = write(tmp_path / "p.nc", [0, 24, 48], [1, 3, 9], bounds)
    np.testing.assert_allclose(Solver(changed(POND, initial__theta=points))["theta"], PATTERN)


@pytest.mark.parametrize(
    ("file", "keys", "words"),
    [
        ({}, {}, ["no rate", '"since start"']),
        ({"times": [3, 6, 12, 15]}, {"accumulated": "3 h"}, ["T06:00:00Z to", "T09:00", "max_gap"]),
        ({"levels": [1, 9, 2, 3]}, {"accumulated": "since midnight"}, ["falls below", "T06:00"]),
        ({}, {"accumulated": "since start"}, ["covers 2023-08-30T03:00"]),
        ({}, {"accumulated": "since lunch"}, ["buckets of"]),
        ({}, {"stamped": "start"}, ["needs a duration"]),
        ({"bounds": [[0, 3], [0, 6], [6, 9], [6, 12]]}, {"accumulated": "3 h"}, ["over 6 h"]),
        ({"bounds": np.c_[0:12:3, 3:13:3], "cell_methods": "time: mean"}, {}, ["no rate"]),
        ({"times": [0, 744, 1464, 2208], "name": "tp", "units": "m"}, {}, ['"1 month"']),
        ({"clock": {"time_zone": "ship's time"}, "units": "mm/h"}, {}, ["ship's time"]),
    ],
)
def test_sums_that_are_in_doubt_are_refused(tmp_path, file, keys, words):
    sound = {"times": [3, 6, 9, 12], "levels": [1, 2, 3, 4], "units": "mm"}
    case = changed(POND, physics__rain=write(tmp_path / "q.nc", **sound | file) | keys)
    message = ripa("run", save(case, tmp_path), "-o", tmp_path / "out", status=2).stderr
    for word in ["physics.rain", *words]:
        assert word in message


def test_sums_that_only_sample_the_rain_hold_between_with_a_warning(tmp_path):
    rain = write(tmp_path / "q.nc", range(0, 16, 3), [0, 0, 1, 0, 0, 0], units="mm")
    out = run(changed(POND, physics__rain=rain | {"accumulated": "1 h"}), tmp_path)
    np.testing.assert_allclose(solution(out)["h"][-1], 1 + 3e-3 * PATTERN)
    assert any("only 1 h of every 3 h" in warning for warning in summary(out)["warnings"])


def test_bounds_are_found_by_their_name_and_missed_with_a_warning(tmp_path):
    bounds = [[0, 6], [6, 12], [12, 18]]
    rain = write(
        tmp_path / "q.nc", [0, 6, 12], [1, 0, 0], bounds, units="mm/h", cell_methods="time: mean"
    )
    with netCDF4.Dataset(rain["file"], "a") as file:
        file["time"].delncattr("bounds")
    case = save(changed(POND, physics__rain=rain), tmp_path)
    assert "without their bounds" in ripa("check", case).stdout
    with netCDF4.Dataset(rain["file"], "a") as file:
        file.renameVariable("edges", "time_bnds")
    np.testing.assert_allclose(fallen(rain, [3, 12]), [3, 6])


def cycle(start, hours, sums):
    """One forecast's running sums, as cfgrib gives them."""
    issue = np.datetime64("2023-08-30", "ns") + np.timedelta64(start, "h")
    valid = issue + np.array(hours).astype("m8[h]")
    began = ("valid_time", [issue] * len(hours), {"standard_name": "forecast_reference_time"})
    return xr.DataArray(
        np.multiply.outer(sums, PATTERN),
        {"valid_time": valid, "time": began, "x": PLACES, "y": PLACES},
        ("valid_time", "y", "x"),
        "q",
        {"units": "mm"},
    )


def test_a_forecast_without_its_first_hours_leaves_them_to_the_one_before(tmp_path):
    cycles = [cycle(0, [3, 6, 9, 12], [1, 3, 7, 15]), cycle(6, [6, 9, 12], [100, 116, 148])]
    for k, one in enumerate(cycles):
        one.to_netcdf(tmp_path / f"run{k}.nc")
    (tmp_path / "run0.nc.idx").write_text("1:0:d=2023083000:APCP\n")
    keys = {"accumulated": "since start"}
    found = fallen({"file": str(tmp_path / "run*")} | keys, [3, 9, 12, 18])
    np.testing.assert_allclose(found, [1, 7, 15, 63])
    joined = xr.concat([cycles[0][:2], cycle(6, [3, 6], [10, 30])], "valid_time")
    case = changed(POND, output={"plot": False}) | {"physics": {"rain": {"array": joined} | keys}}
    result = module.run(case, progress=False)
    np.testing.assert_allclose(result.solution.h[-1], 1 + 33 * PATTERN / 1000)


def test_wrf_says_when_it_began_and_counts_its_buckets(tmp_path):
    for start, sums in ((0, [0, 70, 150, 160]), (6, [0, 10, 230, 240])):
        path = tmp_path / f"wrf{start}.nc"
        write(path, start + np.arange(0, 10, 3), sums, name="RAINNC", units="mm")
        data = xr.load_dataset(path, decode_times=False)
        data["I_RAINNC"], data["RAINNC"] = data.RAINNC // 100, data.RAINNC % 100
        data.RAINNC.attrs["units"] = "mm"
        data.attrs = {"BUCKET_MM": 100.0, "SIMULATION_START_DATE": f"2023-08-30_{start:02}:00:00"}
        data.to_netcdf(path)
    rain = {"file": str(tmp_path / "wrf*"), "variable": "RAINNC", "accumulated": "since start"}
    np.testing.assert_allclose(fallen(rain, [6, 9, 15]), [150, 160, 390])


def test_era5_land_is_known_in_a_file_for_each_day_after_dry_ones(tmp_path):
    hourly = np.zeros(5 * 24)
    hourly[75:80], hourly[100:102] = 2, 1
    total = np.append(0, np.cumsum(hourly))
    sums = (total - total[np.maximum(np.arange(121) - 1, 0) // 24 * 24]) / 1000
    for day in range(5):
        hours = np.arange(24 * day, 24 * day + 24)
        write(tmp_path / f"day{day}.nc", hours, sums[hours], name="tp", units="m")
    found = fallen({"file": str(tmp_path / "day*.nc"), "variable": "tp"}, [77, 110])
    np.testing.assert_allclose(found, [4, 12])


@pytest.mark.parametrize("units", ["mm/3hr", "mm 3hr-1", "mm / 3 h", "kg m-2 180min-1"])
def test_a_rate_may_be_over_several_hours(tmp_path, units):
    rain = write(tmp_path / "q.nc", [0, 12], [6, 6], units=units)
    np.testing.assert_allclose(fallen(rain, [12]), 24)


def test_a_stress_in_pascals_is_divided_by_the_density(tmp_path):
    stress = write(tmp_path / "q.nc", [0], [2], units="newton meter-2")
    case = changed(POND, physics={"wind_stress": {"x": stress}, "water_density": 1000}, time__end=0)
    assert summary(run(case, tmp_path))["inputs"][0]["least"] == pytest.approx(PATTERN.min() / 500)


def test_gaps_in_rain_are_not_filled_in_silence(tmp_path):
    rain = write(tmp_path / "q.nc", [0, 12], [1, 1], units="mm/h")
    with netCDF4.Dataset(rain["file"], "a") as file:
        file["q"][:, :, 2:] = np.nan
    dry = changed(POND, initial__h=0, physics__rain=rain)
    assert "gaps over land" in ripa("check", save(dry, tmp_path)).stdout
    assert "is a rate in m/s" in refusal(changed(dry, physics__rain__nodata=0.05), tmp_path)


def test_a_repeated_time_loses_no_rain_in_silence(tmp_path):
    (tmp_path / "tips.csv").write_text("t (h),rain (mm)\n0,0\n1,0.2\n1,0.2\n12,0.2\n")
    case = changed(POND, physics__rain={"file": "tips.csv", "accumulated": "since previous"})
    assert "line 4: this time repeats" in refusal(case, tmp_path)


def forecasts():
    """The rate in mm/h is the valid time in hours."""
    start, hour = np.datetime64("2023-08-30", "ns"), np.timedelta64(1, "h").astype("m8[ns]")
    issues, steps = np.array([-12, 0, 12]), np.array([0, 6, 12, 18])
    rates = np.multiply.outer(issues[:, None] + steps + 12.0, PATTERN)
    return xr.DataArray(
        rates,
        {
            "time": ("time", start + issues * hour, {"standard_name": "forecast_reference_time"}),
            "step": steps * hour,
            "valid_time": (("time", "step"), start + (issues[:, None] + steps) * hour),
            "x": PLACES,
            "y": PLACES,
        },
        ("time", "step", "y", "x"),
        "q",
        {"units": "mm/h"},
    )


@pytest.mark.parametrize(
    ("choice", "dropped"), [*itertools.product([{"time": 1}, {"step": 1}], [[], ["valid_time"]])]
)
def test_records_hold_at_their_valid_times(tmp_path, choice, dropped):
    given = forecasts().drop_vars(dropped)
    given.to_netcdf(tmp_path / "all.nc")
    given.isel(choice).to_netcdf(tmp_path / "cut.nc")
    expected = 12 * 18
    for rain in (
        {"file": str(tmp_path / "all.nc"), "select": choice},
        {"file": str(tmp_path / "cut.nc")},
    ):
        np.testing.assert_allclose(fallen(rain, [6, 12], time__dt=900)[1], expected)
    case = changed(POND, output={"plot": False}, time__dt=900)
    result = module.run(case | {"physics": {"rain": given.isel(choice)}}, progress=False)
    np.testing.assert_allclose(result.solution.h[-1], 1 + expected * PATTERN / 1000)


def test_a_zone_in_an_attribute_is_applied(tmp_path):
    for units, value in ((HOURS, 3), (f"{HOURS} 00:00 +02:00", 3), (f"{HOURS}T00:00Z", 1)):
        clock = {"units": units, "time_zone": "UTC+2"}
        field = write(tmp_path / "q.nc", [0, 4], [1, 5], clock=clock)
        np.testing.assert_allclose(
            Solver(changed(POND, initial__theta=field))["theta"], value * PATTERN
        )


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "all_leap", "julian"])
def test_a_models_date_acts_on_the_real_one_of_its_name(tmp_path, calendar):
    """Each record holds its own date, as cftime has it."""
    rng = np.random.default_rng(len(calendar))
    units = f"days since {rng.choice(['0001-01-01', '1850-03-01 06:00', '2030-12-30'])}"
    first = cftime.date2num(cftime.datetime(2023, 11, 1, calendar=calendar), units)
    days = first + np.arange(820) / 2
    dates = cftime.num2date(days, units, calendar)
    labels = [1e4 * (d.year - 2022) + 100 * d.month + d.day + d.hour / 24 for d in dates]
    field = write(tmp_path / "q.nc", days, labels, clock={"units": units, "calendar": calendar})
    for k in rng.choice([k for k, d in enumerate(dates) if d.day < 28], 6):
        start = datetime.datetime(*dates[k].timetuple()[:4]).isoformat()
        found = Solver(changed(POND, initial__theta=field, time__start=start))["theta"]
        np.testing.assert_allclose(found, labels[k] * PATTERN, rtol=1e-12)
    Solver(changed(POND, physics__rain=field, time={"start": "2024-01-01", "end": "2024-12-01"}))


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 59), ("360_day", 60)])
@pytest.mark.parametrize("stamped", [None, "start", "middle", "end"])
def test_a_models_sums_are_all_kept(tmp_path, calendar, days, stamped):
    clock = {"units": "days since 2024-01-01", "calendar": calendar}
    times = np.arange(70) + {"start": 0, "middle": 0.5}.get(stamped, 1)
    bounds = None if stamped else np.c_[0:70, 1:71]
    rain = write(tmp_path / "q.nc", times, np.ones(70), bounds, clock, units="mm")
    keys = {"accumulated": "1 d"} | ({"stamped": stamped} if stamped else {})
    found = fallen(rain | keys, [60 * 24], time__start="2024-01-01")
    np.testing.assert_allclose(found, days)


def test_what_a_variable_says_outside_the_conventions_is_applied_or_quoted(tmp_path):
    field = write(tmp_path / "q.nc", [0], [1], Units="ft", nodata=PATTERN[0, 0], Scale=100)
    with netCDF4.Dataset(field["file"], "a") as file:
        file["q"].positive = "sideways"
        file["x"].units = "grid steps"
    out = run(changed(POND, bottom=field | {"nodata": 0}, time__end=0), tmp_path)
    np.testing.assert_allclose(solution(out)["b"], 0.3048 * PATTERN * (PATTERN[0, 0] < PATTERN))
    for words in ("Scale = 100", '"sideways"', '"grid steps"'):
        assert any(words in warning for warning in summary(out)["warnings"])


def test_what_was_read_is_shown_and_kept(tmp_path):
    first = write(tmp_path / "a.nc", [3, 6], [1, 2], [[0, 3], [3, 6]], units="mm")
    second = write(tmp_path / "b.nc", [9, 12], [0, 4], [[6, 9], [9, 12]], units="inch")
    bottom = write(tmp_path / "c.nc", [0, 1], [1, 2], units="ft", positive="down")
    case = changed(
        POND,
        bottom=bottom | {"select": {"time": 1}},
        physics__rain={"file": [first["file"], second["file"]], "variable": "q"},
    )
    bed, early, late = summary(run(case, tmp_path))["inputs"]
    assert (bed["key"], bed["taken"], bed["units"]) == ("bottom", "q, time 1", "ft")
    assert (bed["least"], bed["greatest"]) == pytest.approx(-0.6096 * PATTERN[[-1, 0], [-1, 0]])
    assert (early["from"], early["until"]) == ("2023-08-30T03:00:00Z", "2023-08-30T06:00:00Z")
    assert (late["file"], late["records"], late["si_units"]) == (second["file"], 2, "m")
    assert (late["least"], late["greatest"]) == pytest.approx((0, 4 * 0.0254 * PATTERN.max()))
    shown = ripa("check", tmp_path / "case.json").stdout
    for words in ("c.nc", "ft, from the file", "positive down", f"0 to {late['greatest']:.6g} m"):
        assert words in shown


def test_a_pattern_that_matches_nothing_is_refused(tmp_path):
    case = changed(POND, physics__rain={"file": "gfs_*.nc", "variable": "tp"})
    assert "no file matches" in refusal(case, tmp_path)


@GDAL
@needs("data")
@pytest.mark.parametrize("placed_by", ["mapping", "mesh"])
def test_arome_gives_its_wind_east_and_north(tmp_path, placed_by):
    path = DATA / "forecasts/AROME_MetCoOp_00_DEF_20160114_subset.nc"
    if placed_by == "mesh":
        data = xr.load_dataset(path, decode_cf=False).drop_vars(["x", "y"])
        data.to_netcdf(path := tmp_path / "bare.nc")
    grid = {"lon": [4.4302, 4.4304], "lat": [62.1059, 62.1061], "nx": 2, "ny": 2}
    initial = {a: {"file": str(path), "variable": f"{b}_wind_10m"} for a, b in ("ux", "vy")}
    case = {"grid": grid | {"geometry": "sphere"}, "initial": initial | {"h": 100}}
    case |= {"time": {"start": "2016-01-14T01:00", "end": 0}, "boundary": "open"}
    done = ripa("run", save(case, tmp_path), "-o", tmp_path / "out")
    result = solution(tmp_path / "out")
    assert (result["u"].mean(), result["v"].mean()) == pytest.approx((-4.91, 4.49), abs=0.04)
    assert "HDF5" not in done.stderr
