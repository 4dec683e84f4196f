"""Links and sections from files, `classes`, rating tables, and what is wrong with any of them."""

import json

import numpy as np
import pytest

from support import changed, needs, refusal, ripa, run, save, solution, summary, table
from towns import TOWN, at, flow, link, ponds

WEST, EAST = at(48, 10), at(52, 10)
PIPE = link("pipe", WEST, EAST, culvert={"diameter": 0.6, "invert": [0.2, 0.1]})


def geojson(path, *features):
    """Each is its points and its attributes."""
    kinds = {2: "LineString", 3: "Polygon"}
    listed = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": kinds[np.ndim(points)], "coordinates": points},
        }
        for points, properties in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return str(path)


def across(y):
    return [[48, y], [52, y]]


@needs("gdal")
def test_links_from_a_file_are_those_written_out(tmp_path):
    written = [
        PIPE,
        link("=weir", at(48, 20), at(52, 20), weir={"crest": 1.5, "width": 4}),
        link("link 3", at(48, 30), at(52, 30), discharge=-0.5),
        link("P 7", at(48, 36), at(52, 36), discharge="level_from > 1.5 ? 0.25 : 0"),
        link("pipe2", at(48, 4), at(52, 4), culvert={"diameter": 0.9, "one_way": True}),
    ]
    assets = geojson(
        tmp_path / "assets.json",
        (across(10), {"NAME": "pipe", "Diameter": 0.6, "invert_fro": 0.2, "invert_to": "0.1"}),
        (across(20), {"NAME": "=weir", "crest": 1.5, "width": 4, "Diameter": 0}),
        (across(30), {"discharge": -0.5}),
    )
    pump = {"ref": "P 7", "on_cm": 150, "rate": 0.25}
    pumps = geojson(tmp_path / "pumps.json", (across(36), pump))
    (tmp_path / "pipes.csv").write_text(
        "name,x,y,D (mm),flap\npipe2,48,4,900,yes\npipe2,52,4,900,yes\n"
        "far,500,4,900,no\nfar,52,4,900,no\n"
    )
    from_files = [
        {"shapes": assets},
        {"shapes": pumps, "name_column": "ref", "discharge": "level_from > on_cm ? rate : 0"},
        {
            "shapes": str(tmp_path / "pipes.csv"),
            "culvert": {"diameter": "D (mm)", "one_way": "flap"},
        },
    ]
    case = ponds((2, 1), written, time__end=5)
    right = table(run(case, tmp_path / "written") / "flows.csv")
    case = changed(case, physics__links=from_files)
    found = table(run(case, tmp_path / "read") / "flows.csv")
    assert [row["name"] for row in found] == [row["name"] for row in right]
    assert found[2]["name"] == "'=weir"
    volumes = [[float(row["volume"]) for row in rows] for rows in (found, right)]
    assert volumes[0] == pytest.approx(volumes[1], rel=1e-9)
    assert min(np.abs(volumes[0][-5:])) > 1
    done = ripa("check", save(case, tmp_path))
    assert '"far" has one end outside the grid' in done.stdout
    assert "invert_fro" in done.stdout


@needs("gdal")
def test_a_feature_of_two_kinds_needs_its_law_named(tmp_path):
    main = geojson(tmp_path / "main.json", (across(10), {"discharge": 0.1, "diameter": 0.8}))
    assert "more than one of a culvert" in refusal(ponds((2, 1), [{"shapes": main}]), tmp_path)
    box = {"shapes": main, "culvert": {"width": 1, "height": 0.5, "manning": 0}}
    found = flow(run(ponds((2, 1), [box], time__end=1e-6), tmp_path), "link 1")
    assert found[0] == pytest.approx(0.5 * (2 * 9.81 / 1.5) ** 0.5, rel=0.01)


def test_links_that_fail_to_flow_are_named_at_the_end(tmp_path):
    links = [
        changed(PIPE, culvert__invert=33),
        link("dry pump", at(50, 30), EAST, discharge=1),
        link("good pump", WEST, EAST, discharge=0.1),
    ]
    warnings = "\n".join(summary(run(ponds((2, 1), links, time__end=2), tmp_path))["warnings"])
    assert '("pipe"): both its inverts lie 33 m or more above the ground' in warnings
    assert '1 never moved any water ("pipe")' in warnings
    assert '("dry pump"): moved 0 of the 2 m3' in warnings
    assert "good pump" not in warnings


