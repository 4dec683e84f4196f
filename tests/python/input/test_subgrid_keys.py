"""The key grid.subgrid, and what is sampled on its pixels."""

import numpy as np
import pytest

from ripa import InputError
from support import Solver, changed, refusal, ripa, save, write_grid

CASE = {
    "grid": {"x": [0, 64], "nx": 8, "y": [0, 32], "ny": 4, "subgrid": 8},
    "bottom": "-1 - x/64",
    "initial": {"surface": 0, "theta": "1 + 1e-9*x"},
    "time": {"end": 1},
}


def survey(folder, values, size=1.0):
    y, x = ((np.arange(count) + 0.5) * size for count in values.shape)
    return write_grid(folder / f"{size}.nc", "b", values, "m", y=(y, "m"), x=(x, "m"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        *(({"grid__subgrid": bad}, "limit of 64") for bad in (65, 1e30, 0, -2, 2.5, "8", [8, 8])),
        *(({"scheme__name": name}, "use the scheme muscl") for name in ("upwind", "rusanov")),
        ({"grid__subgrid": True}, "bottom's file"),
        ({"grid__subgrid": 64, "grid__nx": 2000, "grid__ny": 2000}, "10 billion"),
        ({"grid__subgrid": 64, "grid__nx": 2**19, "grid__ny": 1}, "16777216"),
    ],
)
def test_a_subgrid_that_cannot_be_is_refused_by_name(tmp_path, changes, words):
    message = refusal(changed(CASE, **changes), tmp_path)
    assert "grid.subgrid" in message
    assert words in message


def test_a_bad_value_on_one_pixel_names_its_field_and_place(tmp_path):
    message = refusal(changed(CASE, bottom="1/(x - 20.5)"), tmp_path)
    assert "bottom" in message
    assert "pixel (20, 0) (x = 20.5" in message


def test_true_takes_the_finest_file_and_fine_cells_are_warned_of(tmp_path):
    layers = [survey(tmp_path, -np.ones((8, 16)), 4.0), survey(tmp_path, -np.ones((9, 9)), 2.0)]
    case = changed(CASE, grid__subgrid=True, bottom=layers)
    assert "4, which makes 32 x 16 pixels" in ripa("check", save(case, tmp_path)).stdout
    case = changed(CASE, grid={"subgrid": 4}, bottom=layers[0])
    assert "grid.nx = 4 and grid.ny = 2" in ripa("check", save(case, tmp_path)).stdout


@pytest.mark.parametrize(
    "grid",
    [
        {"nx": 27, "ny": 9, "subgrid": True},
        {"nx": 23, "ny": 8, "subgrid": True},
        {"x": [0.5, 192.5], "y": [0, 64], "nx": 24, "ny": 8, "subgrid": True},
        {"nx": 25, "ny": 8, "subgrid": 20},
    ],
)
def test_a_wall_of_one_pixel_keeps_its_crest_on_any_grid(tmp_path, grid):
    z = np.zeros((64, 200))
    z[:, 100] = 3
    case = CASE | {"grid": grid, "bottom": survey(tmp_path, z)}
    assert "on the pixels 0 to 3\n" in ripa("check", save(case, tmp_path)).stdout


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"grid__subgrid": 4}, "averaged to 4, which lowers narrow crests"),
        ({"grid": {"nx": 8, "subgrid": 8}}, "without grid.ny"),
        ({"grid": {"subgrid": True}}, "gains nothing"),
        ({"physics": {"manning": "0.03 + 1e-5*x*t"}}, "not on the pixels"),
        ({"physics": {"sources": [{"x": 19.5, "y": 19.5, "discharge": 1}]}}, "beyond the bank"),
    ],
)
def test_what_loses_the_pixels_detail_is_warned_of(tmp_path, changes, words):
    """The survey has a yard within one cell."""
    z = np.full((32, 64), -1.0)
    z[18:21, 18:21], z[19, 19] = 2, -0.5
    case = changed(
        CASE | {"bottom": [survey(tmp_path, z), {"value": -9, "combine": "max"}]}, **changes
    )
    assert words in ripa("check", save(case, tmp_path)).stdout


