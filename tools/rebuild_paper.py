#!/usr/bin/env python3
"""Rebuilds Table 1 and the figures of Arun and Ghorai's paper. `./bootstrap.sh paper` runs it."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

import netCDF4
import numpy as np

from running import ripa, run

# The paper's L1 errors in h, u and theta at t = 20.
PUBLISHED = {
    "lake_at_rest": {"rusanov": (2.6e-2, 3.6e-2, 3.1e-15), "centred": (2.49e-7, 1.84e-7, 1.22e-15)},
    "isobaric": {"rusanov": (0.12, 9.1e-5, 0.17), "centred": (1.3e-8, 1.53e-9, 1.81e-8)},
    "constant_height": {"rusanov": (0.02, 3.5e-4, 6.7e-7), "centred": (2.6e-6, 6.0e-8, 2.6e-12)},
}
REFERENCE = "rusanov, 5000 cells"
FINE_RUSANOV = {"scheme.name": "rusanov", "grid.nx": 5000, "grid.ny": None, "grid.y": None}

Changes = Mapping[str, object]


def schemes(*names: str) -> dict[str, Changes]:
    return {name: {"scheme.name": name} for name in names}


def solve(folder: Path, case: str, variants: Mapping[str, Changes]) -> dict[str, Path]:
    """Runs each labelled variant of a case, and returns their result folders."""
    results = {label: folder / "runs" / case / label.replace(", ", "_") for label in variants}
    for label, changes in variants.items():
        run(f"paper/{case}", results[label], changes)
    return results


def drift(result: Path, name: str) -> float:
    with netCDF4.Dataset(result / "solution.nc") as file:
        width = file["x"][1] - file["x"][0]
        return float(np.abs(file[name][-1] - file[name][0]).sum() * width)


def table_1(folder: Path) -> str:
    lines = ["| state | scheme | h | paper's | u | paper's | θ | paper's |", "|---" * 8 + "|"]
    for case, published in PUBLISHED.items():
        for scheme, result in solve(folder, case, schemes("rusanov", "centred", "upwind")).items():
            cells = [case.replace("_", " "), f"`{scheme}`"]
            for n, name in enumerate(("h", "u", "theta")):
                theirs = f"{published[scheme][n]:.3g}" if scheme in published else ""
                cells += [f"{drift(result, name):.2g}", theirs]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def draw(
    stem: Path,
    results: Mapping[str, Path],
    *options: str,
    fields: Sequence[str] = ("surface", "u", "theta", "pressure"),
) -> None:
    words = [*results.values(), *(f"--label={label}" for label in results), *options]
    for field in fields:
        ripa("plot", *words, f"--field={field}", "-o", f"{stem}_{field}.png")


def figures_1d(folder: Path) -> None:
    results = solve(folder, "perturbed_1d", schemes("upwind", "rusanov"))
    for result in results.values():
        # h_change counts from the first record, and the paper from the steady state.
        with netCDF4.Dataset(result / "solution.nc", "r+") as file:
            file["h"][0] = np.exp(file["x"][:])
    for time in (0.2, 0.4):
        draw(folder / f"perturbed_1d_t{time}", results, f"--time={time}", fields=("h_change", "u"))
    for case, names in (("dam_break_flat", ["centred", "upwind"]), ("dam_break_bumps", ["upwind"])):
        draw(folder / case, solve(folder, case, schemes(*names) | {REFERENCE: FINE_RUSANOV}))


def figures_2d(folder: Path) -> None:
    for case, scheme in (
        ("steady_2d", "centred"),
        ("perturbed_2d", "upwind"),
        ("circular_dam_break", "upwind"),
        ("rectangular_dam_break", "upwind"),
    ):
        for label, result in solve(folder, case, schemes(scheme, "rusanov")).items():
            draw(folder / f"{case}_{label}", {label: result})
    grids: dict[str, Changes] = {
        f"upwind, {n} cells": {"grid.nx": n, "grid.ny": n} for n in (50, 100, 200)
    }
    results = solve(folder, "rectangular_dam_break", grids | {REFERENCE: FINE_RUSANOV})
    draw(folder / "rectangular_dam_break_sections", results, "--section=y=0")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for table_1.md, the figures and their runs")
    folder = parser.parse_args().folder
    table = table_1(folder)
    (folder / "table_1.md").write_text(table, encoding="utf-8")
    print(table)
    figures_1d(folder)
    figures_2d(folder)
    print(f"The table and the figures are in {folder}")


if __name__ == "__main__":
    main()
