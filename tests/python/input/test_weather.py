"""Fields and series in time: their values on each date, their files, and their faults."""

import datetime

import netCDF4
import numpy as np
import pytest

from ripa import InputError
from support import (
    DATA,
    Solver,
    changed,
    needs,
    ripa,
    run,
    save,
    solution,
    solve,
    square,
)

HOUR = 3600
HOURS = "hours since 2023-01-01"
# With next to no gravity nothing moves, so each cell keeps the integral of its heating.
POND = {
    "grid": square(0, 4, 4),
    "gravity": 1e-30,
    "initial": {"h": 1},
    "time": {"start": "2023-01-01", "end": 3 * HOUR, "dt": 300},
}
PLACES = np.arange(4) + 0.5
PATTERN = 1e-6 * (1 + PLACES + 10 * PLACES[:, None])


def write(path, times, levels, units=HOURS, pattern=PATTERN, **attributes):
    """A file in which record n is levels[n] times the pattern."""
    with netCDF4.Dataset(path, "w") as file:
        places = [(np.arange(count) + 0.5) * 4 / count for count in pattern.shape]
        for name, values in (("time", times), ("y", places[0]), ("x", places[1])):
            file.createDimension(name, None if name == "time" else len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].setncatts({"units": units} | attributes)
        file["x"].units = file["y"].units = "m"
        values = file.createVariable("q", "f8", ("time", "y", "x"), fill_value=-1e30)
        values[:] = np.multiply.outer(levels, pattern)
    return str(path)


def heated(field, **changes):
    return solve(changed(POND, physics__heating=field, **changes))["theta"] - 1


def integral(times, levels, start, end):
    knots = np.union1d([start, end], [time for time in times if start < time < end])
    values = np.interp(knots, times, levels)
    return np.sum(np.diff(knots) * (values[1:] + values[:-1]) / 2)


def test_records_are_linear_in_time_on_the_dates_of_the_case(tmp_path):
    times, levels = [-1, 0, 1, 2, 3, 4], [9, 1, 4, 0, 2, 7]
    field = {"file": write(tmp_path / "q.nc", times, levels)}
    found = heated(field, time__start="2023-01-01T01:30+01:00")
    np.testing.assert_allclose(found, HOUR * integral(times, levels, 0.5, 3.5) * PATTERN, 1e-12)
    start = changed(POND, initial__theta=field, time__start="2023-01-01 00:15")
    np.testing.assert_allclose(Solver(start)["theta"], 1.75 * PATTERN, rtol=1e-14)


@pytest.mark.parametrize(
    ("units", "calendar"),
    [
        ("days since 1-1-1 00:00:0.0", "standard"),
        ("days since 0001-1-1T00:00:0.0", "proleptic_gregorian"),
        ("hours since 1500-03-01", "gregorian"),
        ("hours since 1500-02-28 23:00", "gregorian"),
        ("minutes since 2022-12-31 18:00:00 -06:00", "Standard"),
        ("seconds since 1970-01-01T00:00:00Z", "standard"),
        ("seconds since 1970-01-01 00:00:00.0 0:00", "standard"),
    ],
)
def test_epochs_agree_with_cftime(tmp_path, units, calendar):
    dates = [datetime.datetime(2023, 1, 1, hour) for hour in (0, 3)]  # noqa: DTZ001
    times = netCDF4.date2num(dates, units.replace("T00:00:0.0", ""), calendar.lower())
    field = {"file": write(tmp_path / "q.nc", times, [1, 3], units, calendar=calendar)}
    np.testing.assert_allclose(heated(field), 6 * HOUR * PATTERN, rtol=1e-7)


def test_files_are_joined_in_any_order_each_in_its_own_units(tmp_path):
    files = [
        write(tmp_path / "c.nc", [180], [5], "minutes since 2023-01-01"),
        write(tmp_path / "a.nc", [0, 1, 2], [1, 2, 99]),
        write(tmp_path / "b.nc", [2], [300]),
    ]
    with netCDF4.Dataset(files[2], "a") as file:
        file["q"].units = "cm/s"
    np.testing.assert_allclose(heated({"file": files}), 8 * HOUR * PATTERN, rtol=1e-12)