def test_headings_may_state_units(tmp_path):
    (tmp_path / "pipe.csv").write_text(
        "x;y;Diameter (mm);Invert from (cm);invert_to_m;length (ft)\n"
        "48;10;900;150;1,25;100\n52;10;900;150;1;100\n"
    )
    done = ripa("check", save(ponds((2, 1), [{"shapes": "pipe.csv"}]), tmp_path))
    assert "pipe of 0.9 x 0.9 m, 30.48 m long, n = 0.013, inverts 1.5 and 1.25" in done.stdout
    assert '"invert_to_m" changes within a shape at line 3' in done.stdout


def test_a_row_is_no_line(tmp_path):
    (tmp_path / "pipes.csv").write_text("x1,y1,x2,y2,diameter\n48,10,52,10,1\n48,20,52,20,1\n")
    assert '"x2" is a second place' in refusal(ponds((2, 1), [{"shapes": "pipes.csv"}]), tmp_path)


@needs("gdal")
def test_two_pipes_are_no_link(tmp_path):
    shape = {"type": "MultiLineString", "coordinates": [across(10), across(20)]}
    pipes = {"type": "Feature", "geometry": shape, "properties": {"diameter": 1}}
    (tmp_path / "pipes.geojson").write_text(json.dumps(pipes))
    assert "do not follow" in refusal(ponds((2, 1), [{"shapes": "pipes.geojson"}]), tmp_path)


def test_sections_from_a_table(tmp_path):
    (tmp_path / "lines.csv").write_text("name,x,y\nup,20,0\nup,20,40\ndown,20,40\ndown,20,0\n")
    case = ponds((2, 1), [PIPE], time__end=10)
    case["output"]["sections"].append({"shapes": str(tmp_path / "lines.csv")})
    out = run(case, tmp_path)
    assert flow(out, "up").max() > 0.1
    assert flow(out, "up").tolist() == flow(out, "mid").tolist() == (-flow(out, "down")).tolist()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"to": at(152, 10)}, 'links[0].to: "pipe" lies outside the grid'),
        ({"from": None}, "links[0].from: this key is missing"),
        ({"culvert": None}, '"pipe" must have one of "discharge", "culvert" and "weir"'),
        ({"discharge": 1}, '"pipe" must have one of'),
        ({"culvert__width": 2}, '"pipe" must have either a "diameter", or'),
        ({"culvert__diameter": 600}, "plainly in millimetres"),
        ({"culvert__manning": 70}, "not Strickler's"),
        ({"culvert__diameter": -1}, "culvert.diameter: must be positive"),
        ({"culvert__diameter": "D"}, "only a file"),
        ({"culvert__invert": [1, 2, 3]}, "must be one level, or two"),
        ({"culvert": None, "weir": {"width": 3}}, '"pipe" lacks a size'),
        ({"culvert": None, "discharge": "level_up"}, "use t, level_from, level_to, running"),
        ({"culvert": None, "discharge": "level_to" + "+(1" * 40 + ")" * 40}, "limit of 32"),
        ({"warming": 5}, "needs to know what a degree is"),
        ({"name": "mid"}, 'are named "mid"'),
    ],
)
def test_a_bad_link_is_refused(tmp_path, changes, words):
    assert words in refusal(ponds((2, 1), [changed(PIPE, **changes)]), tmp_path)


def test_a_doubtful_link_or_section_is_named(tmp_path):
    links = [changed(PIPE, culvert__invert=[0, -0.4]), link("loop", WEST, WEST, discharge=1)]
    case = ponds((2, 1), links)
    case["output"]["sections"].append({"name": "dot", "line": [[10, 10], [10.1, 10.1]]})
    warnings = ripa("check", save(case, tmp_path)).stdout
    assert '("pipe"): its invert, at -0.4 m, lies below the ground at its "to" end' in warnings
    assert 'at its "from" end' not in warnings
    assert '("loop"): both ends lie in the same cells' in warnings
    assert '"dot" passes between no two cells' in warnings
    case["output"]["sections"][1]["line"] = [[200, 0], [200, 40]]
    assert '"dot" has no length on the grid' in refusal(case, tmp_path)


