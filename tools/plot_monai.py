#!/usr/bin/env python3
"""Plots a run of configs/laboratory/monai.json over the measured gauge records.

Needs: pip install matplotlib
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib import pyplot


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the run's folder")
    parser.add_argument("measured", type=Path, help="output_ch5-7-9.txt")
    parser.add_argument("picture", type=Path, help="where to save the plot")
    given = parser.parse_args()
    with (given.result / "gauges.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    records = np.loadtxt(given.measured, skiprows=1)
    records = records[records[:, 0] <= float(rows[-1]["time"])]

    figure, panels = pyplot.subplots(3, sharex=True, figsize=(7, 5.5), layout="constrained")
    for column, (name, axes) in enumerate(zip(("ch5", "ch7", "ch9"), panels, strict=True), 1):
        ours = [(float(r["time"]), 100 * float(r["surface"])) for r in rows if r["name"] == name]
        for label, curve in (("measured", records[:, [0, column]]), ("Ripa", np.array(ours))):
            axes.plot(*curve.T, label=label)
            time, peak = curve[curve[:, 1].argmax()]
            print(f"{name}, {label}: {peak:.2f} cm at {time:.2f} s")
        axes.set_ylabel(f"{name} (cm)")
        axes.grid(alpha=0.3)
    panels[0].legend()
    panels[-1].set_xlabel("time (s)")
    figure.savefig(given.picture, dpi=100)


if __name__ == "__main__":
    main()
