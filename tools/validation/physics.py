"""Physics that a case writes for itself, the transport of theta, and heat through the surface."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray

from validation.figure import Figure, at_least, at_most, between, exact, measured, near, published
from validation.result import Array, cells, data_file, solve

Mode = NDArray[np.complex128]


def moist_vortex() -> Iterator[Figure]:
    """Against a Fourier model on 192² points. Means are weighted by the depth."""
    result = solve("ocean/moist_vortex")
    h, cloud = result["h"][-1], result["cloud"][-1]
    yield near("moist vortex, 256²: mean cloud", (h * cloud).sum() / h.sum(), 3.5956e-5, 0.01)
    yield near("moist vortex, 256²: greatest cloud", cloud.max(), 7.049e-5, 0.02)
    water = result.column("budget", "vapour") + result.column("budget", "cloud")
    yield at_most("moist vortex: drift of vapour and cloud", np.ptp(water) / water[0], 1e-14)


def locked_planet() -> Iterator[Figure]:
    """After Showman and Polvani (2011). The reference is the stored run of SWAMPE."""
    result = solve("sphere/locked_planet")
    jet = result["u"][-1, np.abs(result["lat"]) < 2].mean()
    name = "tidally locked planet: mean u on the equator, m/s"
    yield published(Figure(name, jet, "1150 to 1450", 1150, 1450, "1326"))


def swirl(r: Array) -> Array:
    """V / r of the vortex of Gouzien and others (2017)."""
    return 0.1 * np.exp((1 - r**3) / 3)


def balancing_theta(r: Array) -> Array:
    fine = np.linspace(0, 5, 100001)
    slope = 2 * fine * (swirl(fine) + swirl(fine) ** 2)
    rise = np.append(0, np.cumsum(slope[1:] + slope[:-1]) * fine[1] / 2)
    return np.array(1 + np.interp(r, fine, rise) - rise[-1])


def fastest_mode(k: int, count: int = 300) -> tuple[float, list[tuple[Array, Mode]]]:
    """Of the linearised equations on a staggered radius. Returns its growth rate, and the radii
    and values of its radial and azimuthal velocity, h and theta."""
    dr = 3 / count
    r, faces = (np.arange(count) + 0.5) * dr, (np.arange(count) + 1.0) * dr
    same, ahead, d = np.eye(count), np.eye(count, k=1), np.diag
    to_faces, gradient = (same + ahead) / 2, (ahead - same) / dr
    spin, face_spin = swirl(r), swirl(faces)
    warming = 2 * faces * (face_spin + face_spin**2)
    turning, around = d(-1j * k * spin), d(-1j * k / r)
    pressure = -d(balancing_theta(faces)) @ gradient - d(warming / 2) @ to_faces
    vorticity = 1 + spin * (2 - r**3)
    matrix = np.block(
        [
            [d(-1j * k * face_spin), d(1 + 2 * face_spin) @ to_faces, pressure, -gradient / 2],
            [-d(vorticity) @ to_faces.T, turning, around * balancing_theta(r), around / 2],
            [d(1 / r) @ gradient.T @ d(faces), around, turning, 0 * same],
            [-to_faces.T @ d(warming), 0 * same, 0 * same, turning],
        ]
    )
    matrix[count - 1] = 0  # a wall far out
    rates, modes = np.linalg.eig(matrix)
    best = rates.real.argmax()
    parts = np.split(modes[:, best] / np.abs(modes[3 * count :, best]).max(), 4)
    return float(rates[best].real), list(zip((faces, r, r, r), parts, strict=True))


def disturbed_vortex(
    name: str, x: Array, y: Array, k: int, mode: list[tuple[Array, Mode]]
) -> Array:
    r, angle = np.hypot(x, y), np.arctan2(y, x)
    out, along, h, theta = (
        1e-5 * (np.interp(r, radii, values, right=0) * np.exp(1j * k * angle)).real
        for radii, values in mode
    )
    along = along + r * swirl(r)
    return {
        "h": 1 + h,
        "theta": balancing_theta(r) + theta,
        "u": out * np.cos(angle) - along * np.sin(angle),
        "v": out * np.sin(angle) + along * np.cos(angle),
    }[name]


def growth_rate(k: int, mode: list[tuple[Array, Mode]], count: int) -> float:
    """From t = 10 to 40. A half turn reverses an odd mode, and leaves all else as it is."""
    changes = cells(count) | {"grid.x": [-3, 3], "grid.y": [-3, 3], "time.end": 40}
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("h", "theta", "u", "v"):
            x, y = (-3 + 6 / count * (np.arange(-1, count + 1) + (name != a) / 2) for a in "uv")
            with netCDF4.Dataset(path := Path(scratch, f"{name}.nc"), "w") as file:
                for axis, places in (("y", y), ("x", x)):
                    file.createDimension(axis, places.size)
                    file.createVariable(axis, "f8", (axis,))[:] = places
                values = disturbed_vortex(name, x, y[:, None], k, mode)
                file.createVariable(name, "f8", ("y", "x"))[:] = values
            changes[f"initial.{name}"] = {"file": str(path)}
        theta = solve("ocean/thermal_instability", changes | {"output.every": 10})["theta"]
    sizes = [np.linalg.norm(record - record[::-1, ::-1]) for record in theta]
    return float(np.log(sizes[4] / sizes[1]) / 30)


def thermal_growth() -> Iterator[Figure]:
    for k, bounds in ((3, (0.018, 0.023)), (5, (1e-3, 0.023))):
        right, mode = fastest_mode(k)
        for count, least in zip((128, 256), bounds, strict=True):
            name = f"thermal instability, wavenumber {k}, {count}²: growth rate"
            yield exact(at_least(name, growth_rate(k, mode, count), least), f"{right:.4f}")


def rows_of(name: str) -> list[list[str]]:
    return list(csv.reader(data_file(f"floods/feeagh/{name}").read_text().splitlines()))[1:]


def feeagh() -> Iterator[Figure]:
    """Against the mean by volume of the temperatures measured at 13 depths."""
    weather = str(data_file("floods/feeagh/LakeEnsemblR_meteo_standard_daily.csv"))
    keys = "air_temperature", "humidity", "shortwave", "longwave", "wind_speed"
    result = solve("coast/feeagh", {f"physics.surface_exchange.{k}.file": weather for k in keys})
    depths, areas = np.array(rows_of("LakeEnsemblR_bathymetry_standard.csv"), float).T
    profiles: dict[int, list[tuple[float, float]]] = {}
    for date, depth, degrees in rows_of("LER_feeagh_wtemp_profile_1day_2004-2016.csv"):
        if date.startswith("2010") and degrees != "NA":
            day = (np.datetime64(date[:10]) - np.datetime64("2010-01-01")).astype(int)
            profiles.setdefault(int(day), []).append((float(depth), float(degrees)))
    misses = [
        result["temperature"][day, 0]
        - np.average(np.interp(depths, *np.transpose(sorted(profile))), weights=areas)
        for day, profile in profiles.items()
    ]
    rms = float(np.sqrt(np.mean(np.square(misses))))
    yield measured(at_most("Lough Feeagh in 2010: rms error of its mean temperature, K", rms, 1.2))
    yield measured(between("Lough Feeagh: error at the year's end, K", misses[-1], -2, 2))


CHECKS = [moist_vortex, locked_planet, thermal_growth, feeagh]
