"""Subgrid terrain, against runs on its pixels and against theory."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

import ripa
from running import ROOT, run
from validation.coasts import marks_error, newcastle_case
from validation.figure import Figure, at_least, at_most, between, exact, measured, near
from validation.result import Array, Result, data_file, read_result, solve

Case = dict[str, Any]
GRAVITY = 9.81


@dataclass(frozen=True)
class Flood:
    """A run's last depth on the pixels, and the seconds of its steps on one thread."""

    result: Result
    depth: Array
    seconds: float


def flood(case: Path, pixels: tuple[int, int], n: int, changes: Mapping[str, object]) -> Flood:
    grid = {"grid.nx": pixels[0] // n, "grid.ny": pixels[1] // n, "grid.subgrid": n}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "result"
        # A short run is timed again, since its first steps finish the compiling.
        seconds = min(run(case, folder, grid | dict(changes), 1) for _ in range(1 + 2 * (n > 4)))
        result = read_result(folder)
        with ripa.open(folder) as written:
            depth = written.pixel_depth().values if n > 1 else result["h"][-1]
    return Flood(result, depth, seconds)


def level_error(coarse: Flood, fine: Flood, wet: NDArray[np.bool_]) -> float:
    """A pixel that the coarse run leaves dry counts with the ground for its level."""
    return float(np.sqrt(np.mean((coarse.depth - fine.depth)[wet] ** 2)))


def overlap(one: NDArray[np.bool_], other: NDArray[np.bool_]) -> float:
    return float((one & other).sum() / (one | other).sum())


def meander() -> Iterator[Figure]:
    case = ROOT / "configs/coast/meander.json"
    for discharge, n in ((10, 8), (60, 16)):
        source = {"x": 16, "y": 128, "radius": 16, "discharge": discharge}
        changes = {"physics.sources": [source], "output": {"plot": False}}
        fine, coarse = (flood(case, (480, 128), each, changes) for each in (1, n))
        reach = (fine.result["x"] > 64) & (fine.result["x"] < 900)
        wet, right = (coarse.depth > 0.05) & reach, (fine.depth > 0.05) & reach
        name = f"meander at {discharge} m³/s, subgrid {n}"
        yield at_most(f"{name}: rms error of the level, m", level_error(coarse, fine, right), 0.1)
        yield between(f"{name}: overlap of the extents", overlap(wet, right), 0.85, 1)
        yield at_least(f"{name}: times sooner", fine.seconds / coarse.seconds, 50)


def merewether_subgrid() -> Iterator[Figure]:
    """On the survey's own pixels, less its last column."""
    west, south, size = 382249.79174463, 6354265.4322858, 0.99993681000029
    region = {"grid.x": [west, west + 320 * size], "grid.y": [south, south + 416 * size]}
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "merewether").symlink_to(data_file("merewether"))
        case = Path(shutil.copy(ROOT / "configs/coast/merewether.json", scratch))
        fine, coarse = (flood(case, (320, 416), n, region | {"time.end": 500}) for n in (1, 4))
        whole = flood(case, (320, 416), 4, region)
    name = "Merewether, subgrid 4"
    error = level_error(coarse, fine, fine.depth > 0.05)
    yield at_most(f"{name}: rms error of the level at 500 s, m", error, 0.07)
    yield measured(at_most(f"{name}: rms error of four peaks, m", marks_error(whole.result), 0.16))


def newcastle_subgrid() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        case = Path(scratch) / "newcastle.json"
        case.write_text(json.dumps(newcastle_case()))
        right = flood(case, (336, 192), 1, {}).depth > 0.1
        for n, least in ((2, 0.88), (4, 0.8), (8, 0.68)):
            extent = overlap(flood(case, (336, 192), n, {}).depth > 0.1, right)
            yield between(
                f"rain on Newcastle, subgrid {n}: overlap of the extents", extent, least, 1
            )


