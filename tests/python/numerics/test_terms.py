"""Each term against its exact solution, and all of them over rough ground."""

import numpy as np
import pytest

from support import (
    IDLE_TERMS,
    STORMY,
    Solver,
    budget_gaps,
    changed,
    column,
    orders,
    run,
    solution,
    solve,
    square,
    stretched,
)

BOX = {
    "grid": square(0, 1, 4),
    "gravity": 1,
    "initial": {"h": 1},
    "boundary": "periodic",
    "physics": IDLE_TERMS,
    "time": {"end": 1},
}
ROUGH = "-0.45 + 0.7*mod(4375.85*sin(129.9*x + 782.3*y), 1)^2"
ISLANDS = changed(BOX, grid=square(0, 1, 40), bottom=ROUGH, initial={"surface": 0}, boundary="open")
LOW = "101325 - 60*exp(-6*(x - 0.3)^2 - 9*(y - 0.6)^2)"


def in_time(case, steps, name):
    """The order from how a field changes as the step halves, on one grid."""
    fields = [
        solve(changed(case, time__dt=case["time"]["end"] / (steps << n)))[name] for n in range(3)
    ]
    return orders([np.abs(change).mean() for change in np.diff(fields, axis=0)])[0]


@pytest.mark.parametrize("rate", [0.5, 30, 1e9])
def test_linear_drag_is_exact_at_any_stiffness(rate):
    s = solve(changed(BOX, initial__u=0.3, initial__v=-0.4, physics__linear_drag=rate))
    np.testing.assert_allclose(s["v"], -0.4 * np.exp(-rate), rtol=1e-9, atol=1e-15)


def test_quadratic_drag_and_rotation_leave_the_speed_of_the_exact_solution():
    case = changed(
        BOX, initial={"h": 2, "u": 0.3, "v": 0.4}, physics__quadratic_drag=2, physics__coriolis=1
    )
    errors = [
        abs(solve(changed(case, time__dt=dt)).now.speed_max / (0.5 / 1.5) - 1)
        for dt in (0.05, 0.025)
    ]
    assert errors[0] < 1e-3
    assert orders(errors)[0] > 1.9


@pytest.mark.parametrize("axis", ["x", "y"])
def test_a_shear_wave_decays(axis):
    flow = "v" if axis == "x" else "u"
    case = changed(BOX, physics__viscosity=0.02, **{f"grid__n{axis}": 48})
    case["initial"][flow] = f"0.3*sin(2*pi*{axis})"
    s = solve(case)
    peak = 0.3 * np.exp(-0.02 * 4 * np.pi**2)
    exact = np.broadcast_to(peak * np.sin(2 * np.pi * getattr(s, axis)), s[flow].shape)
    np.testing.assert_allclose(s[flow], exact, atol=0.002 * peak)
    assert in_time(case, 200, flow) > 1.95


def test_viscosity_spares_a_solid_rotation():
    """Over a bottom, where a plain Laplacian weighted by depth would not."""
    case = changed(
        ISLANDS,
        bottom="-1 + 0.5*x*y",
        initial={"surface": 0, "u": "-1e-9*y", "v": "1e-9*x"},
        time={"end": 1e-3, "dt": 1e-3},
    )
    plain, viscous = (solve(changed(case, physics__viscosity=nu))["u"] for nu in (0, 0.1))
    assert np.abs(viscous - plain)[5:-5, 5:-5].max() < 1e-6 * 0.1 * 1e-9 * 1e-3


def test_a_wave_of_theta_decays():
    case = changed(
        BOX,
        grid__nx=48,
        gravity=1e-12,
        initial__theta="1 + 0.5*cos(2*pi*x)",
        physics__diffusivity=0.02,
    )
    s = solve(case)
    peak = 0.5 * np.exp(-0.02 * 4 * np.pi**2)
    np.testing.assert_allclose(s["theta"][0] - 1, peak * np.cos(2 * np.pi * s.x), atol=0.002 * peak)
    assert in_time(case, 200, "theta") > 1.95


