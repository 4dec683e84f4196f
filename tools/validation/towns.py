"""A bridge, sections, and the Environment Agency's benchmarks (Néelz and Pender 2013)."""

import csv
import json
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from validation.coasts import gauge, solve_beside
from validation.figure import (
    Figure,
    at_most,
    between,
    exact,
    known_limit,
    measured,
    near,
    published,
)
from validation.result import Result, data_file, solve


def solve_case(case: Mapping[str, object]) -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "case.json"
        path.write_text(json.dumps(case))
        return solve(path)


def at(name: object, x: float, y: float) -> dict[str, object]:
    return {"name": str(name), "x": x, "y": y}


def peer(figure: Figure, reference: str) -> Figure:
    return published(replace(figure, reference=reference))


def bridge() -> Iterator[Figure]:
    """ANUGA's test against HEC-RAS. Stations count up the river, from x = 1000."""
    rows = list(csv.reader(data_file("floods/hecras_bridge/gauges.csv").read_text().splitlines()))
    opening = {"width": 10, "height": 1.3, "invert": [-3.45, -3.55], "manning": 0.03}
    link = {"from": {"x": 490, "y": 15}, "to": {"x": 510, "y": 15}, "culvert": opening}
    result = solve_case(
        {
            "grid": {"x": [0, 1000], "nx": 400, "y": [0, 30], "ny": 12},
            "bottom": "abs(x - 500) < 10 ? -1 : -x/200 - (abs(y - 15) < 5)",
            "initial": {"h": 0},
            "boundary": {
                "west": {"type": "discharge", "total": 70},
                "east": {"type": "outflow", "slope": 0.005},
            },
            "physics": {"manning": 0.03, "links": [link]},
            "time": {"end": 2500},
            "output": {"gauge_every": 5, "gauges": [at(s, 1000 - s, 15) for s in (525, 475)]},
        }
    )
    for station, place in (("475", "below"), ("525", "above")):
        right = float(rows[-1][rows[0].index(f"RIVER1 REACH1 {station}.*")])
        error = abs(gauge(result, station)[-100:].mean() - right)
        judge = at_most if place == "below" else known_limit
        name = f"bridge at 70 m³/s: error of the level {place} it, m"
        yield peer(judge(name, error, 0.15), f"HEC-RAS: a level of {right} m")


def merewether_sections() -> Iterator[Figure]:
    """Each line runs off the grid at both ends, with the source on its left."""
    middle = np.array([382400, 6354450])
    angles = np.radians([105, 120, 135, 150, 172])
    ways = 600 * np.c_[np.cos(angles), np.sin(angles)]
    lines = [
        {"name": str(n), "line": [list(middle - way), list(middle + way)]}
        for n, way in enumerate(ways)
    ]
    for size in (1, 2, 4, 8):
        grid = {
            "x": [382250, 382570],
            "nx": 320 // size,
            "y": [6354265, 6354681],
            "ny": 416 // size,
        }
        changes = {"grid": grid, "precision": "single", "time.end": 1500, "output.sections": lines}
        changes["output.gauge_every"] = 25
        result = solve_beside("coast/merewether", ["merewether"], changes)
        last = np.array([gauge(result, str(n), "discharge", "flows")[-9:] for n in range(5)])
        worst = last.flat[np.abs(last - 19.7).argmax()]
        name = f"Merewether, cells of {size} m: worst discharge of five sections over 200 s, m³/s"
        yield exact(near(name, worst, 19.7, 0.01))


