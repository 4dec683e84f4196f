"""Floods, tides and nests."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np

from running import ROOT, ripa, run
from validation.figure import Figure, at_most, between, measured, near, published
from validation.result import Array, Result, data_file, ferret_file, read_result, solve


def solve_beside(case: str, data: list[str], changes: dict[str, object] | None = None) -> Result:
    """Runs a shipped case as it stands, beside the folders of its published files."""
    with tempfile.TemporaryDirectory() as scratch:
        for folder in data:
            (Path(scratch) / Path(folder).name).symlink_to(data_file(folder))
        return solve(Path(shutil.copy(ROOT / "configs" / f"{case}.json", scratch)), changes)


def gauge(result: Result, name: str, column: str = "surface", table: str = "gauges") -> Array:
    return np.array([float(row[column]) for row in result.tables[table] if row["name"] == name])


def budget_gap(result: Result) -> float:
    return max(result.budget_gap("mass"), result.budget_gap("heat"))


def marks_error(result: Result) -> float:
    """Of Merewether. The mark at point 2 lies below the ground. A point that stays dry has no score
    in the summary. Here it counts with the ground's height, the least by which the flood missed."""
    errors = [
        gauge(result, name).max() - gauge(result, name, "observed", "comparison")[0]
        for name in "0134"
    ]
    return float(np.sqrt(np.mean(np.square(errors))))


def merewether() -> Iterator[Figure]:
    for precision in ("double", "single"):
        rms = marks_error(
            solve_beside("coast/merewether", ["merewether"], {"precision": precision})
        )
        yield measured(at_most(f"Merewether, {precision}: rms error of four peaks, m", rms, 0.16))


def newcastle_case() -> dict[str, object]:
    return {
        "grid": {"x": [424522, 425194], "nx": 336, "y": [565148, 565532], "ny": 192},
        "bottom": {"file": str(data_file("floods/newcastle/NewcastleCentreDEM_2m.img"))},
        "precision": "single",
        "initial": {"h": 0},
        "boundary": "outflow",
        "physics": {
            "manning": 0.03,
            "rain": {"series": 70, "units": "mm/h"},
            "infiltration": {"series": 12, "units": "mm/h"},
        },
        "time": {"end": "45 min"},
    }