@pytest.mark.parametrize(
    ("law", "speed", "coefficient"),
    [
        (None, 20, 2.09e-3),
        ("garratt", 60, 3.5e-3),
        ("large_pond", 10, 1.2e-3),
        ("large_pond", 20, 1.79e-3),
        ("large_pond", 40, 2.115e-3),
        ("smith_banke", 20, 1.95e-3),
        (1.5e-3, 20, 1.5e-3),
    ],
)
def test_drag_laws(law, speed, coefficient):
    wind = {"u": 0.6 * speed, "v": -0.8 * speed} | ({"drag": law} if law else {})
    s = solve(changed(BOX, initial__h=2, physics__wind=wind, physics__air_density=1.15))
    stress = 1.15 / 1025 * coefficient * speed**2
    np.testing.assert_allclose([s["u"] / 0.6, s["v"] / -0.8], stress / 2, rtol=1e-12)


def test_wind_sets_up_a_basin():
    case = changed(
        BOX,
        grid__nx=50,
        boundary="wall",
        physics__wind={"u": 10, "v": 0, "drag": 1e-3},
        physics__air_density=1025,
        physics__linear_drag=3,
        time__end=20,
    )
    s = solve(case)
    np.testing.assert_allclose(s["h"][0], np.sqrt(0.9491227684**2 + 0.2 * s.x), rtol=1e-6)


def test_relaxation_and_heating_are_exact():
    targets = {"theta": 2, "surface": 1.5, "u": 0.1, "v": -0.2, "rate": 0.7}
    s = solve(changed(BOX, physics__relaxation=targets))
    gone = 1 - np.exp(-0.7)
    found = [s[name].mean() for name in ("theta", "h", "u", "v")]
    np.testing.assert_allclose(found, [1 + gone, 1 + 0.5 * gone, 0.1 * gone, -0.2 * gone], 1e-12)
    s = solve(changed(BOX, initial__h=4, physics__heating=0.5))
    np.testing.assert_allclose(s["theta"], 1.125, rtol=1e-14)


def test_entrained_water_brings_its_theta_and_no_momentum():
    entrainment = {"depth": 3, "time": 0.5, "theta": 0.25}
    s = solve(changed(BOX, initial__u=0.2, physics__entrainment=entrainment))
    h = 3 - 2 / (1 + 2 / 1.5)
    found = [s["h"], s["h"] * s["theta"], s["h"] * s["u"]]
    np.testing.assert_allclose(np.mean(found, (1, 2)), [h, 1 + 0.25 * (h - 1), 0.2], rtol=1e-13)


def test_cooling_leaves_theta_positive():
    assert 0 < solve(changed(BOX, physics__heating=-5)).now.theta_min < 1e-5


SWIRL = changed(
    BOX,
    grid=square(0, 1, 108),
    initial={
        "h": "1 + 0.1*sin(2*pi*x)*cos(2*pi*y)",
        "theta": "1 + 0.1*cos(2*pi*(x - y))",
        "u": "0.3 + 0.1*sin(2*pi*y)",
        "v": "0.2 + 0.1*cos(2*pi*x)",
    },
    time__end=0.2,
)
RIPPLE = "(1 + 0.5*sin(2*pi*(x + y)))"


@pytest.mark.parametrize(
    "physics",
    [
        {"wind": {"u": f"20*{RIPPLE}", "v": 10, "drag": 1}},
        {"air_pressure": f"101325 + 200*{RIPPLE}"},
        {"quadratic_drag": f"10*{RIPPLE}"},
        {"manning": f"2*{RIPPLE}"},
        {"linear_drag": f"5*{RIPPLE}"},
        {"viscosity": f"0.002*{RIPPLE}"},
        {"diffusivity": f"0.004*{RIPPLE}"},
        {"relaxation": {"theta": 2, "surface": RIPPLE, "u": 0, "v": 0.5, "rate": f"2*{RIPPLE}"}},
        {"heating": RIPPLE},
        {"entrainment": {"depth": f"2 + {RIPPLE}", "time": 0.5, "theta": 0.5}},
    ],
    ids=lambda physics: next(iter(physics)),
)
def test_each_term_is_of_second_order_in_a_moving_flow(physics):
    """On one grid, the fluxes leave an error in dt dx^2. A term of first order would leave one in
    dt alone, which is here ten times as large."""
    case = changed(SWIRL, physics=IDLE_TERMS | physics)
    runs = [solve(changed(case, time__dt=0.2 / steps)) for steps in (160, 320)]
    for name in ("h", "theta", "u"):
        assert np.abs(runs[0][name] - runs[1][name]).mean() < 2e-6, name