def land_use(folder):
    """Four pixels to a cell, and two cells."""
    header = "ncols 4\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
    (folder / "use.asc").write_text(header + "11 11 11 255\n11 11 42 42\n")
    return str(folder / "use.asc")


def with_bottom(bottom):
    return {
        "grid": {"x": [0, 4], "nx": 2, "y": [0, 2], "ny": 1},
        "bottom": bottom,
        "initial": {"h": 1},
        "time": {"end": 0},
    }


@pytest.mark.parametrize(
    "classes",
    [
        {"11": 1, "42": 2, "255": 7},
        [[42, 2], [11.0, 1], ["default", 7]],
        "use,Code,height\nWater,11,1\nForest,42,2\nNone,255,7\n",
        "code,use,height (cm)\n11,Water,100\n42,Evergreen forest,200\n255,None,700\n",
    ],
)
def test_pixels_are_classified_before_they_are_averaged(tmp_path, classes):
    if isinstance(classes, str):
        (tmp_path / "classes.csv").write_text(classes)
        classes = str(tmp_path / "classes.csv")
    out = run(with_bottom({"file": land_use(tmp_path), "classes": classes}), tmp_path)
    assert solution(out)["b"].ravel() == pytest.approx([1, 3])


@needs("gdal")
def test_shapes_are_classified_by_words(tmp_path):
    squares = [[[[x, 0], [x + 2, 0], [x + 2, 2], [x, 2], [x, 0]]] for x in (0, 2)]
    path = geojson(
        tmp_path / "use.json", (squares[0], {"use": "Park"}), (squares[1], {"use": "main road "})
    )
    (tmp_path / "classes.csv").write_text("use;n;height\npark;0,05;2\nmain road;0,02;3\n")
    classes = {"file": str(tmp_path / "classes.csv"), "column": "height"}
    layer = {"shapes": path, "attribute": "use", "classes": classes}
    assert solution(run(with_bottom([0, layer]), tmp_path))["b"].ravel().tolist() == [2, 3]
    message = refusal(with_bottom([0, layer | {"classes": {"7": 1}}]), tmp_path)
    assert 'use.json: shape 1: has the code "Park", which "classes" lacks' in message


@pytest.mark.parametrize(
    ("classes", "words"),
    [
        ({"11": 1, "255": 2}, 'use.asc: has the code "42", which "classes" lacks'),
        ({"11": 1, "11.0": 2}, "is listed twice"),
        ({}, "bottom.classes: is empty"),
        ({"11": "rough"}, "bottom.classes.11: must be a number"),
    ],
)
def test_bad_classes_are_refused(tmp_path, classes, words):
    case = with_bottom({"file": land_use(tmp_path), "classes": classes})
    assert words in refusal(case, tmp_path)


def test_a_rating_table_goes_by_its_headings(tmp_path):
    (tmp_path / "rating.csv").write_text("Stage (cm),Flow (l/s)\n10,0\n40,10000\n80,40000\n")
    case = changed(TOWN, time__end=2)
    rating = {"file": str(tmp_path / "rating.csv"), "offset": 0.1}
    read = run(changed(case, boundary__east__rating=rating), tmp_path / "read")
    assert solution(read)["h"] == pytest.approx(solution(run(case, tmp_path))["h"], abs=1e-7)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rating": [[0, 1]]}, "must have from 2"),
        ({"rating": [[0, 1], [5, 0.5]]}, "5 m3/s at 0.5 m follows 0 at 1"),
        ({"rating": [[-1, 0], [5, 1]]}, "counts what flows out"),
        ({"value": 1}, '"rating" sets the level'),
    ],
)
def test_a_bad_rating_is_refused(tmp_path, changes, words):
    side = TOWN["boundary"]["east"] | changes
    assert words in refusal(changed(TOWN, boundary__east=side), tmp_path)