def test_a_cycle_repeats_and_a_climatology_keeps_its_seasons(tmp_path):
    field = {"file": write(tmp_path / "q.nc", [0, 1, 2], [1, 2, 6]), "cycle": "3 h"}
    found = heated(field, time__start="2024-05-06 01:00", time__end=10 * HOUR)
    np.testing.assert_allclose(found, (27 + 4) * HOUR * PATTERN, rtol=1e-12)
    middles = 15 + 30.4 * np.arange(12)
    field = {
        "file": write(tmp_path / "year.nc", middles, np.arange(1, 13), "days since 0000-01-01"),
        "cycle": "365 days",
    }
    case = changed(POND, initial__theta=field, time__start="1987-07-01")
    np.testing.assert_allclose(Solver(case)["theta"], (1 + (181 - 15) / 30.4) * PATTERN, 1e-12)


def test_no_step_passes_over_records(tmp_path):
    """Here nothing else bounds the step."""
    field = {"file": write(tmp_path / "q.nc", range(25), np.arange(25) == 11)}
    np.testing.assert_allclose(
        heated(field, time={"start": "2023-01-01", "end": 24 * HOUR}), HOUR * PATTERN
    )


def test_a_formula_is_linear_between_its_samples():
    times = np.arange(4) * HOUR
    for formula, level in (
        ("1e-3*cos(x + t/5000)", lambda x: np.cos(x + times / 5000)),
        ("1e-3*x*cos(t/5000)", lambda x: x * np.cos(times / 5000)),
    ):
        exact = [1e-6 * integral(times, level(x), 0, 3 * HOUR) for x in PLACES]
        found = heated({"formula": formula, "every": "1 h", "units": "mm/s"})
        np.testing.assert_allclose(found[0], exact, rtol=1e-10)


def test_a_series_delivers_its_whole_integral_however_dense():
    random = np.random.default_rng(3)
    times = np.sort(np.r_[0, random.uniform(0, 3 * HOUR, 9000), 3 * HOUR])
    levels = random.uniform(0, 1e-5, times.size)
    found = heated({"series": np.c_[times, levels].tolist()})
    np.testing.assert_allclose(found, integral(times, levels, 0, 3 * HOUR), rtol=1e-11)
    found = heated({"series": [[0, 0], [700, 1e-5]], "cycle": 1080})
    np.testing.assert_allclose(found, 3 * HOUR * 0.5e-5, rtol=1e-12)


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("sin(t/97)", lambda t: np.sin(t / 97)),
        (
            "(t < 450 ? 1 : t <= 750 ? 2 : 0.3)",
            lambda t: np.select([t < 450, t <= 750], [1, 2], 0.3),
        ),
        ("sqrt(t) + abs(t - 4000)/99", lambda t: np.sqrt(t) + np.abs(t - 4000) / 99),
        ("1e9*(1 - cos(t/1e8))", lambda t: 1e9 * (1 - np.cos(t / 1e8))),
        ("sin(t/64 - 64)/(t - 4096)", lambda t: np.sin(t / 64 - 64) / (t - 4096)),
        ("sqrt(10800 - t)", lambda t: np.sqrt(10800 - t)),
        ("cos(x + t/500)", lambda t: np.cos(0.5 + t / 500)),
    ],
)
def test_a_formula_in_time_counts_at_the_middle_of_each_step(formula, function):
    values = function(150.0 + 300 * np.arange(36))
    scale = 1e-5 / np.abs(values).max()
    slack = 1e-7 if "1e9" in formula else 1e-11
    assert heated(f"{scale}*({formula})")[0, 0] == pytest.approx(
        300 * scale * values.sum(), abs=slack
    )


def test_a_formula_that_fails_later_names_the_date():
    with pytest.raises(InputError, match=r"physics.heating: is -?nan at 2023-01-01T02:00:00"):
        heated("1e-9*sqrt(7200 - t)")


def test_check_suggests_every_for_the_slow_kind_only(tmp_path):
    layers = ["sin(x - t)", {"value": 0, "combine": "max"}]
    for formula, slow in ((layers, True), ("sin(x - t)", False), ("t", False)):
        report = ripa("check", save(changed(POND, physics__heating=formula), tmp_path)).stdout
        assert ('"every"' in report) == slow


