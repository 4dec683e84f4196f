"""Cases with links and sections, for the tests of several subjects."""

import numpy as np

from support import FLOOD, changed, table


def at(x, y, **more):
    return {"x": x, "y": y, **more}


def link(name, start, end, **law):
    return {"name": name, "from": start, "to": end, **law}


def ponds(levels, links, **changes):
    """Two basins, each of 48 by 40 m, on either side of a wall. All such cases share their step."""
    case = {
        "grid": {"x": [0, 100], "nx": 50, "y": [0, 40], "ny": 20},
        "bottom": "abs(x - 50) < 2 ? 20 : 0",
        "initial": {"surface": f"x < 50 ? {levels[0]} : {levels[1]}"},
        "physics": {"manning": 0.2, "links": links},
        "time": {"end": 100},
        "output": {"gauge_every": 1, "sections": [{"name": "mid", "line": [[20, 0], [20, 40]]}]},
    }
    return changed(case, **changes)


def flow(folder, name, column="discharge", file="flows.csv"):
    return np.array([float(row[column]) for row in table(folder / file) if row["name"] == name])


# A rough valley with every kind of link, within and between three levels. Some share cells.
TOWN = changed(
    FLOOD,
    grid={"x": [0, 150], "nx": 40, "y": [0, 90], "ny": 24},
    nests=[{"name": "a", "x": [60, 105], "y": [30, 60], "refine": 2, "subgrid": 2}],
    temperature={"reference": 15, "theta_per_degree": -2e-3},
    initial={"surface": 0.6, "temperature": "15 + y/30"},
    tracers={
        "dye": {"initial": "y > 45"},
        "salt": {"initial": "x/30", "theta_per_unit": 8e-4},
    },
    boundary={
        "west": {"type": "discharge", "total": 12, "range": [20, 70]},
        "east": {"type": "level", "rating": [[0, 0.2], [10, 0.5], [40, 0.9]]},
    },
    physics={
        "manning": 0.03,
        "rain": 0.0005,
        "infiltration": {"green_ampt": {"conductivity": 1e-4, "suction": 0.1, "deficit": "x/400"}},
        "links": [
            link("in", at(130, 45, radius=8), at(70, 50), discharge=[[0, 0], [5, 3]], warming=8),
            link("out", at(90, 45), at(30, 80), discharge="level_from > 0.3 ? 1 : 0"),
            link("within", at(90, 45), at(100, 40), culvert={"diameter": 1}),
            link("box", at(5, 45), at(140, 50), culvert={"width": 6, "height": 1}),
            link("weir", at(8, 45), at(80, 45), weir={"crest": 1.6, "width": 9}),
            link("dosed", at(120, 30), at(140, 50), discharge="2*sin(t/3)", tracers={"salt": 30}),
        ],
    },
    time={"end": 20},
    output={
        "every": 5,
        "gauges": [at(90, 45, name="mid")],
        "sections": [
            {"name": "across", "line": [[50, 0], [120, 90]]},
            {"name": "west", "line": [[0, 0], [0, 90]]},
        ],
    },
)
