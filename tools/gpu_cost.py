#!/usr/bin/env python3
"""Prints what the kernels cost on NVIDIA's, AMD's and Intel's compilers, and fails over budget.

No GPU is needed. `./bootstrap.sh gpu-cost` installs the tools and runs this.
"""

import argparse
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from gpu_compilers import VENDORS, CompilerError, Cost, costs_on, obtain_compilers, output_of
from running import ROOT, run

STEP = "step_tiles"

PLAIN = {
    "grid": {"x": [0, 1], "nx": 4, "y": [0, 1], "ny": 4},
    "bottom": "x/9 - 1",
    "initial": {"surface": 0, "theta": "1 + x"},
    "time": {"end": 1},
}
# Those of `ripa bench`.
PHYSICS = {
    "coriolis": "1 + y",
    "manning": 0.02,
    "wind_stress": {"x": "y*cos(t)", "y": 0.002},
    "relaxation": {"theta": "1 + y", "time": 10},
}
RIVER = {
    "boundary": {"west": {"type": "discharge", "total": 1}, "east": "outflow"},
    "physics": {"manning": 0.03, "rain": "1e-6*(1 + t)"},
    "output": {"maxima": True, "gauges": [{"name": "middle", "x": 0.5, "y": 0.5}]},
}
NESTS = {
    "grid": {"x": [0, 1], "nx": 16, "y": [0, 1], "ny": 16},
    "nests": [{"name": "nest", "x": [0.25, 0.75], "y": [0.25, 0.75], "refine": 3}],
}
OWN_PHYSICS = {
    "temperature": {"reference": 20, "theta_per_degree": -2e-4},
    "tracers": {
        "salt": {"initial": "x", "theta_per_unit": 8e-4, "diffusivity": 0.1},
        "dye": {},
        "age": {},
        "silt": {"moves": False},
    },
    "physics": {
        "manning": "0.03*(1 + exp(-h))",
        "viscosity": "(0.2*cell_size)^2*strain",
        "air_pressure": "1e5 + 100*sin(x - t)",
        "tendencies": {"u": "-speed*u/h", "dye": "-dye*speed", "age": 1, "silt": "dye*speed*h"},
        "surface_exchange": dict.fromkeys(
            ("air_temperature", "humidity", "shortwave", "longwave", "wind_speed"), 20
        ),
    },
    "output": {
        "maps": {"hazard": {"max": "h*(speed + 0.5)"}, "spin": {"mean": "vorticity"}},
        "totals": {"energy": "h*speed^2/2"},
    },
}
TOWN = {
    "boundary": {"east": {"type": "level", "rating": [[0, 0], [1, 1]]}},
    "physics": {
        "manning": 0.03,
        "rain": 1e-5,
        "infiltration": {"horton": {"initial": 2e-5, "final": 2e-6, "time": 1000}},
        "links": [{"from": {"x": 0.1, "y": 0.1}, "to": {"x": 0.9, "y": 0.9}, "discharge": 1}],
    },
    "output": {"sections": [{"name": "across", "line": [[0.5, 0], [0.5, 1]]}]},
}
MADE_UP = {
    "plain": PLAIN,
    "uniform θ": PLAIN | {"initial": {"surface": 0}},
    "all physics": PLAIN | {"physics": PHYSICS},
    "river": PLAIN | RIVER,
    "subgrid": PLAIN | RIVER | {"grid": {"x": [0, 1], "nx": 4, "y": [0, 1], "ny": 4, "subgrid": 4}},
    "nests": PLAIN | RIVER | NESTS,
    "one tracer": PLAIN | {"tracers": {"a": {}}},
    "four tracers": PLAIN | {"tracers": {name: {} for name in ("a", "c", "d", "e")}},
    "own physics": PLAIN | RIVER | OWN_PHYSICS,
    "salt in nests": PLAIN | RIVER | NESTS | {"tracers": {"salt": {"theta_per_unit": 8e-4}}},
    "town": PLAIN | TOWN,
    "upwind": PLAIN | {"scheme": {"name": "upwind"}},
}
# The cases that come nearest to a limit.
TELLING = [
    "plain",
    "all physics",
    "river",
    "subgrid",
    "nests",
    "own physics",
    "town",
    "coast/outfall",
    "coast/bay",
    "sphere/galewsky_front",
]

# Every kernel must fit the least local memory that OpenCL promises.
BUDGET = {"local": 32768}
NO_STACK_ON = ("NVIDIA", "AMD")
# It misses that target: its terms need more than the 255 registers that there are.
KNOWN_SPILLS = {("sphere/tropical_pacific", "double", "NVIDIA"): 184}
PLAIN_STEP_BUDGET = {"local": 24000}
PLAIN_NVIDIA_BUDGET = {
    "single": {"registers": 96, "instructions": 2000},
    "double": {"registers": 168, "instructions": 4250},
}


class Job(NamedTuple):
    case: str
    precision: str
    vendor: str
    card: str
    program: str


def budget_of(job: Job, kernel: str) -> dict[str, int]:
    budget = BUDGET | ({"stack": 0} if job.vendor in NO_STACK_ON else {})
    if kernel != STEP:
        return budget
    # Diffusion adds a stage to the step, and so do water without momentum, and formulas.
    stages = (
        "#define HAS_DIFFUSION 1|-DDIFFUSING_TRACERS=[1-9]",
        "#define HAS_DILUTE 1",
        "#define (HAS_COEFFICIENT|KEEPS_GRADIENT) 1",
    )
    extra = sum(bool(re.search(stage, job.program)) for stage in stages)
    if "-DDIMENSIONS=2" in job.program:
        budget["barriers"] = 3 + extra
    if (job.case, job.precision, job.vendor) in KNOWN_SPILLS:
        budget["stack"] = KNOWN_SPILLS[job.case, job.precision, job.vendor]
    if job.case != "plain":
        return budget
    own = PLAIN_NVIDIA_BUDGET[job.precision] if job.vendor == "NVIDIA" else {}
    return budget | PLAIN_STEP_BUDGET | own