def test_layers_and_shapes_lie_on_the_pixels(tmp_path):
    """The house holds no cell's centre."""
    (tmp_path / "house.csv").write_text("x,y\n9,9\n11,9\n11,15\n9,15\n9,9\n")
    house = {"shapes": str(tmp_path / "house.csv"), "value": 16, "combine": "add"}
    expected = np.full((4, 8), -1.0)
    expected[1, 1] += 16 * 12 / 64
    s = Solver(CASE | {"bottom": [-1, house]})
    np.testing.assert_allclose(s["b"], expected)
    assert s["h"][1, 1] == pytest.approx(52 / 64)


def test_a_survey_of_several_strips_reaches_every_cell(tmp_path):
    z = np.random.default_rng(0).uniform(-2, -1, (2200, 2048))
    case = CASE | {"grid": {"nx": 256, "ny": 275, "subgrid": 8}, "boundary": "periodic"}
    for gaps in ({}, {"nodata": "nearest"}):
        s = Solver(case | {"bottom": survey(tmp_path, z) | gaps})
        np.testing.assert_allclose(s["b"], z.reshape(275, 8, 256, 8).mean((1, 3)), atol=1e-12)


def test_an_array_has_the_shape_of_the_pixels_or_of_the_cells():
    for shape in ((32, 64), (4, 8)):
        assert Solver(CASE | {"bottom": np.full(shape, -3.0)})["h"] == pytest.approx(3)
    with pytest.raises(InputError, match=r"the pixels \(ny, nx\) = \(32, 64\)"):
        Solver(CASE | {"bottom": np.zeros((16, 32))})


def test_a_function_is_taken_on_the_pixels():
    s = Solver(CASE | {"bottom": lambda x, y: np.where(x % 8 < 1, 7, -1)})
    assert s["b"] == pytest.approx(0)
    assert s["h"] == pytest.approx(7 / 8)


@pytest.mark.parametrize(
    ("water", "level", "h"),
    [
        ({"surface": "max(b, 0)"}, 0, 1),
        ({"h": "max(-b, 0)"}, 0, 1),
        ({"surface": "b"}, -2, 0),
        ({"h": 0.25}, -1.5, 0.25),
        ({"h": np.full((4, 8), 0.25)}, -1.5, 0.25),
        ({"surface": np.full((4, 8), 1.5)}, 1.5, 2),
        ({"surface": np.tile([0] * 4 + [1] * 4, (32, 8))}, 0, 1),
        ({"h": lambda x, y: 2.0 * (x % 8 < 4)}, 0, 1),
    ],
)
def test_the_first_water_is_a_level_or_a_volume(water, level, h):
    """Half of each cell is 2 m below 0, and half 1 m above."""
    ditches = {"bottom": "sin(pi*x/4) > 0 ? -2 : 1", "initial": water | {"theta": "1 + 1e-9*x"}}
    s = Solver(CASE | ditches)
    assert s["surface"] == pytest.approx(level)
    assert s["h"] == pytest.approx(h)


def test_uplift_and_a_new_bottom_move_a_cells_pixels_with_their_water():
    s = Solver(changed(CASE, bottom="sin(pi*x/4) > 0 ? -2 : 1", initial__uplift="x < 32 ? 0.5 : 0"))
    assert s["surface"][0] == pytest.approx([0.5] * 4 + [0] * 4)
    assert s["h"] == pytest.approx(1)
    s["b"] = np.full((4, 8), -1.5)
    assert s["surface"] == pytest.approx(-1)


def test_converge_keeps_the_pixels(tmp_path):
    case = changed(CASE, initial__surface="0.01*cos(pi*x/64)", time__end=5)
    rows = ripa("converge", save(case, tmp_path), "--levels", 3).stdout.splitlines()
    assert float(rows[-1].split()[5]) > 1.8
    odd = save(changed(case, grid__subgrid=3), tmp_path)
    assert "power of 2" in ripa("converge", odd, status=2).stderr
