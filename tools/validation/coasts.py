"""Floods, tides and nests."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

from running import ROOT, run
from validation.figure import Figure, at_most, between, near
from validation.result import Array, Result, data_file, ferret_file, read_result, solve


def solve_beside(case: str, data: str, changes: dict[str, object] | None = None) -> Result:
    """Runs a shipped case as it stands, beside a folder of its published files."""
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / data).symlink_to(data_file(data))
        return solve(Path(shutil.copy(ROOT / "configs" / f"{case}.json", scratch)), changes)


def gauge(result: Result, name: str, column: str = "surface", table: str = "gauges") -> Array:
    return np.array([float(row[column]) for row in result.tables[table] if row["name"] == name])


def budget_gap(result: Result) -> float:
    return max(result.budget_gap("mass"), result.budget_gap("heat"))


def merewether() -> Iterator[Figure]:
    """The mark at point 2 lies below the ground. A point that stays dry has no score in the
    summary. Here it counts with the ground's height, the least by which the flood missed it."""
    for precision in ("double", "single"):
        result = solve_beside("coast/merewether", "merewether", {"precision": precision})
        errors = [
            gauge(result, name).max() - gauge(result, name, "observed", "comparison")[0]
            for name in "0134"
        ]
        rms = float(np.sqrt(np.mean(np.square(errors))))
        yield at_most(f"Merewether, {precision}: rms error of four peaks, m", rms, 0.16)


def rain_basin() -> Iterator[Figure]:
    measured = np.genfromtxt(data_file("rain/CEA_C1-C3_datasets.csv"), delimiter=",", skip_header=2)
    storms = {"C1": (317, [(0, 45)]), "C3": (328, [(0, 25), (32, 57)])}
    for column, (name, (rate, spells)) in zip((0, 2), storms.items(), strict=True):
        rows = [row for a, b in spells for row in ([a, 0], [a, rate], [b, rate], [b, 0])]
        series: dict[str, object] = {"physics.rain.series": [*rows, [90, 0]]}
        result = solve_beside("laboratory/rain_basin", "rain", series)
        time = result.column("budget", "time")
        fallen = 5 * rate / 3.6e6 * sum(np.clip(time, a, b) - a for a, b in spells)
        outflow = np.diff(fallen - result.column("budget", "mass_in")) / np.diff(time)
        when, peak = measured[np.nanargmax(measured[:, column + 1]), column : column + 2]
        delay = time[outflow.argmax() :][:2].mean() - when
        yield near(
            f"rain on a basin, {name}: peak outflow, l/s", 1e3 * outflow.max(), 1e3 * peak, 0.15
        )
        yield between(f"rain on a basin, {name}: delay of the peak, s", delay, -3, 3)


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
    yield between(
        "Coral Sea within HYCOM: mean level after a day less HYCOM's, m", level - right, -0.1, 0.1
    )


def outfall() -> Iterator[Figure]:
    result = solve("coast/outfall", {"time.end": "13 h"})
    yield at_most("outfall, one tide: gap in the budgets", budget_gap(result), 1e-11)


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
    yield at_most("nest five times as fine: gap in the budgets", budget_gap(child), 1e-11)


CHECKS = [merewether, rain_basin, hycom, outfall, harbour]
