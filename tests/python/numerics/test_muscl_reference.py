"""The kernels of `muscl` against the plain reference that follows docs/schemes.md."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from muscl_reference import Muscl, State, X, Y, mean
from support import Solver

NX, NY = 56, 40
SEEDS = range(6)
STEPS = 3
KINDS = ["relief", "flat and monotone"]


def rough_data(seed, flat):
    """A sea with smooth and with rough parts, beside land with cliffs, puddles and films."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:NY, :NX] * 2 * np.pi / np.array([NY, NX])[:, None, None]

    def noise():
        return rng.uniform(-1, 1, (NY, NX))

    def waves():
        return np.sin(x + rng.uniform(0, 7)) * np.cos(y + rng.uniform(0, 7))

    def some(share):
        return rng.random((NY, NX)) < share

    rough = np.clip(1.5 * np.sin(y + seed) + 0.7, 0, 1) ** 3
    # No two cells have one bottom, for then rounding would decide which is the other's bank.
    bottom = -1 + 1.3 * np.sin(x + seed) + (0.001 + 0.4 * rough) * noise() + 2 * rough * some(0.1)
    h = np.maximum(0.1 * waves() + 0.3 * rough * noise() - bottom, 0)
    h = np.where((h == 0) & some(0.6), 10 ** rng.uniform(-9, 0, h.shape), h)
    h = np.where(some(0.03 * rough), 0.01 * h, h)
    theta = 1 + 0.1 * waves() + rough * np.where(some(0.3), 0.6, 0.01) * noise()
    u = [2 * waves() + 3 * rough * noise() for _ in (Y, X)]
    return (0 * bottom if flat else bottom), State(h, theta, u)


def state_of(solver):
    return State(solver["h"], solver["theta"], [solver["v_face"][:-1], solver["u_face"][:, :-1]])


def conserved(s):
    return [s.h * s.theta] + [mean(s.h, axis) * s.u[axis] for axis in (Y, X)]


@cache
def compare(kind, seed):
    """Returns how often each rule acted. Every step starts from the solver's own state."""
    flat = monotone = kind != "relief"
    bottom, start = rough_data(seed, flat)
    dx, dy = [(1.0, 1.0), (0.7, 1.1), (1.3, 0.9)][seed % 3]
    walls = {X: seed % 2 == 0, Y: seed % 4 < 2}
    sides = {X: ("west", "east"), Y: ("south", "north")}
    case = {
        "grid": {"x": [0, NX * dx], "nx": NX, "y": [0, NY * dy], "ny": NY},
        "bottom": bottom,
        "initial": {
            "h": start.h,
            "theta": start.theta,
            "u": np.hstack([start.u[X], start.u[X][:, :1]]),
            "v": np.vstack([start.u[Y], start.u[Y][:1]]),
        },
        "boundary": {s: "wall" if walls[a] else "periodic" for a in sides for s in sides[a]},
        "scheme": {"monotone": monotone},
        "time": {"end": 10},
    }
    reference = Muscl(bottom, dx, dy, walls, monotone=monotone)
    with Solver(case) as solver:
        for step in range(1, STEPS + 1):
            old, began = state_of(solver), solver.time
            solver.advance(began + 0.99 * reference.time_step(old))
            assert solver.diagnostics["step"] == step
            expected, got = reference.step(old, solver.time - began), state_of(solver)
            assert_allclose(got.h, expected.h, rtol=0, atol=1e-14)
            assert solver.diagnostics["dt"] == pytest.approx(reference.time_step(got), rel=1e-13)
            # A film's theta and velocity are quotients by its depth, so they have fewer digits.
            assert_allclose(got.theta, expected.theta, rtol=0, atol=1e-9)
            assert_allclose(got.u, expected.u, rtol=0, atol=1e-8)
            assert_allclose(conserved(got), conserved(expected), rtol=0, atol=1e-13)
    return reference.acted


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_kernels_agree_with_the_reference(kind, seed):
    compare(kind, seed)


def test_the_data_exercise_every_rule():
    acted = Counter()
    for kind in KINDS:
        for seed in SEEDS:
            acted.update(compare(kind, seed))
    assert len(acted) == 29
    assert {rule: count for rule, count in acted.items() if count < 10} == {}
