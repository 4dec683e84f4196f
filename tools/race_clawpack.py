#!/usr/bin/env python3
"""Times Ripa and Clawpack to the same error, on a radial dam break and a travelling vortex.

Needs a Fortran compiler and: pip install clawpack matplotlib netCDF4
"""

import argparse
import contextlib
import itertools
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray

from running import run

Array = NDArray[np.float64]
Field = Callable[[Array, Array], Array]
DAM_END = 0.15
RINGS = 10000


class Course(NamedTuple):
    """A case of configs/exact, as Clawpack is given it."""

    name: str
    cells: int  # Clawpack's, along a side
    start: Field  # h, h u and h v
    answer: Field  # h at the end
    end: float
    sampling: str
    periodic: bool
    split: bool  # whichever of Clawpack's two solvers reaches an error sooner


class Lap(NamedTuple):
    seconds: float
    error: float


def cell_averages(field: Field, cells: int, points: int = 4) -> Array:
    x = (np.arange(cells * points) + 0.5) * 2 / (cells * points) - 1
    values = field(*np.meshgrid(x, x))
    blocks = values.reshape(*values.shape[:-2], cells, points, cells, points)
    return np.asarray(blocks.mean(axis=(-3, -1)))


def dam(x: Array, y: Array) -> Array:
    return np.array([np.where(np.hypot(x, y) < 0.5, 2.0, 1.0), 0 * x, 0 * x])


def vortex(x: Array, y: Array) -> Array:
    froude, radius = 0.3, 0.15
    swirl = froude * np.exp((1 - (x**2 + y**2) / radius**2) / 2)
    h = 1 - swirl**2 / 2
    return np.array([h, h * (0.5 - swirl * y / radius), h * swirl * x / radius])


def evolve(solver: Any, domain: Any, start: Array, end: float) -> tuple[float, Array]:
    """Clawpack's time loop alone: returns its seconds and the last depth."""
    from clawpack import pyclaw

    solver.limiters = pyclaw.limiters.tvd.MC
    solver.cfl_desired, solver.cfl_max, solver.max_steps = 0.9, 1.0, 10**6
    solver.dt = solver.dt_initial = 0.9 * min(domain.grid.delta) / np.sqrt(2)
    state = pyclaw.State(domain, len(start))
    state.problem_data["grav"] = 1.0
    state.q[...] = start
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    began = time.perf_counter()
    solver.evolve_to_time(solution, end)
    return time.perf_counter() - began, np.array(solution.q[0])


@cache
def broken_dam_profile() -> tuple[Array, Array]:
    """Radii and depths, from Clawpack's one-dimensional solver on fine rings."""
    from clawpack import pyclaw, riemann

    domain = pyclaw.Domain([0.0], [1.0], [RINGS])
    radius = domain.grid.p_centers[0]

    def spread(_solver: Any, state: Any, dt: float) -> None:
        state.q -= dt * state.q * state.q[1] / (state.q[0] * radius)

    solver = pyclaw.ClawSolver1D(riemann.shallow_roe_with_efix_1D)
    solver.step_source, solver.all_bcs = spread, pyclaw.BC.wall
    return radius, evolve(solver, domain, dam(radius, 0 * radius)[:2], DAM_END)[1]


def broken_dam(x: Array, y: Array) -> Array:
    return np.asarray(np.interp(np.hypot(x, y), *broken_dam_profile()))


def vortex_depth(x: Array, y: Array) -> Array:
    return np.asarray(vortex(x, y)[0])


COURSES = [
    Course("radial_dam_break", 512, dam, broken_dam, DAM_END, "point", periodic=False, split=True),
    Course(
        "travelling_vortex", 256, vortex, vortex_depth, 4, "average", periodic=True, split=False
    ),
]


