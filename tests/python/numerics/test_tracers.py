"""Tracers are conserved, keep their bounds, and pass through all that water does."""

import json
import shutil

import numpy as np
import pytest

import ripa as module
from nesting import all_levels, assert_same_levels
from own_physics import ESTUARY, NESTED_ESTUARY
from support import ROOT, Solver, changed, column, needs, orders, ripa, run, solution, solve

CASES = {"nested": NESTED_ESTUARY, "single": changed(ESTUARY, precision="single")}
ROUNDING = {"nested": 1e-12, "single": 3e-5}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return {name: run(case, tmp_path_factory.mktemp(name)) for name, case in CASES.items()}


@pytest.mark.parametrize("kind", CASES)
def test_budgets_close(results, kind):
    for name in ("mass", "heat", "dye", "even", "salt", "soaked"):
        total, entered = (column(results[kind] / "budget.csv", key) for key in (name, f"{name}_in"))
        assert np.abs(entered).max() > 1e-3 * total.max(), name
        assert np.abs(total - total[0] - entered).max() < ROUNDING[kind] * total.max(), name


@pytest.mark.parametrize("kind", CASES)
def test_tracers_keep_their_bounds_and_a_uniform_one_stays_so(results, kind):
    for level in all_levels(results[kind]):
        wet, slack = level["h"] > 1e-4, ROUNDING[kind]
        for name, low, high in (("dye", 0, 1), ("even", 0.7, 0.7), ("salt", 0, 35)):
            assert level[name][wet].min() >= low - slack * high, name
            assert level[name][wet].max() <= high + slack * high, name
        assert level["salt"][wet].min() < 10


@pytest.mark.parametrize("kind", CASES)
def test_salt_weighs_on_theta_and_leaves_the_temperature(results, kind):
    for level in all_levels(results[kind]):
        wet = level["h"] > 1e-4
        expected = 1 + 8e-4 * (level["salt"][wet] - 30)
        np.testing.assert_allclose(level["theta"][wet], expected, atol=ROUNDING[kind])
        np.testing.assert_allclose(level["temperature"][wet], 15, atol=500 * ROUNDING[kind])


def test_fronts_of_salt_and_heat_make_no_new_temperature_at_a_nests_edge(tmp_path):
    case = changed(NESTED_ESTUARY, initial__temperature="15 + 2*(sin(x/4 + y/5) > 0)")
    for level in all_levels(run(changed(case, output__every=0.5), tmp_path)):
        assert np.abs(level["temperature"][level["h"] > 1e-4] - 16).max() < 1 + 1e-9


def test_totals_count_each_place_once(results):
    out = results["nested"]
    np.testing.assert_allclose(column(out / "totals.csv", "area"), 150 * 90, 1e-13)
    dyed = column(out / "totals.csv", "dyed")
    np.testing.assert_allclose(dyed, column(out / "budget.csv", "dye"), 1e-12)


def test_maps_hold_all_that_the_records_saw(results):
    """A nest's edge has its last velocity only after the step."""
    for level in [*all_levels(results["nested"])[1:], solution(results["single"])]:
        seen = (level["h"] * (np.hypot(level["u"], level["v"]) + 0.5)).max(axis=0)
        assert (level["hazard"] >= seen - 1e-6)[1:-1, 1:-1].all()
        np.testing.assert_allclose(level["wet"][level["h"].min(axis=0) > 0.5], 20, 1e-5)
        assert level["wet"].min() == 0


def test_a_resume_changes_no_bit(results, tmp_path):
    run(changed(NESTED_ESTUARY, time__end=10), tmp_path)
    assert_same_levels(run(NESTED_ESTUARY, tmp_path, "--resume"), results["nested"])


def test_the_gpu_shape_agrees(results, tmp_path):
    found = solution(run(changed(CASES["single"], time__end=5), tmp_path, "--shape", "gpu"))
    expected = solution(results["single"])
    for name in ("h", "soaked", "u"):
        assert np.abs(found[name][1] - expected[name][1]).mean() < 1e-5, name
    assert np.abs(found["h"][1] * (found["salt"][1] - expected["salt"][1])).mean() < 1e-4


def test_the_sample_of_format_4_resumes(tmp_path):
    shutil.copytree(ROOT / "tests/formats/4", tmp_path, dirs_exist_ok=True)
    longer = changed(json.loads((tmp_path / "case.json").read_text()), time__end=2)
    resumed, whole = run(longer, tmp_path, "--resume"), run(longer, tmp_path / "whole")
    for name in ("time", "dye", "mean_dye"):
        np.testing.assert_allclose(solution(resumed)[name], solution(whole)[name], atol=1e-4)
    assert column(resumed / "totals.csv", "time").tolist() == [0, 1, 2]


@needs("figures")
def test_tracers_maps_and_totals_are_drawn_and_opened(results, tmp_path):
    for name in ("salt", "hazard"):
        ripa("plot", results["nested"], "--field", name, "-o", tmp_path / f"{name}.png")
    assert (tmp_path / "salt.png").read_bytes() != (tmp_path / "hazard.png").read_bytes()
    result = module.open(results["nested"])
    assert list(result.totals.columns) == ["time", "dyed", "area"]
    assert list(result.gauges.columns[-4:]) == ["dye", "even", "salt", "soaked"]
    assert result.solution.salt.units == "g/kg"


def stream(cells, dye):
    """Once round a ring, at a speed of 1."""
    return {
        "grid": {"x": [0, 1], "nx": cells},
        "gravity": 0.01,
        "boundary": "periodic",
        "initial": {"h": 1, "u": 1},
        "tracers": {"dye": {"initial": dye}},
        "time": {"end": 1},
        "output": {"maps": {"mean_dye": {"mean": "dye"}}, "totals": {"variance": "h*dye^2"}},
    }


def test_a_smooth_tracer_converges_faster_than_second_order():
    errors = []
    for cells in (32, 64, 128):
        s = solve(stream(cells, "sin(2*pi*x)"))
        errors.append(np.abs(s["dye"] - np.sin(2 * np.pi * s.x)).mean())
        assert np.abs(s["mean_dye"]).max() < 1 / cells
    assert orders(errors).min() > 2


@pytest.mark.parametrize("seed", range(3))
def test_noise_set_from_python_is_conserved_and_bounded(seed):
    s = Solver(stream(50, 0))
    noise = np.random.default_rng(seed).uniform(-1, 3, s["dye"].shape)
    s["dye"] = noise
    np.testing.assert_array_equal(s["dye"], noise)
    dye = s.advance(0.1)["dye"]
    assert dye.sum() == pytest.approx(noise.sum(), 1e-13)
    assert noise.min() <= dye.min() < dye.max() <= noise.max()
    assert {"dye", "speed", "mean_dye"} <= set(s.variables)
    np.testing.assert_allclose(s["speed"], 1, 1e-13)
