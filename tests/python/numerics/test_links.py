"""Links, against their laws as the textbooks give them."""

import json
import math
import shutil

import numpy as np
import pytest

import ripa as module
from nesting import assert_same_levels
from support import ROOT, changed, column, needs, ripa, run, solution
from towns import TOWN, at, flow, link, ponds

G = 9.81
WEST, EAST = at(48, 20), at(52, 20)
AREA = 48 * 40


def levels_of(folder, name, first):
    """The ponds' mean levels, from the volume that has passed."""
    passed = flow(folder, name, "volume") / AREA
    return first[0] - passed, first[1] + passed


def full_flow(area, perimeter, fall, length=10, manning=0.013):
    friction = 2 * G * manning**2 * length / (area / perimeter) ** (4 / 3)
    return area * np.sqrt(2 * G * fall / (1.5 + friction))


def weir_flow(head, tail):
    return 1.705 * 3 * head**1.5 * (1 - (np.maximum(tail, 0) / head) ** 1.5) ** 0.385


BOX = {"width": 1.5, "height": 0.8, "invert": 0, "length": 10}
PIPE = {"diameter": 1, "invert": 0, "length": 10}
WEIR = {"crest": 2, "width": 3}
LAWS = {
    "drowned box": ((3, 2), {"culvert": BOX}, lambda a, b: full_flow(1.2, 4.6, a - b)),
    "drowned pipes, backward": (
        (2, 3),
        {"culvert": PIPE | {"barrels": 2}},
        lambda a, b: -2 * full_flow(math.pi / 4, math.pi, b - a),
    ),
    "free weir": ((2.6, 1), {"weir": WEIR}, lambda a, b: weir_flow(a - 2, 0)),
    "drowned weir": ((3, 2.4), {"weir": WEIR}, lambda a, b: weir_flow(a - 2, b - 2)),
    "formula": (
        (3, 2),
        {"discharge": "2*sqrt(level_from - level_to)"},
        lambda a, b: 2 * (a - b) ** 0.5,
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_link_follows_its_law(tmp_path, name):
    """By the ponds' mean levels, over their seiches. By gauges in the mouths between records.
    And a step that is cut short to land on a record makes no spike."""
    first, law, right = LAWS[name]
    case = ponds(first, [link("a", at(48, 21), at(52, 21), **law)], output__every=7)
    case["output"]["gauges"] = [at(47, 21, name="from"), at(53, 21, name="to")]
    out = run(case, tmp_path)
    ratios = (flow(out, "a") / right(*levels_of(out, "a", first)))[20:]
    assert ratios.mean() == pytest.approx(1, abs=0.02)
    gauged = [flow(out, end, "surface", "gauges.csv") for end in ("from", "to")]
    found = flow(out, "a")
    assert np.delete(found / right(*gauged), [0, 1, *range(7, 99, 7), 100]) == pytest.approx(
        1, abs=0.02
    )
    assert found[7:99:7] == pytest.approx((found[6:98:7] + found[8:100:7]) / 2, rel=0.02)
    west = solution(out)["h"][-1, :, :25].sum() * 4
    assert west + flow(out, "a", "volume")[-1] == pytest.approx(first[0] * AREA, rel=1e-13)


def first_flows(tmp_path, culvert, heads, tails):
    """Of one very short step, with a row of two cells for each pair of levels."""
    rows = len(heads)
    rise = "{0} + ({1} - {0})*floor(y)/" + str(rows - 1)
    case = ponds(
        [f"({rise.format(v[0], v[-1])})" for v in (heads, tails)],
        [
            link(str(j), at(25, j + 0.5, radius=0), at(75, j + 0.5, radius=0), culvert=culvert)
            for j in range(rows)
        ],
        grid={"x": [0, 100], "nx": 50, "y": [0, rows], "ny": rows},
        bottom="abs(x - 50) < 2 ? 20 : -3",
        time={"end": 1e-7},
    )
    return column(run(case, tmp_path) / "flows.csv", "discharge")[1 : rows + 1]


def headwater_of_inlet(is_round, flows, slope):
    """HDS-5's equations, in its own units, over the height of 1 m. NaN in its transition."""
    x = 1.811 * flows / (math.pi / 4 if is_round else 1)
    angle = np.linspace(0.01, 6, 5000)
    area, top = (angle - np.sin(angle)) / 8, np.sin(angle / 2)
    energy = (1 - np.cos(angle / 2)) / 2 + area / top / 2
    free = np.interp(flows, np.sqrt(G * area**3 / top), energy) + 0.0098 * x**2
    free, c, y = (free, 0.0398, 0.67) if is_round else (0.515 * x**0.667, 0.0375, 0.79)
    return np.where(x < 3.5, free, np.where(x > 4, c * x**2 + y - slope / 2, np.nan))


@pytest.mark.parametrize("opening", [{"diameter": 1}, {"width": 1, "height": 1}])
def test_a_steep_culvert_has_inlet_control(tmp_path, opening):
    heads = np.linspace(0.05, 2.5, 50)
    flows = first_flows(tmp_path, opening | {"invert": [0, -2], "length": 20}, heads, [-2.9])
    right = headwater_of_inlet("diameter" in opening, flows, 0.1)
    known = np.isfinite(right)
    assert known.sum() > 40
    assert right[known] == pytest.approx(heads[known], rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_a_culvert_has_no_jump_between_its_regimes(tmp_path, seed):
    rng = np.random.default_rng(seed)
    culvert = {"diameter": 1} if seed % 2 else {"width": rng.uniform(0.5, 3), "height": 1}
    culvert |= {"invert": [0, rng.uniform(-0.3, 0.1)], "length": rng.uniform(5, 80)}
    culvert |= {"manning": rng.uniform(0.01, 0.03)}
    rising = first_flows(tmp_path / "head", culvert, np.linspace(0, 3, 600), [-1])
    assert rising[0] == 0
    assert np.diff(rising).min() / rising[-1] > -1e-3
    assert np.diff(rising).max() / rising[-1] < 0.01
    drowning = first_flows(tmp_path / "tail", culvert, [1.3] * 600, np.linspace(-1, 1.29, 600))
    assert drowning[-1] < 0.2 * drowning[0]
    assert np.abs(np.diff(drowning**2)).max() < 0.02 * drowning[0] ** 2
    assert drowning.max() < 1.1 * drowning[0]


@pytest.mark.parametrize("dt", [0.01, 1, 30, 1e4])
def test_ponds_come_level_without_a_swing_at_any_step(tmp_path, dt):
    """Each pond is one cell, so no wave limits the step. Two culverts share those cells."""
    case = ponds(
        (3, 1),
        [link(name, at(5, 5), at(25, 5), culvert=BOX) for name in "ab"],
        grid={"x": [0, 30], "nx": 3, "y": [0, 10], "ny": 1},
        bottom="abs(x - 15) < 5 ? 20 : 0",
        initial={"surface": "x < 15 ? 3 : 1"},
        time={"end": max(40, 5 * dt), "dt": dt},
        output={"sections": [{"name": "wall", "line": [[10, 0], [10, 10]]}]},
    )
    out = run(case, tmp_path)
    assert flow(out, "a").min() > -1e-12
    assert flow(out, "a", "volume").max() < 50 + 1e-11
    assert solution(out)["h"][-1, 0, ::2] == pytest.approx(2, abs=1e-3)


def test_a_pump_stops_at_its_switch_and_a_flap_lets_nothing_back(tmp_path):
    links = [
        link("pump", at(24, 20, radius=27.5), at(80, 20), discharge="level_from > 1.9 ? 4 : 0"),
        link("flap", WEST, EAST, culvert=BOX | {"one_way": True}),
    ]
    out = run(ponds((2, 3), links), tmp_path)
    assert flow(out, "pump")[:47] == pytest.approx(4, rel=1e-12)
    assert flow(out, "pump", "volume")[-1] == pytest.approx(0.1 * AREA, rel=1e-3)
    assert not flow(out, "flap").any()


def test_a_pump_runs_between_two_levels(tmp_path):
    """The sump gains 1 m3/s and the pump takes 3, so 0.05 m fill in 96 s and empty in 48."""
    sump = at(24, 20, radius=27.5)
    links = [
        link("feed", at(80, 20), sump, discharge=1),
        link("pump", sump, at(80, 30), discharge="level_from > (running ? 2 : 2.05) ? 3 : 0"),
    ]
    out = run(ponds((2, 3), links, time__end=400), tmp_path)
    turns = np.flatnonzero(np.diff(flow(out, "pump") > 1.5))
    assert turns == pytest.approx([96, 144, 240, 288, 384], abs=3)


def test_a_pump_takes_no_more_than_there_is_and_lands_it_gently(tmp_path):
    links = [link("pump", at(24, 20, radius=27.5), at(81, 21), discharge="t > 5 ? 20 : 0")]
    out = run(ponds((0.05, -1), links, time__end=30, output__maxima=True), tmp_path)
    fields = solution(out)
    assert fields["h"].min() >= 0
    assert 0.75 < flow(out, "pump", "volume")[-1] / (0.05 * AREA) < 1 + 1e-13
    assert flow(out, "pump")[7] == pytest.approx(20)
    critical = (20**2 / 8**2 / G) ** (1 / 3)  # over the four faces of its cell
    assert np.nanmax(fields["max_speed"]) < 3 * math.sqrt(G * critical)


def test_a_formula_without_a_value_stops_the_run_and_is_named(tmp_path):
    gate = link("gate", WEST, EAST, discharge="sqrt(level_from - level_to)")
    (tmp_path / "case.json").write_text(json.dumps(ponds((1, 2), [gate])))
    done = ripa("run", tmp_path / "case.json", "-o", tmp_path / "out", status=4)
    assert '("gate"): its discharge is not finite' in done.stderr


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return run(TOWN, tmp_path_factory.mktemp("town"))


def test_the_budgets_close_within_and_between_levels(town):
    for name in ("mass", "heat", "dye", "salt", "infiltrated"):
        total, entered = (column(town / "budget.csv", key) for key in (name, f"{name}_in"))
        assert np.abs(total - total[0] - entered).max() < 1e-13 * total.max(), name
    for own in TOWN["physics"]["links"]:
        assert np.abs(flow(town, own["name"], "volume")).max() > 0.1, own["name"]
    assert flow(town, "in", "volume")[-1] == pytest.approx(3 * 17.5, rel=1e-12)


def test_a_plant_warms_and_doses_what_it_pumps_and_nothing_else(tmp_path):
    """Without rain or sides, all the heat and salt that enter are the plant's."""
    plant = link("plant", at(90, 45), at(130, 45), discharge=2, warming=8, tracers={"salt": 30})
    case = changed(
        TOWN,
        initial={"surface": 2, "temperature": 15},
        tracers__salt__initial=0,
        boundary__west__total=0,
        boundary__east__rating=[[0, 9], [1, 10]],
        physics__rain=0,
        physics__infiltration__green_ampt__conductivity=0,
        physics__links=[plant, link("idle", WEST, EAST, discharge="0*level_to")],
        time__end=5,
    )
    out = run(case, tmp_path)
    heat, salt, dye = (column(out / "budget.csv", name) for name in ("heat", "salt", "dye"))
    assert salt[-1] == pytest.approx(10 * 30, rel=1e-4)
    assert heat[-1] - heat[0] == pytest.approx(10 * (8 * -2e-3 + 30 * 8e-4), rel=1e-3)
    assert dye[-1] == pytest.approx(dye[0], rel=1e-6)
    fields = solution(out)
    warmth = fields["temperature"][-1][fields["h"][-1] > 0.01]
    assert 15 - 1e-6 < warmth.min() < 16 < warmth.max() < 23


def test_a_resumed_town_has_the_same_bits(town, tmp_path):
    run(changed(TOWN, time__end=10), tmp_path)
    assert_same_levels(run(TOWN, tmp_path, "--resume"), town)
    other = changed(TOWN, time__end=25)
    other["physics"]["links"][2]["culvert"]["diameter"] = 1.2
    (tmp_path / "case.json").write_text(json.dumps(other))
    done = ripa("run", tmp_path / "case.json", "-o", tmp_path / "out", "--resume", status=2)
    assert "physics.links[2]" in done.stderr


def test_where_a_batch_ends_changes_no_bit(town, tmp_path):
    assert_same_levels(run(changed(TOWN, output__checkpoint_every=0.7), tmp_path), town)


def test_the_sample_of_format_5_resumes(tmp_path):
    shutil.copytree(ROOT / "tests/formats/5", tmp_path, dirs_exist_ok=True)
    longer = changed(json.loads((tmp_path / "case.json").read_text()), time__end=4)
    resumed, whole = run(longer, tmp_path, "--resume"), run(longer, tmp_path / "whole")
    for name in ("time", "discharge", "volume"):
        assert flow(resumed, "a", name) == pytest.approx(flow(whole, "a", name), rel=1e-3)


@needs("figures")
def test_flows_are_drawn_and_opened(town, tmp_path):
    for name in ("across", "weir"):
        ripa("plot", town, "--flow", name, "-o", tmp_path / f"{name}.png")
    assert (tmp_path / "across.png").read_bytes() != (tmp_path / "weir.png").read_bytes()
    assert 'no section or link "dam"' in ripa("plot", town, "--flow", "dam", status=2).stderr
    flows = module.open(town).flows
    assert list(flows.columns) == ["time", "name", "discharge", "volume"]
    assert list(flows.name[:3]) == ["across", "west", "in"]