def lay_out_cases(folder: Path) -> dict[str, Path]:
    """The made-up cases, and a copy of the shipped ones with $RIPA_DATA's folders beside them."""
    cases = {name: folder / f"{n}.json" for n, name in enumerate(MADE_UP)}
    for name, path in cases.items():
        path.write_text(json.dumps(MADE_UP[name]))
    configs = shutil.copytree(ROOT / "configs", folder / "configs", symlinks=True)
    data = list(Path(os.environ["RIPA_DATA"]).glob("*/")) if os.environ.get("RIPA_DATA") else []
    for group in configs.glob("*/"):
        for source in data:
            if not os.path.lexists(group / source.name):
                (group / source.name).symlink_to(source.resolve())
    shipped = sorted(configs.glob("*/*.json"))
    return cases | {f"{path.parent.name}/{path.stem}": path for path in shipped}


def plan_jobs(cases: dict[str, Path], vendors: list[str], build: Path) -> Iterator[Job]:
    """Each program once, under the first case that has it."""
    seen = {""}
    for name, path in cases.items():
        for precision in ("single", "double"):
            try:
                printed = output_of(build / "tests/print_programs", path, f"precision={precision}")
            except CompilerError as error:
                if name in (*MADE_UP, *TELLING):
                    raise
                print(f"Left out {name}: {str(error).rpartition(f'{path.name}: ')[2]}")
                break
            for program in printed.split("\0"):
                if program not in seen:
                    seen.add(program)
                    for vendor in vendors:
                        for card in VENDORS[vendor].cards:
                            yield Job(name, precision, vendor, card, program)


def do(job: Job) -> dict[str, Cost]:
    try:
        return costs_on(job.vendor, job.card, job.program)
    except CompilerError as error:
        raise CompilerError(f"{job.case}, {job.precision}, on {job.card}: {error}") from None


def print_row(*cells: object) -> None:
    print("|", " | ".join("" if cell is None else str(cell) for cell in cells), "|", flush=True)


def name_of(small_kernels: dict[str, Cost]) -> str:
    known = {
        "tick": "tick",
        "evaluate": "formulas",
        "fill_state_sides": "sides",
        "move_water": "links",
    }
    return next((known[kernel] for kernel in small_kernels if kernel in known), "edge")


def judge(jobs: list[Job]) -> Iterator[str]:
    """Prints the table, and yields each excess. A program's row holds the most of any kernel."""
    headings = ["case", "precision", "kernel", "card", *Cost._fields]
    print_row(*headings)
    print("|---" * len(headings) + "|")
    with ProcessPoolExecutor() as pool:
        for job, costs in zip(jobs, pool.map(do, jobs), strict=True):
            if STEP in costs:
                print_row(job.case, job.precision, "step", job.card, *costs[STEP])
            elif costs:
                most = (max(cost[n] or 0 for cost in costs.values()) for n in range(3))
                print_row(job.case, job.precision, name_of(costs), job.card, *most, None, None)
            for kernel, cost in costs.items():
                for name, bound in budget_of(job, kernel).items():
                    if (getattr(cost, name) or 0) > bound:
                        where = f"{job.case}, {job.precision}, {kernel} on {job.card}"
                        yield f"{where}: {name} {getattr(cost, name)}, above {bound}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="such as plain or coast/outfall; by default all")
    parser.add_argument("--quick", action="store_true", help="only the cases that CI compiles")
    parser.add_argument("--vendor", action="append", choices=VENDORS, help="by default all")
    parser.add_argument("--strict", action="store_true", help="fail if a compiler cannot be had")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    given = parser.parse_args()
    wanted = given.vendor or list(VENDORS)
    excuses = obtain_compilers()
    unchecked = [
        f"NOT CHECKED: {name}'s compiler could not be had: {excuses[name]}"
        for name in wanted
        if name in excuses
    ]
    vendors = [name for name in wanted if name not in excuses]
    with tempfile.TemporaryDirectory() as scratch:
        cases = lay_out_cases(Path(scratch))
        names = given.cases or (TELLING if given.quick else list(cases))
        if unknown := set(names) - set(cases):
            parser.error(f"no case {', '.join(unknown)}; choose from {', '.join(cases)}")
        if "coast/harbour" in names:
            run("coast/bay", Path(scratch, "results/bay"), {})
        jobs = list(plan_jobs({name: cases[name] for name in names}, vendors, given.build))
    if given.quick:  # Intel's compiler is slow, and the river has every small kernel
        jobs = [job for job in jobs if job.vendor != "Intel" or job.case == "river"]
    excesses = list(judge(jobs))
    verdict = [f"Within budget on {', '.join(vendors)}."] if vendors and not excesses else []
    verdict += [
        f"Known to spill, up to {most} bytes: {case} in {precision} on {vendor}."
        for (case, precision, vendor), most in KNOWN_SPILLS.items()
        if case in names and vendor in vendors
    ]
    print(*verdict, *excesses, *unchecked, sep="\n")
    sys.exit(bool(excesses or not vendors or (given.strict and unchecked)))


if __name__ == "__main__":
    try:
        main()
    except CompilerError as failure:
        sys.exit(str(failure))
