"""Formulas of the state, as coefficients and tendencies, and the heat that passes the surface."""

import numpy as np
import pytest

from own_physics import WEATHER
from support import Solver, changed, orders, ripa, save, solve, write_grid

WAVE = {
    "grid": {"x": [0, 1], "nx": 64},
    "gravity": 1,
    "boundary": "periodic",
    "initial": {"h": "1 + 0.2*sin(2*pi*x)", "u": "0.5 + 0.2*cos(2*pi*x)", "theta": "1 + x*(1 - x)"},
    "time": {"end": 0.2},
}


def test_drag_heating_and_relaxation_agree_with_the_built_in_terms_at_second_order():
    built_in = {
        "quadratic_drag": 3,
        "linear_drag": 2,
        "heating": "2*sin(2*pi*x)",
        "relaxation": {"theta": 2, "rate": 4},
    }
    tendencies = {"u": "-3*speed*u/h - 2*u", "theta": "2*sin(2*pi*x)/h + 4*(2 - theta)"}
    errors = []
    for cells in (128, 256, 512):
        a, b = (
            solve(changed(WAVE, grid__nx=cells, physics=physics))
            for physics in (built_in, {"tendencies": tendencies})
        )
        errors.append([np.abs(a[name] - b[name]).mean() for name in ("h", "u", "theta")])
    assert orders(errors).min() > 1.9
    assert np.max(errors[-1]) < 1e-5


def pond(dt=None, end=1, **constants):
    """Uniform water, in which each formula is an ordinary differential equation."""
    return {
        "grid": {"x": [0, 1000], "nx": 4},
        "constants": {"decay": 1, "brake": 1, "least": -1, "spring": 1} | constants,
        "boundary": "periodic",
        "initial": {"h": 1, "u": 1},
        "tracers": {"dye": {"initial": 1}, "product": {}, "age": {}},
        "fields": {"loss": "decay*dye"},
        "physics": {
            "linear_drag": "brake*h*u",
            "tendencies": {
                "h": "spring*h",
                "dye": "-loss",
                "product": "loss",
                "age": "1 + 1e-30*sqrt(h - least)",
            },
        },
        "time": {"end": end} | ({"max_dt": dt} if dt else {}),
    }


def test_coefficients_and_tendencies_are_of_second_order():
    errors = []
    for dt in (0.04, 0.02, 0.01):
        s = solve(pond(dt))
        errors.append(
            [abs(s[n].mean() - e) for n, e in (("h", np.e), ("dye", 1 / np.e), ("u", 1 / np.e))]
        )
        np.testing.assert_allclose(s["dye"] + s["product"], 1, 1e-14)
        np.testing.assert_allclose(s["age"], 1, 1e-13)
    assert orders(errors).min() > 1.9


@pytest.mark.parametrize("depth", [1, 1e-3])
def test_a_fast_rate_shortens_the_step(depth):
    s = solve(changed(pond(end=0.01, decay=500), initial__h=depth))
    np.testing.assert_allclose(s["age"], 0.01, 1e-12)
    np.testing.assert_allclose(s["dye"], np.exp(-5), 0.15)


@pytest.mark.parametrize(
    ("constants", "words"),
    [
        ({"decay": 1e12}, ["physics.tendencies.dye", "fast"]),
        ({"least": 2}, ["physics.tendencies.age", "finite"]),
        ({"brake": -1}, ["physics.linear_drag", "negative"]),
    ],
)
def test_a_term_that_goes_wrong_is_named(tmp_path, constants, words):
    done = ripa("run", save(pond(**constants), tmp_path), "-o", tmp_path / "out", status=None)
    assert done.returncode in (2, 4)
    assert all(word in done.stderr for word in words), done.stderr


ONE = ["sin", "cos", "atan", "tanh", "asinh", "erf", "erfc", "abs", "sign", "rint", "floor", "ceil"]
ONE_FORMS = [f"{name}(A)" for name in ONE] + [
    *(f"{name}(1.5 + A^2)" for name in ("log", "ln", "log2", "log10", "sqrt", "acosh")),
    *(f"{name}(0.9*sin(A))" for name in ("tan", "asin", "acos", "atanh", "sinh", "cosh", "exp")),
    *("(-A)", "(1 + abs(A))^-1.5", "cos(A)^3", "(2 + sin(A))^0.37"),
]
MANY_FORMS = [
    *(f"(A {sign} B)" for sign in ("+", "-", "*", "<", "<=", ">", ">=", "==", "!=", "&&", "||")),
    *(f"{name}(A, B)" for name in ("hypot", "min", "max", "sum", "avg")),
    *("(A/(2 + sin(B)))", "atan2(A, 2 + B^2)", "mod(A, 2.1 + cos(B))", "pow(2 + sin(A), cos(B))"),
    "(A > 0.3 ? B : A)",
]


