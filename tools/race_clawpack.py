#!/usr/bin/env python3
"""Times Ripa and Clawpack on the radial dam break, and plots error against time.

Needs a Fortran compiler and: pip install clawpack matplotlib netCDF4
"""

import argparse
import contextlib
import itertools
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray

from running import run

Array = NDArray[np.float64]
Profile = Callable[[Array], Array]
END = 0.15
RINGS = 10000


class Lap(NamedTuple):
    seconds: float
    error: float


def cell_averages(of_radius: Profile, cells: int, points: int = 4) -> Array:
    x = (np.arange(cells * points) + 0.5) * 2 / (cells * points) - 1
    values = of_radius(np.hypot(x, x[:, None]))
    return np.asarray(values.reshape(cells, points, cells, points).mean(axis=(1, 3)))


def first_depth(radius: Array) -> Array:
    return np.where(radius < 0.5, 2.0, 1.0)


def evolve(solver: Any, domain: Any, depth: Array) -> tuple[float, Array]:
    """Clawpack's time loop alone: returns its seconds and the last depth."""
    from clawpack import pyclaw

    solver.limiters = pyclaw.limiters.tvd.MC
    solver.cfl_desired, solver.cfl_max, solver.max_steps = 0.9, 1.0, 10**6
    solver.dt = solver.dt_initial = 0.9 * min(domain.grid.delta) / np.sqrt(2)
    solver.all_bcs = pyclaw.BC.wall
    state = pyclaw.State(domain, depth.ndim + 1)
    state.problem_data["grav"] = 1.0
    state.q[...] = 0
    state.q[0] = depth
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    start = time.perf_counter()
    solver.evolve_to_time(solution, END)
    return time.perf_counter() - start, np.array(solution.q[0])


def radial_reference() -> Profile:
    """The depth at the end, from Clawpack's one-dimensional solver on fine rings."""
    from clawpack import pyclaw, riemann

    domain = pyclaw.Domain([0.0], [1.0], [RINGS])
    radius = domain.grid.p_centers[0]

    def spread(_solver: Any, state: Any, dt: float) -> None:
        state.q -= dt * state.q * state.q[1] / (state.q[0] * radius)

    solver = pyclaw.ClawSolver1D(riemann.shallow_roe_with_efix_1D)
    solver.step_source = spread
    depth = evolve(solver, domain, first_depth(radius))[1]
    return lambda at: np.asarray(np.interp(at, radius, depth))


def run_clawpack(sampling: str, cells: int) -> tuple[float, Array]:
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.shallow_roe_with_efix_2D)
    solver.dimensional_split = True
    domain = pyclaw.Domain([-1.0, -1.0], [1.0, 1.0], [cells, cells])
    points = 4 if sampling == "average" else 1
    return evolve(solver, domain, cell_averages(first_depth, cells, points))


def run_ripa(scheme: str, threads: int | None, sampling: str, cells: int) -> tuple[float, Array]:
    changes = {
        "grid.nx": cells,
        "grid.ny": cells,
        "scheme.name": scheme,
        "initial.sampling": sampling,
    }
    seconds = run("exact/radial_dam_break", Path("out"), changes, threads)
    with netCDF4.Dataset("out/solution.nc") as result:
        return seconds, np.array(result["h"][-1])


PEER = "Clawpack, one thread"
ENTRANTS: dict[str, Callable[[str, int], tuple[float, Array]]] = {
    PEER: run_clawpack,
    "muscl": partial(run_ripa, "muscl", None),
    "muscl, one thread": partial(run_ripa, "muscl", 1),
    "upwind": partial(run_ripa, "upwind", None),
    "centred": partial(run_ripa, "centred", None),
    "rusanov": partial(run_ripa, "rusanov", None),
}


def take_lap(reference: Profile, name: str, sampling: str, cells: int) -> Lap:
    seconds, depth = ENTRANTS[name](sampling, cells)
    return Lap(seconds, float(np.abs(depth - cell_averages(reference, cells)).mean()))


def race(lap: Callable[[str, int], Lap], rounds: int) -> dict[tuple[str, int], Lap]:
    """Clawpack at 512², and muscl there and on the first grid that matches Clawpack's error. The
    best of several rounds counts, taken in turns so that a noisy machine slows all alike."""
    goal = lap(PEER, 512).error
    match = next(cells for cells in itertools.count(512, 16) if lap("muscl", cells).error <= goal)
    entries = [
        (PEER, 512),
        *itertools.product(("muscl", "muscl, one thread"), sorted({512, match})),
    ]
    results = [{entry: lap(*entry) for entry in entries} for _ in range(rounds)]
    return {entry: min(result[entry] for result in results) for entry in entries}


def plot(lap: Callable[[str, int], Lap], path: Path) -> None:
    figure, axes = pyplot.subplots(figsize=(7, 4.2), layout="constrained")
    for name in ENTRANTS:
        sizes = (128, 256, 512) if name in ("upwind", "centred") else (128, 256, 512, 1024)
        seconds, errors = zip(*(lap(name, cells) for cells in sizes), strict=True)
        axes.loglog(seconds, errors, "s--" if name == PEER else "o-", label=name)
    axes.set(xlabel="seconds in the time loop", ylabel="mean error in h")
    axes.set_title("Radial dam break, on grids doubling from 128²")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=lambda name: Path(name).resolve(), help="a PNG file to make")
    parser.add_argument("--rounds", type=int, default=5, help="timings of each row of the table")
    parser.add_argument(
        "--sampling",
        choices=["point", "average"],
        default="point",
        help="of the initial depth, in both codes",
    )
    given = parser.parse_args()
    # Clawpack writes a log into the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        reference = radial_reference()

        def lap(name: str, cells: int) -> Lap:
            return take_lap(reference, name, given.sampling, cells)

        best = race(lap, given.rounds)
        print("| code | grid | error | seconds | times sooner |\n|---|---|---|---|---|")
        for (name, cells), (seconds, error) in best.items():
            sooner = best[PEER, 512].seconds / seconds
            print(f"| {name} | {cells}² | {error:.2e} | {seconds:.3g} | {sooner:.1f} |")
        if given.plot:
            plot(lap, given.plot)


if __name__ == "__main__":
    main()