def run_clawpack(course: Course, cells: int) -> tuple[float, Array]:
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.shallow_roe_with_efix_2D)
    solver.dimensional_split, solver.transverse_waves = course.split, 2
    solver.all_bcs = pyclaw.BC.periodic if course.periodic else pyclaw.BC.wall
    domain = pyclaw.Domain([-1.0, -1.0], [1.0, 1.0], [cells, cells])
    start = cell_averages(course.start, cells, 4 if course.sampling == "average" else 1)
    seconds, depth = evolve(solver, domain, start.swapaxes(1, 2), course.end)
    return seconds, depth.T


def run_ripa(scheme: str, threads: int | None, course: Course, cells: int) -> tuple[float, Array]:
    changes = {
        "grid.nx": cells,
        "grid.ny": cells,
        "scheme.name": scheme,
        "initial.sampling": course.sampling,
    }
    seconds = run(f"exact/{course.name}", Path("out"), changes, threads)
    with netCDF4.Dataset("out/solution.nc") as result:
        return seconds, np.array(result["h"][-1])


PEER = "Clawpack, one thread"
ENTRANTS: dict[str, Callable[[Course, int], tuple[float, Array]]] = {
    PEER: run_clawpack,
    "muscl": partial(run_ripa, "muscl", None),
    "muscl, one thread": partial(run_ripa, "muscl", 1),
    "upwind": partial(run_ripa, "upwind", None),
    "centred": partial(run_ripa, "centred", None),
    "rusanov": partial(run_ripa, "rusanov", None),
}


def take_lap(course: Course, name: str, cells: int) -> Lap:
    seconds, depth = ENTRANTS[name](course, cells)
    return Lap(seconds, float(np.abs(depth - cell_averages(course.answer, cells)).mean()))


def race(course: Course, rounds: int) -> dict[tuple[str, int], Lap]:
    """Clawpack on its grid, and muscl there and on the first grid that matches Clawpack's error.
    The best of several rounds counts, taken in turns so that a noisy machine slows all alike."""
    goal = take_lap(course, PEER, course.cells).error
    grids = itertools.count(course.cells // 2, course.cells // 32)
    match = next(cells for cells in grids if take_lap(course, "muscl", cells).error <= goal)
    entries = [
        (PEER, course.cells),
        *itertools.product(("muscl", "muscl, one thread"), sorted({course.cells, match})),
    ]
    results = [{entry: take_lap(course, *entry) for entry in entries} for _ in range(rounds)]
    return {entry: min(result[entry] for result in results) for entry in entries}


def plot(courses: list[Course], path: Path) -> None:
    figure, panels = pyplot.subplots(1, len(courses), figsize=(10, 4.2), layout="constrained")
    for course, axes in zip(courses, panels, strict=True):
        for name in ENTRANTS:
            doublings = 4 if name.startswith("muscl") else 3
            laps = [take_lap(course, name, course.cells // 4 << n) for n in range(doublings)]
            axes.loglog(*zip(*laps, strict=True), "s--" if name == PEER else "o-", label=name)
        axes.set(xlabel="seconds in the time loop", ylabel="mean error in h")
        title = course.name.replace("_", " ").capitalize()
        axes.set_title(f"{title}, on grids doubling from {course.cells // 4}²")
        axes.grid(alpha=0.3)
    panels[0].legend(fontsize="small", loc="upper right")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=lambda name: Path(name).resolve(), help="a PNG file to make")
    parser.add_argument("--rounds", type=int, default=5, help="timings of each row of the table")
    parser.add_argument(
        "--sampling",
        choices=["point", "average"],
        default="point",
        help="of the dam's initial depth, in both codes",
    )
    given = parser.parse_args()
    courses = [COURSES[0]._replace(sampling=given.sampling), *COURSES[1:]]
    # Clawpack writes a log into the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        print("| case | code | grid | error | seconds | times sooner |\n|---|---|---|---|---|---|")
        for course in courses:
            best = race(course, given.rounds)
            for (name, cells), (seconds, error) in best.items():
                sooner = best[PEER, course.cells].seconds / seconds
                figures = f"{cells}² | {error:.2e} | {seconds:.3g} | {sooner:.1f}"
                print(f"| {course.name} | {name} | {figures} |", flush=True)
        if given.plot:
            plot(courses, given.plot)


if __name__ == "__main__":
    main()
