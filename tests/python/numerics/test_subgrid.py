"""The step over subgrid terrain. A few kinds of case serve it all, so that little is compiled."""

import numpy as np
import pytest

from ripa import open as open_result
from support import (
    FLOOD,
    IDLE_TERMS,
    Solver,
    assert_same_result,
    budget_gaps,
    changed,
    ripa,
    run,
    save,
    solution,
    table,
)

G = 9.81
VARYING = "1 + 1e-9*x"  # a theta that is not compiled out
RIVERS = changed(FLOOD, grid__subgrid=4)
IDLE_RIVER = {
    "manning": "0.03 + 1e-12*x",
    "rain": {"series": [[0, 0], [1e9, 0]]},
    "rain_theta": 1,
    "infiltration": 0,
    "sources": [{"x": 1, "y": 1, "discharge": 0}] * 2,
}


def by_cell(pixels, n):
    """With a last axis for the pixels of each cell."""
    rows = len(pixels) // n
    return pixels.reshape(rows, n, -1, n).swapaxes(1, 2).reshape(rows, -1, n * n)


def centres(nx, ny):
    return np.meshgrid(np.arange(nx) + 0.5, np.arange(ny) + 0.5)


def over(pixels, n, **keys):
    """A closed case on pixels of 1 m."""
    ny, nx = pixels.shape
    grid = {"x": [0, nx], "nx": nx // n, "y": [0, ny], "ny": ny // n, "subgrid": n}
    initial = {"theta": VARYING} | keys.pop("initial", {"surface": 0})
    return {"grid": grid, "bottom": pixels, "initial": initial, "time": {"end": 1e6}} | keys


def even(case):
    s = Solver(case)
    s["theta"] = 1
    return s


def rough_pixels(random, n):
    """Hills and islands at every scale, down to the pixels'."""
    shape = n * random.integers(6, 14, 2)
    waves = np.hypot(*np.meshgrid(np.fft.fftfreq(shape[1]), np.fft.fftfreq(shape[0])))
    waves[0, 0] = np.inf
    z = np.fft.ifft2(np.fft.fft2(random.normal(size=shape)) / waves ** random.uniform(0, 2)).real
    return 3 * (z - np.quantile(z, random.uniform(0.5, 0.9))) / z.std()


def fastest_face(s):
    return max(np.abs(s[name]).max() for name in ("u_face", "v_face"))


@pytest.mark.parametrize("n", [2, 3, 8, 32])
def test_a_cell_stores_what_its_pixels_would(n):
    random = np.random.default_rng(n)
    z = rough_pixels(random, n)
    s, cells = even(over(z, n, initial={"h": 0})), by_cell(z, n)
    np.testing.assert_allclose(s["b"], cells.mean(-1), atol=1e-13)
    np.testing.assert_allclose(s["surface"], cells.min(-1), atol=1e-6)
    for share in (0.1, 0.5, 0.9, 1.2):
        level = cells.min(-1) + share * np.ptp(cells, axis=-1)
        s["surface"] = level
        depths = np.maximum(level[..., None] - cells, 0)
        exact = share > 1 or n == 2
        error = np.abs(s["h"] - depths.mean(-1)) / np.ptp(cells, axis=-1)
        assert error.max() < (1e-6 if exact else 0.02)
        np.testing.assert_allclose(s["surface"], level, atol=1e-12)
        before, h = s.now.energy, s["h"].copy()
        s["surface"] = level + 1e-5
        work = G * n * n * ((s["h"] - h) * (level + 5e-6)).sum()
        assert s.now.energy - before == pytest.approx(work, rel=1e-5)


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("seed", range(6))
def test_rough_pixels_keep_rest_gain_no_energy_and_close_their_budgets(seed, precision):
    random = np.random.default_rng(seed)
    n, level = [2, 3, 4, 8, 16, 5][seed], [0, 7.3, -41.1][seed % 3]
    z = level + rough_pixels(random, n)
    s = even(over(z, n, initial={"surface": level}, precision=precision)).advance(20 * n)
    assert fastest_face(s) == 0
    rest = s.now

    def energy():
        return s.now.energy - rest.energy - G * level * (s.now.mass - rest.mass)

    tilt = [0.01, 1][seed % 2] * np.cos(np.pi * s.x / s.x.max())
    s["surface"] = np.where(s["h"] > 0, level + tilt, s["surface"])
    first = energy()
    assert max(s.advance(s.time + span) and energy() for span in np.geomspace(0.1, 20, 20) * n) < (
        1.05 * first
    )
    s["theta"] = random.uniform(1, 1.5, s["h"].shape)
    before, after = s.now, s.advance(s.time + 50 * n).now
    rounding = 1e-13 if precision == "double" else 2e-6
    assert (after.mass, after.heat) == pytest.approx((before.mass, before.heat), rel=rounding)
    assert before.theta_min <= after.theta_min <= after.theta_max <= before.theta_max
    assert after.h_min >= 0


@pytest.mark.parametrize("degrees", [0, 20, 45, 120])
def test_an_oblique_levee_holds_to_its_crest_and_then_passes_critical_flow(degrees):
    cos, sin = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    x, y = centres(192, 192)
    across = (x - 98.3) * cos + (y - 96) * sin
    sea = f"(x - 98.3)*{cos} + (y - 96)*{sin} < 0 ? -0.001 : -99"
    s = even(
        over(np.select([across < -1, across < 1], [-20, 0], -21.0), 8, initial={"surface": sea})
    )
    pool = s["h"] > 0
    assert 0.4 < pool.mean() < 0.55
    assert s.advance(20)["h"][~pool].max() == 0

    s["surface"] = np.where(pool, 0.3, s["surface"])
    heads, passed = np.transpose(
        [(s.advance(t)["surface"][pool].mean(), 64 * s["h"][~pool].sum()) for t in (22, 26)]
    )
    critical = 192 / max(abs(cos), abs(sin)) * G**0.5 * (2 / 3 * heads.mean()) ** 1.5
    assert np.diff(passed)[0] / 4 == pytest.approx(critical, rel=0.15)


def test_a_gap_in_a_levee_is_no_longer_than_it_is():
    x, y = centres(192, 96)
    crest = np.where(abs(y - 48) < 8, 0, 2)
    z = np.select([x < 97, x < 99], [-20, crest], -21.0)
    s = even(over(z, 8, initial={"surface": "x < 97 ? 0.3 : -99"}))
    passed = [64 * s.advance(t)["h"][:, 12:].sum() for t in (4, 8)]
    assert np.diff(passed)[0] / 4 == pytest.approx(16 * G**0.5 * 0.2**1.5, rel=0.15)


@pytest.mark.parametrize("degrees", [0, 20, 45])
def test_a_narrow_channel_has_the_seiche_of_its_cross_section(degrees):
    """A parabola 2 m deep and a cell and a half wide, whose mean depth is 4/3 m."""
    cos, sin = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    x, y = (place - 96 for place in centres(192, 192))
    along, across = x * cos + y * sin, y * cos - x * sin - 1.3
    z = np.where(abs(along) < 90, np.minimum(2 * (across / 6) ** 2 - 2, 1), 1)
    s = even(over(z, 8, initial={"surface": f"0.01*sin(((x - 96)*{cos} + (y - 96)*{sin})*pi/180)"}))
    arm = (s.x - 96) * cos + (s.y - 96) * sin
    times = np.arange(80, 125)
    moments = [(s.advance(t)["h"] * arm).sum() for t in times]
    assert times[np.argmax(moments)] == pytest.approx(360 / np.sqrt(G * 4 / 3), rel=0.06)


def test_a_smooth_flow_over_a_smooth_bottom_converges_at_second_order():
    def depth(cells):
        case = {
            "grid": {"x": [0, 1], "nx": cells, "y": [0, 1], "ny": cells, "subgrid": 4},
            "gravity": 1,
            "boundary": "periodic",
            "bottom": "0.2*sin(2*pi*x)*cos(2*pi*y)",
            "initial": {"surface": "1 + 0.1*sin(2*pi*(x + y))", "theta": "1.5 + 0.2*cos(2*pi*x)"},
            "time": {"end": 0.2},
        }
        return Solver(case).advance()["h"]

    h = [depth(cells) for cells in (32, 64, 128)]
    errors = [np.abs(by_cell(h[n + 1], 2).mean(-1) - h[n]).mean() for n in (0, 1)]
    assert errors[0] / errors[1] > 2**1.9


def test_a_front_runs_up_and_down_a_beach_of_pixels():
    """Thacker's bowl, after one period. Plain cells of this size miss by 0.04."""
    case = {
        "grid": {"x": [-2, 2], "nx": 50, "y": [-2, 2], "ny": 50, "subgrid": 4},
        "bottom": "0.1*(x^2 + y^2 - 1)",
        "initial": {"surface": "0.05*(2*x - 0.5)", "v": 0.5 * (0.2 * G) ** 0.5, "theta": VARYING},
        "time": {"end": 2 * np.pi / (0.2 * G) ** 0.5},
    }
    s = Solver(case)
    first = s["h"].copy()
    assert np.abs(s.advance()["h"] - first).sum() / first.sum() < 0.05


def test_equal_wet_pixels_are_the_plain_scheme_with_every_term():
    random = np.random.default_rng(1)
    b = random.uniform(-2.3, -2, (12, 14))
    physics = IDLE_TERMS | {
        "coriolis": 0.1,
        "wind": {"u": 20, "v": -9},
        "air_pressure": "101325 + 30*x",
        "manning": 0.05,
        "quadratic_drag": 0.01,
        "linear_drag": 0.01,
        "viscosity": 0.05,
        "diffusivity": 0.05,
        "relaxation": {"theta": 1, "surface": 0.1, "u": 0, "v": 0.1, "rate": 0.02},
        "heating": 0.001,
        "entrainment": {"depth": 2.2, "time": 9, "theta": 1},
    }
    initial = {"surface": random.uniform(0, 0.2, b.shape), "theta": random.uniform(1, 1.2, b.shape)}
    plain = over(b, 1, initial=initial, physics=physics)
    tabled = plain | {"grid": plain["grid"] | {"subgrid": 3}, "bottom": np.kron(b, np.ones((3, 3)))}
    one, other = Solver(plain).advance(5), Solver(tabled).advance(5)
    for name in ("h", "theta", "u_face", "v_face"):
        np.testing.assert_allclose(other[name], one[name], atol=1e-11, err_msg=name)


def ditch(**physics):
    """2 m deep, a quarter of a cell wide, and 320 m long."""
    z = np.ones((8, 320))
    z[3:5] = -2
    return even(over(z, 8, physics=IDLE_TERMS | physics))


def test_wind_sets_a_ditch_up_by_its_own_depth():
    s = ditch(wind={"u": 10, "v": 0}, linear_drag=0.1).advance(600)
    lake = even(over(np.full((8, 320), -2.0), 8, physics=IDLE_TERMS | {"wind": {"u": 10, "v": 0}}))
    stress = 2 * lake.advance(1)["u"][0, 20]
    assert np.diff(s["surface"][0]) / 8 == pytest.approx(stress / (2 * G), rel=0.01)


def test_heating_and_relaxation_act_on_the_wet_share():
    assert ditch(heating=0.002).advance(100)["theta"] == pytest.approx(1 + 0.2 / 2)
    s = ditch(relaxation=IDLE_TERMS["relaxation"] | {"surface": 1.5, "rate": 0.1}).advance(20)
    level = 1.5 * (1 - np.exp(-2))
    assert s["surface"] == pytest.approx(level, abs=1e-6)
    assert s["h"] == pytest.approx(0.25 * 3 + (level - 1), abs=1e-6)


def test_no_heat_diffuses_through_a_levee():
    x, _ = centres(64, 16)
    s = Solver(over(np.where(abs(x - 27) < 1, 1, -2.0), 8, physics=IDLE_TERMS | {"diffusivity": 5}))
    s["theta"] = theta = np.where(s.x + 0 * s.y < 32, 1.2, 1)
    np.testing.assert_array_equal(s.advance(100)["theta"], theta)


def test_a_uniform_river_has_the_conveyance_of_its_pixels():
    """A smooth channel and a rough berm share each cell, between a total and a normal outflow."""
    x, y = centres(400, 24)
    depth = np.select([abs(y - 10) < 2, abs(y - 13) < 5], [2, 0.5], -1)
    roughness = np.where(depth == 2, 0.02, 0.06)
    discharge = (np.maximum(depth, 0) ** (5 / 3) / roughness)[:, 0].sum() * 0.001**0.5
    sides = {
        "west": {"type": "discharge", "total": discharge, "theta": 1},
        "east": {"type": "outflow", "slope": 0.001},
    }
    case = over(-0.001 * x - depth, 8, boundary=sides, physics=IDLE_RIVER | {"manning": roughness})
    s = Solver(case | {"initial": {"h": 0}}).advance(2500)
    assert s["surface"][1] + 0.001 * s.x == pytest.approx(0, abs=0.03)


def corridor(land, **changes):
    """A river 64 m wide on cells of 32 m, between walls. Its normal depth is 1.5 m."""
    section = f"abs(y - 76) < 32 ? 0 : abs(y - 76) < 36 ? 5 : {land}"
    inflow = {"type": "discharge", "total": 64 * 1.5 ** (5 / 3) * 0.001**0.5 / 0.03, "theta": 1}
    gauges = [{"name": name, "x": 336, "y": y} for name, y in (("in", 46), ("out", 38))]
    case = {
        "grid": {"x": [0, 640], "nx": 20, "y": [0, 160], "ny": 5, "subgrid": 8},
        "bottom": f"-0.001*x + ({section})",
        "initial": {"h": 0, "theta": VARYING},
        "boundary": {
            "west": inflow | {"range": [44, 108]},
            "east": {"type": "outflow", "slope": 0.001},
        },
        "physics": IDLE_RIVER,
        "time": {"end": 3000},
        "output": {"every": 50, "gauges": gauges},
    }
    return changed(case, **changes)


def assert_normal_flow(folder):
    """In the corridor, and with none behind its walls."""
    with open_result(folder) as result:
        last = result.solution.isel(time=-1)
        depth = result.pixel_depth() if "wet_share" in last else last.h
    inside = abs(depth.y - 76) < 32
    assert depth.sel(y=inside).values == pytest.approx(1.5, abs=0.035)
    assert depth.sel(y=~inside).max() == 0


@pytest.mark.parametrize("land", [-0.3, 0.3])
def test_a_river_keeps_its_width_inflow_and_gauges_where_levees_cut_its_cells(tmp_path, land):
    """Lower land takes those cells from the river."""
    out = run(corridor(land), tmp_path)
    assert_normal_flow(out)
    inside, outside = table(out / "gauges.csv")[-2:]
    assert float(inside["surface"]) == pytest.approx(1.5 - 0.336, abs=0.01)
    assert float(outside["h"]) == 0


@pytest.mark.parametrize("y", [46, 38])
def test_a_source_feeds_its_own_side_of_a_levee(y):
    sources = [{"x": 80, "y": y, "discharge": 3}, {"x": 80, "y": y, "radius": 1, "discharge": 0}]
    case = corridor(-0.3 if y > 44 else 0.3, physics__sources=sources, boundary__west__total=0)
    rows = Solver(case).advance(50)["h"].sum(axis=1) * 32**2
    assert rows[2 if y > 44 else 0] == pytest.approx(150)


@pytest.mark.parametrize(("parent", "child"), [(8, 4), (8, 1), (1, 8)])
def test_a_nest_takes_a_leveed_river_from_its_parent(tmp_path, parent, child):
    def grid(x, n):
        return {"x": x, "nx": (x[1] - x[0]) // (4 * n), "y": [0, 160], "ny": 40 // n, "subgrid": n}

    outer = run(corridor(-0.3, grid=grid([0, 640], parent)), tmp_path / "parent")
    sides = {side: {"type": "open", "parent": str(outer)} for side in ("west", "east")}
    sides["north"] = {"type": "discharge", "total": 0}  # to share the parent's kernels
    nest = corridor(-0.3, grid=grid([192, 448], child), boundary=sides)
    nest["physics"]["sources"] = [{"x": 200, "y": 1, "discharge": 0}] * 2
    inner = run(nest, tmp_path / "child")
    assert_normal_flow(inner)
    speed = solution(inner)["u"][-1][76 // (4 * child)]
    assert speed == pytest.approx(1.5 ** (2 / 3) * 0.001**0.5 / 0.03, rel=0.03)


def test_a_run_starts_from_a_results_levels_with_its_volume(tmp_path):
    out = run(corridor(-0.3), tmp_path)
    level = {"file": str(out / "solution.nc"), "variable": "surface", "select": {"time": 60}}
    s = Solver(corridor(-0.3, initial__h=None, initial__surface=level))
    np.testing.assert_allclose(s["h"], solution(out)["h"][-1], atol=1e-6)


@pytest.mark.parametrize("breadth", [1, 2, 8])
def test_a_river_wider_than_its_cells_gains_no_energy_on_cells_of_any_shape(breadth):
    z = np.full((24, 320), -2.3)
    z[3:21], z[4:20] = 3, -2
    case = over(z, 8, initial={"h": (z == -2) * 2.0})
    case["grid"]["y"] = [0, 24 * breadth]
    s = even(case)
    rest = s.now.energy
    ripples = np.random.default_rng(0).normal(0, 1e-3, 40)
    s["surface"] = np.where(s["h"] > 0, ripples - ripples.mean(), s["surface"])
    first = s.now.energy - rest
    assert max(s.advance(t).now.energy - rest for t in np.geomspace(1, 1000, 20)) < 1.05 * first


def test_rivers_rain_and_sources_close_their_budgets_in_both_shapes_and_resume(tmp_path):
    whole = run(RIVERS, tmp_path / "whole")
    for entered, gap in budget_gaps(whole):
        assert entered > 0.1
        assert gap < 1e-13
    assert_same_result(run(RIVERS, tmp_path / "gpu", "--shape", "gpu"), whole)
    parts = run(changed(RIVERS, time__end=20), tmp_path / "parts")
    for other in (2, None):
        case = save(changed(RIVERS, grid__subgrid=other), tmp_path / "other")
        assert "with subgrid 4" in ripa("run", case, "-o", parts, "--resume", status=2).stderr
    assert_same_result(run(RIVERS, tmp_path / "parts", "--resume"), whole)


def test_a_result_has_levels_volumes_and_wet_shares(tmp_path):
    """The west half of each cell's pixels is a ditch, but for a levee in the third."""
    ground = "abs(x - 19) < 1 ? 3 : x - 8*floor(x/8) < 4 ? -2 : 1"
    case = {
        "grid": {"x": [0, 40], "nx": 5, "y": [0, 16], "ny": 2, "subgrid": 8},
        "bottom": ground,
        "initial": {"surface": "x < 19 ? 0 : x < 32 ? -1.5 : -5", "theta": VARYING},
        "time": {"end": 1},
        "output": {"gauges": [{"name": f"at {x}", "x": x, "y": 8} for x in (17.5, 23)]},
    }
    out = run(case, tmp_path)
    found = {name: values[-1][0] for name, values in solution(out).items() if values.ndim == 3}
    assert found["surface"] == pytest.approx([0, 0, 0, -1.5, -2])
    assert found["h"] == pytest.approx([1, 1, 0.5, 0.25, 0])
    assert found["wet_share"] == pytest.approx([0.5, 0.5, 0.25, 0.5, 0])
    by_the_levee = [float(row["surface"]) for row in table(out / "gauges.csv")[-2:]]
    assert by_the_levee == pytest.approx([0, -1.5], abs=1e-9)