def agency_3() -> Iterator[Figure]:
    """Only its momentum takes the flood over a hump, into a second hollow. So it matters how fast
    the water enters: a side gives it the slope's normal speed, and sources give it none."""
    inflow = {"file": str(data_file("floods/ea/Test3BC.csv"))}
    case: dict[str, object] = {
        "grid": {"x": [0, 300], "nx": 60, "y": [0, 100], "ny": 20},
        "bottom": {"file": str(data_file("floods/ea/test3DEM.asc"))},
        "initial": {"h": 0},
        "time": {"end": 900},
        "output": {"gauges": [at(1, 150, 50), at(2, 250, 50)]},
    }
    share = {**inflow, "scale": 1 / 20}
    sources = [{"x": 2.5, "y": 2.5 + 5 * row, "discharge": share} for row in range(20)]
    side = {"west": {"type": "discharge", "total": inflow}}
    results = {
        "a side": solve_case(case | {"physics": {"manning": 0.01}, "boundary": side}),
        "sources": solve_case(case | {"physics": {"manning": 0.01, "sources": sources}}),
    }
    for inlet, result in results.items():
        level, depth = gauge(result, "1")[-1], gauge(result, "2", "h")[-1]
        name = f"Environment Agency's test 3, fed by {inlet}: last"
        yield peer(between(f"{name} level before the hump, m", level, 9.97, 10), "9.98 to 9.99")
        yield peer(known_limit(f"{name} depth beyond it, m", depth, 0.06), "0.05 to 0.06")


def agency_4() -> Iterator[Figure]:
    """A flood spreads over a plain. The peer is LISFLOOD-FP's DG2 on the same cells."""
    points = np.loadtxt(data_file("floods/ea/test4_lisflood_peaks.csv"), delimiter=",", skiprows=1)
    inflow = {"file": str(data_file("floods/ea/Test4BC.csv"))}
    result = solve_case(
        {
            "grid": {"x": [0, 1000], "nx": 200, "y": [0, 2000], "ny": 400},
            "initial": {"h": 0},
            "boundary": {"west": {"type": "discharge", "total": inflow, "range": [990, 1010]}},
            "physics": {"manning": 0.05},
            "precision": "single",
            "time": {"end": "5 h"},
            "output": {"gauge_every": 10, "gauges": [at(int(p[0]), p[1], p[2]) for p in points]},
        }
    )
    delays = []
    for number, _, _, peak, _, _, arrival in points:
        depth, time = (gauge(result, str(int(number)), column) for column in ("h", "time"))
        name = f"Environment Agency's test 4, point {number:.0f}: peak depth, m"
        yield published(near(name, depth.max(), peak, 0.03))
        delays.append(abs(time[(depth > 0.02).argmax()] - arrival))
    name = "Environment Agency's test 4: greatest difference in the time of arrival, s"
    yield peer(at_most(name, max(delays), 120), "sampled every 60 s")


def agency_6a() -> Iterator[Figure]:
    """A dam breaks against a building, as Soares-Frazão and Zech (2007) measured it. The cells
    are the benchmark's. A hydraulic jump passes G2 late, and on finer cells not at all."""
    folder = data_file("floods/ucl_building")
    record = np.loadtxt(folder / "building_gauges_h.txt", skiprows=2)
    places = np.loadtxt(folder / "point_gauges.csv", delimiter=",", skiprows=1)
    walls = [str(folder / f"{name}.csv") for name in ("building", "dam_1", "dam_2")]
    result = solve_case(
        {
            "grid": {"x": [0, 35.8], "nx": 358, "y": [0, 3.6], "ny": 36},
            "bottom": ["0.155*max((abs(y - 1.8) - 1.46)/0.34, 0)", {"shapes": walls, "value": 1}],
            "initial": {"surface": "x < 6.75 ? 0.4 : 0.02"},
            "physics": {"manning": 0.01},
            "time": {"end": 30},
            "output": {"gauge_every": 0.05, "gauges": [at(int(p[2]), p[0], p[1]) for p in places]},
        }
    )
    for number in range(1, 7):
        depth, time = (gauge(result, str(number), column) for column in ("h", "time"))
        errors = depth - np.interp(time, record[:, 0], record[:, number])
        rms = float(np.sqrt(np.mean(errors[time > 2] ** 2)))
        name = f"Environment Agency's test 6A, G{number}: rms error of the depth after 2 s, m"
        judge = known_limit if number == 2 else at_most
        yield measured(judge(name, rms, 0.03), f"a mean depth of {record[:, number].mean():.2f}")


CHECKS = [bridge, merewether_sections, agency_3, agency_4, agency_6a]
