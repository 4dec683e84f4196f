"""Soils, against their closed forms. Each cell of a flat strip is the same column."""

import numpy as np
import pytest

from support import changed, column, refusal, run, solution

MM_H = 1e-3 / 3600
F0, FC, DECAY = 80 * MM_H, 10 * MM_H, 1200
K, PULL = 10 * MM_H, 0.11 * 0.3
SOILS = {
    "horton": {"initial": F0, "final": {"series": 10, "units": "mm/h"}, "time": "20 min"},
    "green_ampt": {"conductivity": K, "suction": 0.11, "deficit": 0.3},
    "curve_number": 75,
}


def strip(soil, rain, depth, **changes):
    case = {
        "grid": {"x": [0, 100], "nx": 4},
        "initial": {"h": depth},
        "physics": {"rain": {"series": [[0, rain], [1e9, rain]]}, "infiltration": soil},
        "time": {"end": 7200},
        "output": {"every": 600},
    }
    return changed(case, **changes)


def ponded_curve(name):
    """Times, the depths taken by then under standing water, and the rates."""
    if name == "horton":
        t = np.linspace(0, 2e4, 200001)
        decay = np.exp(-t / DECAY)
        return t, FC * t + (F0 - FC) * DECAY * (1 - decay), FC + (F0 - FC) * decay
    held = np.linspace(1e-13, 0.2, 200001)
    return (held - PULL * np.log1p(held / PULL)) / K, held, K * (1 + PULL / held)


def taken(name, rain, depth, t):
    if name == "curve_number":
        retention = 0.0254 * (1000 / 75 - 10)
        excess = np.maximum(rain * t - 0.2 * retention, 0)
        return rain * t - excess**2 / (excess + retention)
    times, held, rates = ponded_curve(name)
    if depth:
        return np.interp(t, times, held)
    ponding = np.argmax(rates < rain)  # Mein and Larson (1973)
    delay = held[ponding] / rain - times[ponding]
    return np.where(rain * t < held[ponding], rain * t, np.interp(t - delay, times, held))


@pytest.mark.parametrize(("rain", "depth"), [(0, 0.5), (40 * MM_H, 0)])
@pytest.mark.parametrize("name", SOILS)
def test_a_soil_follows_its_closed_form(tmp_path, name, rain, depth):
    fields = solution(run(strip({name: SOILS[name]}, rain, depth), tmp_path))
    right = taken(name, rain, depth, fields["time"])
    assert fields["infiltrated"][:, 1] == pytest.approx(right, rel=1e-3, abs=1e-12)
    water = depth + rain * fields["time"] - fields["infiltrated"][:, 1]
    assert fields["h"][:, 1] == pytest.approx(water, abs=1e-13)
    assert fields["h"][-1, 1] > 0.01


def test_a_soil_may_start_wet_and_survives_a_resume(tmp_path):
    times, held, _ = ponded_curve("horton")
    wet = {"infiltrated": {"initial": np.interp(900, times, held), "moves": False}}
    case = strip({"horton": SOILS["horton"]}, 0, 0.5, tracers=wet)
    whole = run(case, tmp_path / "whole")
    right = np.interp(900 + solution(whole)["time"], times, held)
    assert solution(whole)["infiltrated"][:, 0] == pytest.approx(right, rel=1e-3)
    run(changed(case, time__end=1800), tmp_path)
    resumed = run(case, tmp_path, "--resume")
    np.testing.assert_array_equal(solution(resumed)["infiltrated"], solution(whole)["infiltrated"])
    assert column(resumed / "budget.csv", "mass_in")[-1] == pytest.approx(
        -column(resumed / "budget.csv", "infiltrated_in")[-1], rel=1e-12
    )


@pytest.mark.parametrize(
    ("soil", "lost"),
    [
        ({"horton": {"initial": 0, "final": 0, "time": 1}}, 0),
        ({"horton": {"initial": F0, "final": 0, "time": 600}}, F0 * 600),
        ({"horton": {"initial": FC, "final": FC, "time": 600}}, FC * 7200),
        ({"green_ampt": {"conductivity": 0, "suction": 0, "deficit": 0}}, 0),
        ({"green_ampt": {"conductivity": K, "suction": 0.1, "deficit": 0}}, K * 7200),
        ({"curve_number": 100}, 0),
    ],
)
def test_pavement_and_other_limits(tmp_path, soil, lost):
    fields = solution(run(strip(soil, 100 * MM_H, 0), tmp_path))
    assert fields["infiltrated"][-1] == pytest.approx(lost, rel=1e-3, abs=1e-15)


@pytest.mark.parametrize(
    ("soil", "words"),
    [
        ({"horton": {"initial": F0, "time": 1}}, "infiltration.horton.final: this key is missing"),
        ({"curve_number": 0}, "infiltration.curve_number"),
        (SOILS, "a soil has one law"),
        ({"green_ampt": SOILS["green_ampt"] | {"porosity": 1}}, "porosity: unknown key"),
    ],
)
def test_a_bad_soil_is_refused(tmp_path, soil, words):
    assert words in refusal(strip(soil, 0, 0), tmp_path)
