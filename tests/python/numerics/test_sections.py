"""Sections, and the rating curve at the end of their river."""

import numpy as np
import pytest

from support import changed, run, solution
from towns import TOWN, flow, ponds


def random_loop(rng, middle, reach):
    """Anticlockwise, so that what leaves counts positive."""
    angles = np.sort(rng.uniform(0, 2 * np.pi, 12))
    loop = middle + reach * rng.uniform(0.3, 1, (12, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    return np.r_[loop, loop[:1]]


def within(loop, fields):
    x, y = np.meshgrid(fields["x"], fields["y"])
    inside = np.zeros(x.shape, bool)
    for (x0, y0), (x1, y1) in zip(loop[:-1], loop[1:], strict=True):
        inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


def loss_within(loop, fields, counted=True):
    area = np.diff(fields["x"][:2]) * np.diff(fields["y"][:2])
    return ((fields["h"][0] - fields["h"][-1]) * area * within(loop, fields) * counted).sum()


def sections_along(loops):
    return [{"name": str(n), "line": loop.tolist()} for n, loop in enumerate(loops)]


def test_what_leaves_a_loop_is_what_it_loses(tmp_path):
    rng = np.random.default_rng(1)
    loops = [random_loop(rng, rng.uniform([20, 10], [80, 30]), 30) for _ in range(20)]
    case = ponds((2, -1), [], bottom="0.5*sin(x/3)*cos(y/2) + 0.3*sin(x*y)", time__end=8)
    out = run(changed(case, output__sections=sections_along(loops)), tmp_path)
    passed = np.array([flow(out, str(n), "volume")[-1] for n in range(20)])
    assert passed == pytest.approx([loss_within(loop, solution(out)) for loop in loops], abs=1e-10)
    assert passed.min() < -10 < 10 < passed.max()


def test_so_it_is_over_the_edge_of_a_nest(tmp_path):
    rng = np.random.default_rng(2)
    loops = [random_loop(rng, rng.uniform([60, 35], [105, 55]), 30) for _ in range(20)]
    case = changed(
        TOWN,
        initial__surface="x < 80 ? 2.5 : 1.5",
        physics__rain=0,
        physics__infiltration__green_ampt__conductivity=0,
        physics__links=[own | {"discharge": "0*level_to"} for own in TOWN["physics"]["links"][:1]],
        time__end=5,
        output__sections=sections_along(loops),
    )
    out = run(case, tmp_path)
    coarse, fine = solution(out), solution(out / "nests/a")
    bare = ~within(np.array([[60, 30], [105, 30.1], [105, 60], [60, 60.1], [60, 30]]), coarse)
    lost = [loss_within(loop, coarse, bare) + loss_within(loop, fine) for loop in loops]
    assert [flow(out, str(n), "volume")[-1] for n in range(20)] == pytest.approx(lost, abs=1e-9)
    assert flow(out, "0", "time").tolist()[-1] == 5


def river(rating, **changes):
    lines = {
        "square": [[100, 0], [100, 20]],
        "centres": [[102.5, 2.5 - 5], [127.5, 27.5 - 5]],
        "back": [[60, 25], [10, 12], [90, -3]],
        "side": [[200, 0], [200, 20]],
    }
    case = {
        "grid": {"x": [0, 200], "nx": 40, "y": [0, 20], "ny": 4},
        "bottom": "0.001*(200 - x) + 0.4*(y > 10)",
        "initial": {"h": 0},
        "boundary": {
            "west": {"type": "discharge", "total": 20},
            "east": {"type": "level", "rating": rating},
        },
        "physics": {"manning": 0.03},
        "time": {"end": 2500},
        "output": {
            "gauge_every": 50,
            "sections": [{"name": name, "line": line} for name, line in lines.items()],
        },
    }
    return changed(case, **changes)


@pytest.mark.parametrize(
    ("rating", "level"),
    [
        ([[0, 0], [10, 1], [30, 1.8]], 1.4),
        ([[0, 2], [1e4, 2]], 2),  # a lake
        ([[19, 0], [19.5, 1], [20.5, 2]], 1.5),  # nearly a pump
        ([[2, 1], [11, 1.5]], 2),  # beyond its last point
    ],
)
def test_a_river_settles_on_its_rating(tmp_path, rating, level):
    start = {"surface": 1.45} if rating[0][0] > 10 else {"h": 0}
    out = run(
        river(rating, initial=start, time__end=15000 if "surface" in start else 2500), tmp_path
    )
    # Near the curve: within a centimetre, or where it is steep, 0.2 % of the discharge.
    (q0, z0), (q1, z1) = rating[-2:]
    near = max(0.01, 0.002 * 20 * (z1 - z0) / (q1 - q0))
    assert solution(out)["surface"][-1, :, -1] == pytest.approx(level, abs=near)
    for name in ("square", "centres", "back", "side"):
        sign = -1 if name == "back" else 1
        assert flow(out, name)[-5:] == pytest.approx(20 * sign, rel=2e-3), name
    assert flow(out, "side").min() >= 0


def test_a_pool_below_the_rating_keeps_its_water(tmp_path):
    """Beyond a bank from the river."""
    case = river([[0, 1], [20, 2]], bottom="abs(y - 12.5) < 2.5 ? 9 : 0", initial={"surface": 0.8})
    case["boundary"]["west"]["range"] = [0, 10]
    last = solution(run(case, tmp_path))["surface"][-1, :, -1]
    assert last[:2] == pytest.approx(2, abs=0.01)
    assert last[3] == pytest.approx(0.8, abs=1e-12)