def flow_through_oresund(bottom: Array, n: int) -> float:
    """Over the sills, in the last hour. A trace of heat tells what has entered in the south, and
    what stays south of the sills comes off that."""
    trace, ny, nx = 1e-6, 256 // n, 208 // n
    case = {
        "grid": {"x": [0, 208 * 260], "nx": nx, "y": [0, 256 * 463], "ny": ny, "subgrid": n},
        "bottom": bottom,
        "initial": {"surface": 0},
        "boundary": {
            "south": {"type": "level", "value": 0.3, "theta": 1 + trace},
            "north": {"type": "level", "value": 0},
        },
        "physics": {"manning": 0.03},
        "time": {"end": "12 h"},
        "output": {"every": "1 h", "plot": False},
    }
    with ripa.run(case) as result:
        entered = (result.budget.heat_in - result.budget.mass_in).to_numpy() / trace
        stored = result.solution.h.values[:, : ny * 3 // 8].sum(axis=(1, 2)) * 260 * 463 * n * n
    return float(np.diff(entered - stored)[-1] / 3600)


def oresund_subgrid() -> Iterator[Figure]:
    with netCDF4.Dataset(data_file("rasters/gebco_2020_n56.3_s55.2_w12.2_e13.1.nc")) as file:
        bottom = np.array(file["elevation"][:256, :208], np.float64)
    fine, coarse = (flow_through_oresund(bottom, n) for n in (1, 8))
    yield near("flow through the Øresund, subgrid 8, thousand m³/s", coarse / 1e3, fine / 1e3, 0.07)


def oblique_levee() -> Iterator[Figure]:
    """A crest at 0, two pixels wide, between a pool and a polder that are both 3 m deep."""
    leaks, shares = [], []
    for angle in np.radians([0, 10, 20, 30, 45]):
        across = f"((x - 130)*{np.cos(angle):.17g} + (y - 64)*{np.sin(angle):.17g})"
        case: Case = {
            "grid": {"x": [0, 256], "nx": 32, "y": [0, 128], "ny": 16, "subgrid": 8},
            "bottom": f"abs({across}) < 1 ? 0 : -3",
            "initial": {"surface": f"{across} < 0 ? -0.01 : -9"},
            "boundary": {"west": {"type": "discharge", "total": 0}, "east": "outflow"},
            "physics": {"manning": 0.01},
            "time": {"end": 2000},
        }
        with ripa.Solver(case) as held:
            polder = held["h"] == 0
            held.advance(200)
            leaks.append(held["h"][polder].sum() * 64)
        case["boundary"]["west"]["total"] = 30
        with ripa.Solver(case) as topped:
            topped.advance()
            head = topped["surface"][:, 2].mean() + (30 / 128 / 3.3) ** 2 / (2 * GRAVITY)
        shares.append(30 / (128 / np.cos(angle) * GRAVITY**0.5 * (2 / 3 * head) ** 1.5))
    name = "levee 2 pixels wide at 0° to 45°, subgrid 8"
    yield exact(at_most(f"{name}: leak 1 cm below its crest, m³", max(leaks), 0), "0")
    for which, share in (("least", min(shares)), ("greatest", max(shares))):
        yield exact(near(f"{name}: {which} share of the critical flow", share, 1, 0.2))


def rough_pixels(random: np.random.Generator, n: int) -> Array:
    """Hills at all scales, or each pixel with its own depth. Up to 60 % of them are land."""
    shape = n * random.integers(6, 16, 2)
    land = random.uniform(0.1, 0.6)
    if random.random() < 0.3:
        depth = np.exp(random.uniform(np.log(0.2), np.log(40), shape))
        return np.where(random.random(shape) < land / 2, random.uniform(0.05, 3, shape), -depth)
    waves = np.hypot(*np.meshgrid(np.fft.fftfreq(shape[1]), np.fft.fftfreq(shape[0])))
    waves[0, 0] = np.inf
    hills = np.fft.ifft2(
        np.fft.fft2(random.normal(size=shape)) / waves ** random.uniform(1, 2)
    ).real
    return np.array(3 * (hills - np.quantile(hills, 1 - land)) / hills.std())


def try_rough_pixels(seed: int, precision: str) -> dict[str, float]:
    """Rest, then a seiche of 1 mm to 1 m for some 15,000 steps, and then a θ that differs in each
    cell. The seiche's energy counts from that of the same water at rest."""
    random = np.random.default_rng(seed)
    n, level = int(random.choice([2, 3, 4, 8, 16])), random.choice([0, 7.3, -41.1])
    bottom = level + rough_pixels(random, n)
    ny, nx = bottom.shape
    grid = {"x": [0, 10 * nx], "nx": nx // n, "y": [0, 13 * ny], "ny": ny // n, "subgrid": n}
    case = {"grid": grid, "bottom": bottom, "initial": {"surface": level}, "time": {"end": 1e9}}
    with ripa.Solver(case | {"precision": precision}) as s:
        s.advance(300 * n)
        rest, speed = s.diagnostics, max(np.abs(s[name]).max() for name in ("u_face", "v_face"))
        tilt = 10 ** (seed % 4 - 3.0) * np.cos(np.linspace(0, np.pi, nx // n))
        s["surface"] = np.where(s["h"] > 0, level + tilt, s["surface"])
        history = [s.diagnostics]
        for span in np.geomspace(n, 1000 * n, 60):
            s.advance(s.time + span)
            history.append(s.diagnostics)
        energy = [
            now["energy"] - rest["energy"] - GRAVITY * level * (now["mass"] - rest["mass"])
            for now in history
        ]
        s["theta"] = random.uniform(1, 1.2, s["h"].shape)
        first = s.diagnostics
        s.advance(s.time + 1000 * n)
        last = s.diagnostics
    return {
        "speed": speed,
        "energy": max(energy[1:]) / energy[0],
        "gap": max(
            abs(last["mass"] / history[0]["mass"] - 1), abs(last["heat"] / first["heat"] - 1)
        ),
        "stray": max(1 - last["theta_min"], last["theta_max"] - 1.2, 0),
    }


def rough_subgrid() -> Iterator[Figure]:
    for precision, rounding in (("double", 1e-12), ("single", 1e-5)):
        tries = [try_rough_pixels(seed, precision) for seed in range(24)]
        for key, words, bound in (
            ("speed", "speed at rest, m/s", rounding),
            ("energy", "energy of a seiche over its first", 1.05),
            ("gap", "change of mass or heat", rounding),
            ("stray", "θ beyond its first range", 0),
        ):
            name = f"24 rough subgrids with islands, {precision}: greatest {words}"
            yield at_most(name, max(each[key] for each in tries), bound)


def fronts_on_subgrid() -> Iterator[Figure]:
    """Ritter's dam break, and Thacker's bowl after a period, beside the same cells without it."""

    def dam_error(n: int) -> float:
        result = solve("exact/ritter", {"grid.subgrid": n})
        c = np.sqrt(json.loads((ROOT / "configs/exact/ritter.json").read_text())["gravity"])
        right = np.clip((2 * c - result["x"] / result["time"][-1]) / (3 * c), 0, 1) ** 2
        return float(np.abs(result["h"][-1] - right).mean())

    def bowl_error(n: int) -> float:
        h = solve("exact/thacker_planar", {"grid.subgrid": n})["h"]
        return float(np.abs(h[-1] - h[0]).mean())

    name = "error over that on plain cells"
    yield exact(near(f"dam break on flat pixels: {name}", dam_error(4) / dam_error(1), 1, 0.02))
    yield exact(at_most(f"Thacker's bowl, subgrid 4: {name}", bowl_error(4) / bowl_error(1), 1.25))


CHECKS = [
    meander,
    merewether_subgrid,
    newcastle_subgrid,
    oresund_subgrid,
    oblique_levee,
    rough_subgrid,
    fronts_on_subgrid,
]