@pytest.mark.parametrize("banks", [False, True])
def test_no_slip_holds_the_flow_along_walls_and_shores(banks):
    """Under a steady stress the flow is Poiseuille's parabola."""
    case = {
        "grid": {"x": [0, 1], "nx": 2, "y": [-0.2, 1.2], "ny": 56}
        if banks
        else square(0, 1, 2) | {"ny": 40},
        "gravity": 1,
        "bottom": "(y < 0 || y > 1 ? 1 : -2) + 1e-15*y",
        "initial": {"surface": 0},
        "boundary": {"west": "periodic", "east": "periodic"},
        "physics": {"wind_stress": {"x": 1e-3}, "viscosity": 0.1, "no_slip": True},
        "time": {"end": 12},
    }
    s = solve(case)
    exact = np.maximum(1e-3 / 2 / 0.2 * s.y * (1 - s.y), 0)
    np.testing.assert_allclose(s["u"][:, :1], exact, atol=1e-3 * exact.max())


@pytest.mark.parametrize(
    ("precision", "sides"),
    [
        ("double", "open"),
        ("double", {"all": "wall", "west": {"type": "wave", "value": 0}}),
        ("single", "open"),
    ],
)
def test_the_inverted_barometer_rests_among_islands(precision, sides):
    low = LOW if sides == "open" else f"101325 + ({LOW} - 101325)*max(x - 0.05, 0)"
    case = changed(
        ISLANDS,
        initial={"surface": f"-({low} - 101325)/(1025*1.3)", "theta": 1.3},
        physics__air_pressure=low,
        physics__coriolis=2,
        boundary=sides,
        precision=precision,
        time__end=10,
    )
    s = solve(case)
    print("speed", s.now.speed_max)
    assert 0.1 < (s["h"] == 0).mean() < 0.4
    assert s.now.speed_max < (1e-13 if precision == "double" else 2e-6)