def random_formulas(random, count):
    """Between them they hold every form."""
    parts = [f"({random.uniform(0.5, 2):.3f}*{'PQ'[n % 2]} - 0.{n + 1})" for n in range(count)]
    for n, form in enumerate(random.permutation(ONE_FORMS + MANY_FORMS)):
        other = f"({random.uniform(-2, 2):.3f}*Q + P)"
        made = "".join({"A": parts[n % count], "B": other}.get(c, c) for c in form)
        parts[n % count] = f"({made} + {random.uniform(0.2, 1):.3f}*{random.choice(['P', 'Q'])})"
    return parts


@pytest.mark.parametrize("seed", range(2))
def test_host_and_device_agree_on_random_formulas(seed):
    """The host samples each as a tracer's start, and the device as a map of the state."""
    p, q = "(1.1 + sin(7*x))", "(2 + cos(11*x))"
    formulas = random_formulas(np.random.default_rng(seed), 8)

    def of(formula, first, second):
        return formula.replace("P", first).replace("Q", second)

    s = Solver(
        changed(
            WAVE,
            initial={"h": p, "theta": q},
            tracers={
                f"c{n}": {"initial": of(f, p, q), "moves": False} for n, f in enumerate(formulas)
            },
            output__maps={f"m{n}": {"max": of(f, "h", "theta")} for n, f in enumerate(formulas)},
        )
    )
    for n, formula in enumerate(formulas):
        assert np.ptp(s[f"c{n}"]) > 0.1
        np.testing.assert_allclose(s[f"m{n}"], s[f"c{n}"], 1e-11, 1e-11, err_msg=formula)


def lake(depth, weather=WEATHER):
    return {
        "grid": {"x": [0, 1e5], "nx": 2, "y": [0, 1e5], "ny": 2},
        "temperature": {"reference": 10, "theta_per_degree": -2e-4},
        "initial": {"h": depth, "temperature": 25},
        "physics": {"surface_exchange": weather},
        "time": {"start": "2023-01-01", "end": 86400, "max_dt": 600},
    }


def surface_flux(celsius):
    def saturation(t):
        return 611.2 * np.exp(17.62 * t / (243.12 + t))

    vapour = 0.622 * (saturation(celsius) - 0.7 * saturation(12)) / 101325
    radiation = 0.93 * 200 + 0.97 * (300 - 5.670374e-8 * (celsius + 273.15) ** 4)
    return radiation - 1.225 * 1.3e-3 * 5 * (1005 * (celsius - 12) + 2.47e6 * vapour)


@pytest.mark.parametrize("depth", [2, 0.2, 2e-4])
def test_a_lake_cools_as_the_bulk_formulas_say(depth):
    expected = 25
    for _ in range(86400):
        expected += surface_flux(expected) / (1025 * 4000 * depth)
    np.testing.assert_allclose(solve(lake(depth))["temperature"], expected, atol=2e-3)


def test_cooling_stops_at_freezing():
    frost = WEATHER | {"air_temperature": -30, "shortwave": 0, "longwave": 150}
    np.testing.assert_allclose(solve(lake(0.01, frost))["temperature"], -2, atol=1e-6)


def test_weather_comes_in_a_reanalysis_own_units(tmp_path):
    axes = {
        "time": (np.arange(26), "hours since 2023-01-01"),
        "y": ([0, 1e5], "m"),
        "x": ([0, 1e5], "m"),
    }
    magnus = np.log(0.7) + 17.62 * 12 / (243.12 + 12)
    weather = {"wind_speed": 5}
    for key, value, units in (
        ("air_temperature", 285.15, "K"),
        ("dew_point", 273.15 + 243.12 * magnus / (17.62 - magnus), "K"),
        ("shortwave", 200 * 3600, "J m**-2"),
        ("longwave", 300 * 3600, "J m**-2"),
    ):
        weather[key] = write_grid(tmp_path / f"{key}.nc", "field", value, units, **axes)
        weather[key] |= {"accumulated": "1 h"} if "wave" in key else {}
    found, expected = solve(lake(2, weather)), solve(lake(2))
    np.testing.assert_allclose(found["temperature"], expected["temperature"], atol=1e-4)
