#!/usr/bin/env python3
"""The sweep of `ripa bench`, through the Python module."""

import gc
import resource
import sys
import time
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "python"))
import ripa


def sweep(count: int) -> float:
    """The seconds of each run beyond its steps."""
    start, stepping = time.perf_counter(), 0.0
    for seed in range(count):
        case = {
            "grid": {"x": [0, 1], "nx": 32, "y": [0, 1], "ny": 32},
            "bottom": np.random.default_rng(seed).uniform(-1, 0.2, (32, 32)),
            "initial": {"surface": "x/9"},
            "time": {"end": 0.05},
        }
        stepping += ripa.run(case).summary["loop_seconds"]
    return (time.perf_counter() - start - stepping) / count


def resident_kib() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1024


if __name__ == "__main__":
    sweep(10)
    before = resident_kib()
    print(f"a small run, beyond its steps: {1000 * sweep(100):.1f} ms (target: at most 50)")
    print(f"growth of memory: {(resident_kib() - before) / 100:.2f} KiB a run (target: at most 4)")