@pytest.mark.parametrize("side", ["open", {"type": "wave", "value": 0}])
def test_the_sea_outside_follows_the_barometer(side):
    case = changed(
        ISLANDS,
        grid=square(0, 1, 10),
        bottom="-1 + 0.1*x",
        boundary={"west": side},
        physics__air_pressure=101325 - 20.5,
        physics__linear_drag=0.5,
        time__end=40,
    )
    np.testing.assert_allclose(solve(case)["surface"], 0.02, rtol=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("precision", ["double", "single"])
def test_strong_friction_and_mixing_are_stable_on_any_ground(seed, precision):
    """Energy only falls, and theta keeps its range, at the step that the scheme chooses."""
    random = np.random.default_rng(seed)
    strengths = 10 ** random.uniform([-3, -3, -1, -2], [0, 0, 4, 2])
    keys = ("viscosity", "diffusivity", "linear_drag", "quadratic_drag")
    physics = {
        key: f"{strength}*mod(97*x*y, 1)"
        for key, strength in list(zip(keys, strengths, strict=True))[: 2 + seed % 2 * 2]
    }
    s = Solver(changed(ISLANDS, physics=IDLE_TERMS | physics, precision=precision))
    s["surface"] = random.uniform(-0.05, 0.05, (40, 40))
    s["theta"] = random.uniform(0.9, 1.1, (40, 40))
    s["u"] = random.uniform(-0.2, 0.2, (40, 40))
    speeds = []
    for _ in range(8):
        now = s.advance(s.now.time + 60 * s.now.dt).now
        assert now.h_min >= 0
        assert 0.9 <= now.theta_min <= now.theta_max <= 1.1
        speeds.append((s["h"] * (s["u"] ** 2 + s["v"] ** 2)).mean())
    assert max(speeds) < 0.2**2 / 3 * 0.3


@pytest.mark.parametrize(
    "physics",
    [
        {"relaxation": {"theta": 30, "surface": 0, "u": 0, "v": 0, "rate": 1e6}},
        {"entrainment": {"depth": 20, "time": 1e-6, "theta": 1}},
    ],
)
def test_the_step_allows_for_what_a_source_is_about_to_do(physics):
    case = changed(BOX, grid=square(0, 1, 16), initial={"h": 0.1}, physics=IDLE_TERMS | physics)
    case["physics"]["relaxation"] = case["physics"]["relaxation"] | {"surface": 0.1}
    s = Solver(case)
    first = s.now.dt
    assert first < 1.05 * s.advance(first).now.dt


@pytest.mark.parametrize("precision", ["double", "single"])
def test_budgets_close_with_every_term_and_both_shapes_agree(tmp_path, precision):
    case = changed(STORMY, precision=precision, grid__x_edges=[3 * x for x in stretched(67)])
    case = changed(case, grid__x=None, grid__nx=None) if precision == "single" else STORMY
    cpu = run(case, tmp_path / "cpu")
    for entered, gap in budget_gaps(cpu):
        assert entered > 0.01
        assert gap < (1e-13 if precision == "double" else 2e-6)
    if precision == "double":
        gpu = solution(run(case, tmp_path / "gpu", "--shape", "gpu"))
        for name in ("h", "theta", "u_face", "v_face"):
            np.testing.assert_allclose(gpu[name], solution(cpu)[name], rtol=0, atol=1e-6)


def test_degrees_go_in_and_come_out(tmp_path):
    """A flux of 410 W/m2 warms 10 m of water by 1e-5 K a second, in either reading of theta."""
    for k, precision in ((-2e-4, "double"), (0.05, "double"), (-2e-4, "single")):
        case = {
            "grid": {"x": [0, 1e4], "nx": 4},
            "temperature": {"reference": 20, "theta_per_degree": k},
            "initial": {"h": 10, "temperature": {"formula": "77", "units": "degF"}},
            "physics": {"heat_flux": 410},
            "precision": precision,
            "time": {"end": 1e5},
            "output": {"gauges": [{"name": "a", "x": 1}]},
        }
        out = run(case, tmp_path, "--overwrite")
        slack = 1e-9 if precision == "double" else 2e-3
        np.testing.assert_allclose(solution(out)["theta"][0], 1 + 5 * k, rtol=1e-7)
        np.testing.assert_allclose(solution(out)["temperature"][:, 0], [25, 26], atol=slack)
        time, degrees = (column(out / "gauges.csv", key) for key in ("time", "temperature"))
        np.testing.assert_allclose(degrees, 25 + 1e-5 * time, atol=slack)


def test_derived_fields(tmp_path):
    names = ["vorticity", "potential_vorticity", "divergence", "speed", "pressure"]
    case = changed(
        BOX,
        grid={"x": [0, 1], "nx": 400, "y": [0, 1], "ny": 360},
        initial={
            "h": "2 + sin(2*pi*x)",
            "theta": 1.5,
            "u": "sin(2*pi*(x + y))",
            "v": "cos(2*pi*x)",
        },
        physics__coriolis="3 + y",
        time__end=0,
        output__fields=names,
    )
    found = solution(run(case, tmp_path))
    x, y, h = 2 * np.pi * found["x"], 2 * np.pi * found["y"][:, None], found["h"][0]
    vorticity = -2 * np.pi * (np.sin(x) + np.cos(x + y))
    exact = [
        vorticity,
        (vorticity + 3 + found["y"][:, None]) / h,
        2 * np.pi * np.cos(x + y),
        np.hypot(np.sin(x + y), np.cos(x)),
        0.75 * h**2,
    ]
    for name, values in zip(names, exact, strict=True):
        np.testing.assert_allclose(found[name][0], values, atol=2e-3, err_msg=name)