def test_a_viscosity_that_jumps_is_stable():
    case = {
        "grid": {"x": [0, 1], "nx": 50},
        "gravity": 1,
        "initial": {"h": 1, "u": "0.01*sin(977*x)"},
        "physics": {"viscosity": [[0, 0], [0.1, 0], [0.1, 50], [1, 50]]},
        "time": {"end": 0.11},
    }
    assert solve(case).now.speed_max < 1e-4


GAP = np.ones((4, 4))
GAP[2, 1] = np.nan
FAULTS = {
    "too short": (
        {"times": [0, 1, 2], "levels": [1, 1, 1]},
        ["2023-01-01T00:00:00Z to 2023-01-01T02:00:00Z", "run", "2023-01-01T03:00:00Z"],
    ),
    "missing record": (
        {"times": [-1, 0, 1, 3, 4], "levels": [1] * 5},
        ["lacks the record of 2023-01-01T02:00:00Z", '"max_gap": "2 h"'],
    ),
    "empty record": ({"levels": [1, 1, np.nan, 1]}, ["2023-01-01T02:00:00Z", "NODATA"]),
    "fill over water": ({"pattern": GAP}, ["2023-01-01T00:00:00Z", "cell (1, 2)", '"nodata"']),
    "calendar": ({"calendar": "lunar"}, ["lunar", "2023-01-01", "time_units"]),
    "unsorted": ({"times": [0, 2, 1, 3]}, ["2023-01-01T01:00:00Z follows", "sort"]),
    "hPa": ({"levels": [101300, 101300, 1013, 1013]}, ["2023-01-01T02:00:00Z", '"units": "hPa"']),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_name_the_file_and_the_date(tmp_path, fault):
    changes, words = FAULTS[fault]
    sound = {"times": range(4), "levels": [101300] * 4, "pattern": np.ones((4, 4))}
    field = {"file": write(tmp_path / "msl.nc", **sound | changes)}
    case = save(changed(POND, gravity=1e-6, physics__air_pressure=field), tmp_path)
    commands = [["run", case, "-o", tmp_path / "out"]] + [["check", case]] * (fault != "hPa")
    for command in commands:
        message = ripa(*command, status=2).stderr
        for word in ["physics.air_pressure", "msl.nc", *words]:
            assert word in message
    early = fault not in ("empty record", "hPa")
    assert (tmp_path / "out").exists() != early


def test_a_series_file_that_drives_a_term_must_cover_the_run(tmp_path):
    (tmp_path / "q.csv").write_text("time,q\n2023-01-01 00:00,1\n2023-01-01 02:00,1\n")
    case = changed(POND, physics__heating={"series": {"file": "q.csv"}})
    message = ripa("check", save(case, tmp_path), status=2).stderr
    for word in ("physics.heating", "q.csv", "2023-01-01T02:00", "2023-01-01T03:00"):
        assert word in message


def test_gaps_that_are_no_fault(tmp_path):
    """A forecast thins out, a gap may be allowed, and land needs no values."""
    forecast = write(tmp_path / "a.nc", [-3, -2, -1, 0, 3, 6], [1] * 6)
    np.testing.assert_allclose(heated({"file": forecast}), 3 * HOUR * PATTERN)
    holed = write(tmp_path / "b.nc", [-1, 0, 1, 3, 4], [1] * 5)
    np.testing.assert_allclose(heated({"file": holed, "max_gap": "2 h"}), 3 * HOUR * PATTERN)
    masked = {"file": write(tmp_path / "c.nc", range(4), [1] * 4, pattern=GAP * PATTERN)}
    island = {"surface": 1, "theta": masked | {"offset": 1}}
    found = heated(masked, bottom="floor(x) == 1 && floor(y) == 2 ? 5 : 0", initial=island)
    np.testing.assert_allclose(found * GAP, (1 + 3 * HOUR) * PATTERN * GAP)


def test_a_program_cannot_step_past_the_last_record(tmp_path):
    s = Solver(
        changed(POND, physics__heating={"file": write(tmp_path / "q.nc", range(5), [1] * 5)})
    )
    np.testing.assert_allclose(s.advance(4 * HOUR)["theta"] - 1, 4 * HOUR * PATTERN)
    with pytest.raises(InputError, match=r"q\.nc at 2023-01-01T04:00:00Z"):
        s.advance(5 * HOUR)


@needs("gdal")
def test_winds_and_currents_are_turned_to_the_axes_of_the_grid(tmp_path):
    """On a polar grid, north points to the pole, at the origin."""
    with netCDF4.Dataset(tmp_path / "current.nc", "w") as file:
        for name, values in (("lat", np.arange(60, 90.0)), ("lon", np.arange(0, 360.0))):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        for name, value in (("east", 0.3), ("north", 0.4)):
            file.createVariable(f"{name}ward", "f8", ("lat", "lon"))[:] = value
    current = {
        key: {"file": str(tmp_path / "current.nc"), "variable": name}
        for key, name in (("u", "eastward"), ("v", "northward"))
    }
    case = {
        "crs": "EPSG:3413",
        "grid": {"x": [1e6, 1.1e6], "nx": 10, "y": [4e5, 5e5], "ny": 10},
        "initial": {"h": 1},
        "time": {"end": 1e-3},
    }
    wind = {"wind": {"u": 3, "v": 4, "drag": 1}, "air_density": 1025 * 20}
    for changes in (
        {"physics": wind},
        {"initial": {"h": 1} | current},
        {"physics": {"relaxation": current | {"time": 1e-9}}},
    ):
        s = solve(case | changes)
        north = -(s.x + 1j * s.y) / np.hypot(s.x, s.y)
        found = (s["u"] + 1j * s["v"]) / north
        np.testing.assert_allclose(found[1:-1, 1:-1], 0.4 - 0.3j, atol=1e-4)


# From the notes that come with the data: the file, its variables, and dates, places and values.
SPOTS = [
    (
        "weather/era5_packed.nc",
        ["u10", "v10", "t2m"],
        [
            ("2023-01-06 00:00", -20, 50, 0.3847, 15.1982, 284.183 - 273.15),
            ("2023-01-06 06:00", -10, 45, 5.7926, 8.3874, 286.998 - 273.15),
            ("2023-01-06 12:00", 10, 20, -3.4414, 0.3470, 293.100 - 273.15),
        ],
    ),
    (
        "weather/era5_valid_time.nc",
        ["u10", "v10"],
        [
            ("2025-05-24 03:00", 86, 28, 0.3654, 1.4760),
            ("2025-05-25 21:00", 90, 20.5, -4.9556, 1.3842),
            ("2025-05-27 21:00", 93, 19, 1.7721, 12.6094),
        ],
    ),
    (
        "weather/era5_queensland.nc",
        ["u10", "v10", "msl"],
        [
            ("2023-01-01 00:00", 140, -15, 9.6158, -1.9132, 100643.2),
            ("2023-01-02 06:00", 153, -20, -5.2217, 6.7748, 100485.1),
            ("2023-01-04 00:00", 157, -26, 2.4674, 0.8728, 100579.0),
        ],
    ),
    (
        "weather/gfs_wind.nc",
        ["ugrd10m", "vgrd10m", "msletmsl"],
        [
            ("2021-09-02 12:00", 10, 30, 1.0218, -0.4749, 101116.4),
            ("2021-09-02 15:00", 13, 36, -3.9767, 3.6666, 101822.0),
            ("2021-09-02 18:00", 15, 40, 2.8000, -3.8976, 101871.0),
        ],
    ),
    (
        "ocean/oisst_2deg.nc",
        ["sst"],
        [
            ("1981-12-31", 180, 1, 28.03),
            ("1981-12-31", 330, 41, 16.28),
            ("1981-12-31", 280, -35, 18.49),
        ],
    ),
    (
        "ocean/GLORYS_coarse_test_data.nc",
        ["uo", "vo", "zos", "thetao"],
        [
            ("2021-06-29", -17.625, 46.375, -0.0189, -0.0752, -0.2096, 15.7929),
            ("2021-06-29", 3.0417, 56.375, -0.0658, -0.0065, -0.3554, 13.5480),
            ("2021-06-29", -4.2917, 65.0417, 0.0148, 0.0023, -0.8004, 7.6547),
        ],
    ),
    (
        "ocean/hycom_queensland.nc",
        ["water_u", "water_v", "surf_el", "temperature"],
        [
            ("2023-01-01 00:00", 154.56, -15.84, 0.032, 0.137, 0.727, 29.429),
            ("2023-01-02 00:00", 152.96, -21.04, 0.206, -0.593, 0.639, 28.457),
        ],
    ),
]


def key_for(variable):
    if variable in ("t2m", "sst", "thetao", "temperature"):
        return "temperature"
    if variable in ("zos", "surf_el", "msl", "msletmsl"):
        return "surface"
    return "u" if variable.startswith("u") or variable.endswith("_u") else "v"


@needs("data")
@needs("gdal")
@pytest.mark.parametrize(("name", "variables", "spots"), SPOTS, ids=[row[0] for row in SPOTS])
def test_published_files_give_their_spot_values(name, variables, spots):
    """As the initial state on that date, and as what a stiff relaxation has reached by then."""
    fields = {}
    for variable in variables:
        field = {"file": str(DATA / name), "variable": variable}
        if variable in ("uo", "vo", "thetao", "water_u", "water_v", "temperature"):
            field["select"] = {"depth": 0}
        fields[key_for(variable)] = field | ({"scale": 1} if "msl" in variable else {})
    for date, lon, lat, *values in spots:
        case = {
            "grid": {
                "lon": [lon - 1e-6, lon + 1e-6],
                "nx": 1,
                "lat": [lat - 1e-6, lat + 1e-6],
                "ny": 1,
            },
            "gravity": 1e-30,
            "bottom": -10,
            "boundary": "periodic",
            "temperature": {"reference": 0, "theta_per_degree": 0.01},
            "initial": {"surface": 0} | fields,
            "time": {"start": date, "end": 0},
        }
        solvers = [Solver(case)]
        if date != spots[0][0] and "surface" in fields and "temperature" not in fields:
            hours = (
                datetime.datetime.fromisoformat(date) - datetime.datetime.fromisoformat(spots[0][0])
            ).total_seconds()
            relaxation = {"surface": fields["surface"], "time": 1e-9}
            later = changed(case, initial={"surface": 0}, physics={"relaxation": relaxation})
            s = Solver(changed(later, time={"start": spots[0][0], "end": date})).advance(
                hours - 0.01
            )
            assert s.advance(hours)["surface"][0] == pytest.approx(values[2], abs=0.06)
        for variable, value in zip(variables, values, strict=True):
            key = key_for(variable)
            found = solvers[0]["theta" if key == "temperature" else key][0]
            found = 100 * (found - 1) if key == "temperature" else found
            assert found == pytest.approx(value, abs=0.06 if "msl" in variable else 6e-4), variable


@needs("data")
@needs("gdal")
def test_a_hindcast_in_single_precision_follows_the_one_in_double(tmp_path):
    era5 = {"file": str(DATA / "weather/era5_queensland.nc")}
    case = {
        "grid": {"lon": [146, 154], "nx": 30, "lat": [-24, -17], "ny": 30},
        "bottom": "-60 + 90*mod(4375.85*sin(129.9*lon + 782.3*lat), 1)^4",
        "initial": {"surface": 0},
        "boundary": "open",
        "physics": {
            "wind": {"u": era5 | {"variable": "u10"}, "v": era5 | {"variable": "v10"}},
            "air_pressure": era5 | {"variable": "msl"},
            "quadratic_drag": 0.0025,
        },
        "time": {"start": "2023-01-01", "end": "2023-01-02"},
    }
    done = ripa("run", save(case, tmp_path), "-o", tmp_path / "double", "--quiet")
    assert done.stderr == ""
    double = solution(tmp_path / "double")
    single = solution(run(case | {"precision": "single"}, tmp_path))
    assert 0.03 < double["surface"][-1][double["h"][-1] > 1].mean() < 0.15
    np.testing.assert_allclose(single["surface"], double["surface"], atol=1e-3)