def newcastle() -> Iterator[Figure]:
    """Rain on a town, whose roofs must not set the step. The reference takes a quarter of it."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "newcastle.json"
        path.write_text(json.dumps(newcastle_case()))
        forecast = re.findall(r"steps: +about (\d+)", ripa("check", path))[0]
        result, reference = solve(path), solve(path, {"time.cfl": 0.75 / 4})
    steps = result.column("diagnostics", "step")[-1]
    h, right = result["h"][-1], reference["h"][-1]
    extent = ((h > 0.1) & (right > 0.1)).sum() / ((h > 0.1) | (right > 0.1)).sum()
    name = "rain on Newcastle, 45 min"
    yield at_most(f"{name}: thousands of steps", steps / 1000, 15)
    yield between(f"{name}: steps predicted / steps taken", int(forecast) / steps, 0.33, 3)
    yield at_most(
        f"{name}: rms depth error against short steps, m", np.sqrt(np.mean((h - right) ** 2)), 0.002
    )
    yield between(f"{name}: overlap of the two flood extents", extent, 0.99, 1)


def beside_models(name: str, value: float, seen: float, mean: float) -> Figure:
    figure = replace(near(name, value, mean, 0.3), bound=f"the models' mean, {mean:.4g}, ± 30 %")
    return measured(figure, f"{seen:.2f}")


def hilo_model_mean(name: str) -> Array:
    """Of the models in Lynett and others (2017). It exceeds the measurements."""
    path = data_file(f"coasts/hilo/Model_mean_{name}.csv")
    return np.array(np.loadtxt(path, delimiter=",", skiprows=1)[:, 1])


def hilo() -> Iterator[Figure]:
    result = solve_beside("coast/hilo", ["coasts/hilo"])
    by_side = result["max_speed"][-5:][result["b"][-5:] < -10]
    yield at_most("Hilo: greatest speed at the `level` side, m/s", by_side.max(), 2)
    surface = gauge(result, "tide gauge")
    observed = gauge(result, "tide gauge", "observed", "comparison")
    for name, end, sign in (("crest", "top", 1), ("trough", "bottom", -1)):
        peak, seen, mean = (
            (sign * levels).max()
            for levels in (surface, observed, hilo_model_mean(f"free_surface_envelope_{end}"))
        )
        yield beside_models(f"Hilo, tide gauge: {name}, m", peak, seen, mean)
    # The current meter gives means over six minutes, in cm/s.
    flow = (np.convolve(gauge(result, "HA25", part), np.ones(36) / 36, "valid") for part in "uv")
    meter = np.loadtxt(data_file("coasts/hilo/HAI1125_detided_harmonic.txt"))
    seen = np.hypot(meter[:, 1], meter[:, 2]).max() / 100
    mean = hilo_model_mean("speed_envelope_HA25").max()
    yield beside_models(
        "Hilo, current meter HA25: greatest speed, m/s", np.hypot(*flow).max(), seen, mean
    )


def rain_basin() -> Iterator[Figure]:
    record = np.genfromtxt(data_file("rain/CEA_C1-C3_datasets.csv"), delimiter=",", skip_header=2)
    storms = {"C1": (317, [(0, 45)]), "C3": (328, [(0, 25), (32, 57)])}
    for column, (name, (rate, spells)) in zip((0, 2), storms.items(), strict=True):
        rows = [row for a, b in spells for row in ([a, 0], [a, rate], [b, rate], [b, 0])]
        series: dict[str, object] = {"physics.rain.series": [*rows, [90, 0]]}
        result = solve_beside("laboratory/rain_basin", ["rain"], series)
        time = result.column("budget", "time")
        fallen = 5 * rate / 3.6e6 * sum(np.clip(time, a, b) - a for a, b in spells)
        outflow = np.diff(fallen - result.column("budget", "mass_in")) / np.diff(time)
        when, peak = record[np.nanargmax(record[:, column + 1]), column : column + 2]
        delay = time[outflow.argmax() :][:2].mean() - when
        yield measured(
            near(
                f"rain on a basin, {name}: peak outflow, l/s", 1e3 * outflow.max(), 1e3 * peak, 0.15
            )
        )
        yield measured(between(f"rain on a basin, {name}: delay of the peak, s", delay, -3, 3))


def hycom() -> Iterator[Figure]:
    path = data_file("ocean/hycom_queensland.nc")
    ferret_file("etopo5")
    outside: dict[str, dict[str, object]] = {
        "surface": {"file": str(path), "variable": "surf_el"},
        "u": {"file": str(path), "variable": "water_u", "select": {"depth": "mean"}},
        "v": {"file": str(path), "variable": "water_v", "select": {"depth": "mean"}},
        "temperature": {"file": str(path), "variable": "temperature", "select": {"depth": 0}},
    }
    changes = {
        "initial": {
            key: outside[key] | {"nodata": "nearest"} for key in ("surface", "temperature")
        },
        "boundary": {"type": "open", **outside},
        "physics": {"coriolis": "2*7.2921e-5*sin(lat*pi/180)", "quadratic_drag": 0.0025},
        "time.end": "1 day",
    }
    result = solve("ocean/coral_sea", changes)
    with netCDF4.Dataset(path) as file:
        right = float(file["surf_el"][1].mean())
    level = result["surface"][-1][result["h"][-1] > 1].mean()
    yield published(
        between(
            "Coral Sea within HYCOM: mean level after a day minus HYCOM's, m",
            level - right,
            -0.1,
            0.1,
        )
    )


def outfall() -> Iterator[Figure]:
    result = solve("coast/outfall", {"time.end": "13 h"})
    yield at_most("outfall, one tide: residual of the budgets", budget_gap(result), 1e-11)
    yield at_most("outfall, one tide: residual of the salt's", result.budget_gap("salt"), 1e-11)


def harbour() -> Iterator[Figure]:
    """Without its breakwaters, and so on the parent's bottom."""
    with tempfile.TemporaryDirectory() as scratch:
        run("coast/bay", Path(scratch), {})
        bottom = {"bottom": json.loads((ROOT / "configs/coast/bay.json").read_text())["bottom"]}
        child = solve("coast/harbour", {"boundary.parent": scratch, **bottom})
        parent = read_result(Path(scratch))
    for name in ("approach", "quay"):
        crests = gauge(child, name).max(), gauge(parent, name).max()
        yield near(f"nest five times as fine, {name}: crest, m", *crests, 0.05)
    yield at_most("nest five times as fine: residual of the budgets", budget_gap(child), 1e-11)


CHECKS = [merewether, newcastle, hilo, rain_basin, hycom, outfall, harbour]
