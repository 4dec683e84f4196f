#!/usr/bin/env python3
"""Times Ripa and Clawpack on the radial dam break, and plots error against time.

Needs a Fortran compiler and: pip install clawpack matplotlib netCDF4
"""

import argparse
import contextlib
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
END = 0.15
RINGS = 10000


class Lap(NamedTuple):
    seconds: float
    error: float


def cell_averages(of_radius: Callable[[Array], Array], cells: int, points: int = 4) -> Array:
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


def radial_reference() -> Callable[[Array], Array]:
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


def run_clawpack(cells: int) -> tuple[float, Array]:
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.shallow_roe_with_efix_2D)
    solver.dimensional_split = True
    domain = pyclaw.Domain([-1.0, -1.0], [1.0, 1.0], [cells, cells])
    return evolve(solver, domain, cell_averages(first_depth, cells))


def run_ripa(scheme: str, threads: int | None, cells: int) -> tuple[float, Array]:
    changes = {"grid.nx": cells, "grid.ny": cells, "scheme.name": scheme}
    seconds = run("exact/radial_dam_break", Path("out"), changes, threads)["loop_seconds"]
    with netCDF4.Dataset("out/solution.nc") as result:
        return seconds, np.array(result["h"][-1])


PEER = "Clawpack, one thread"
ENTRANTS = {
    PEER: run_clawpack,
    "muscl": partial(run_ripa, "muscl", None),
    "muscl, one thread": partial(run_ripa, "muscl", 1),
    "upwind": partial(run_ripa, "upwind", None),
    "centred": partial(run_ripa, "centred", None),
    "rusanov": partial(run_ripa, "rusanov", None),
}


def race(rounds: int) -> dict[str, dict[int, Lap]]:
    """The best of several rounds, taken in turns so that a noisy machine slows all alike."""
    reference = radial_reference()
    laps: dict[str, dict[int, Lap]] = {name: {} for name in ENTRANTS}
    for cells in (128, 256, 512, 1024):
        exact = cell_averages(reference, cells)
        names = [name for name in ENTRANTS if cells < 1024 or name not in ("upwind", "centred")]
        for name in names * (rounds if cells == 512 else 1):
            seconds, depth = ENTRANTS[name](cells)
            lap = Lap(seconds, float(np.abs(depth - exact).mean()))
            laps[name][cells] = min(lap, laps[name].get(cells, lap))
    return laps


def plot(laps: dict[str, dict[int, Lap]], path: Path) -> None:
    figure, axes = pyplot.subplots(figsize=(7, 4.2), layout="constrained")
    for name, by_size in laps.items():
        axes.loglog(
            *zip(*by_size.values(), strict=True), "s--" if name == PEER else "o-", label=name
        )
    axes.set(xlabel="seconds in the time loop", ylabel="mean error in h")
    axes.set_title("Radial dam break, on grids doubling from 128²")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, help="where to save the plot")
    parser.add_argument("--rounds", type=int, default=5, help="timings at 512²; the best counts")
    given = parser.parse_args()
    # Clawpack writes a log into the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        laps = race(given.rounds)
    plot(laps, given.picture)
    print("| at 512² | seconds | error | Clawpack's time over this |\n|---|---|---|---|")
    for name, by_size in laps.items():
        seconds, error = by_size[512]
        print(f"| {name} | {seconds:.3g} | {error:.2e} | {laps[PEER][512].seconds / seconds:.1f} |")


if __name__ == "__main__":
    main()
