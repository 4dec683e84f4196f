"""Cases as people write them, good and bad."""

import json
import re
import resource
import subprocess
import sys

import jsonschema
import numpy as np
import pytest

from ripa import InputError
from support import BUSY, FLOOD, ROOT, Solver, changed, config, ripa, run, save, solution

PLAIN = {"grid": {"x": [0, 1], "nx": 10}, "initial": {"h": 1}, "time": {"end": 0}}
SCHEMA = json.loads((ROOT / "docs" / "case.schema.json").read_text())
DEGREES = {"reference": 20, "theta_per_degree": -2e-4}
UPWIND = {"name": "upwind"}

# The changes, words that the message must hold, and whether a schema can see the fault.
BAD = [
    ({"grid__nz": 3}, ["grid.nz", "unknown", '"nx"'], True),
    ({"Gravity": 1}, ['did you mean "gravity"'], True),
    ({"grid__nx": "10"}, ["grid.nx", "number, not a string"], True),
    ({"grid__nx": 2.5}, ["grid.nx", "whole"], True),
    ({"grid__nx": 0}, ["grid.nx", "positive"], True),
    ({"grid__nx": 10**9}, ["grid.nx", "limit"], True),
    ({"grid__x": [1, 0]}, ["grid.x[1]", "increase"], False),
    ({"grid__y": [0, 1]}, ["grid.ny", "missing"], False),
    ({"grid": None}, ["grid", "missing"], False),
    ({"time": None}, ["time.end", "missing"], True),
    ({"time__end": -1}, ["time.end"], True),
    ({"time__end": "3 months"}, ["time.end", "days"], False),
    ({"time__end": "10 m"}, ["time.end", "min"], False),
    ({"time__end": "10"}, ["time.end", "36 h"], False),
    ({"time__end": "2024-03-01"}, ["time.end", "time.start"], False),
    ({"time__start": "01/02/2024"}, ["time.start", "2024-02-29T"], False),
    ({"time": {"start": "2024-03-02", "end": "2024-03-01"}}, ["time.end", "before"], False),
    ({"boundary__west": {"type": "level", "value": [[1, 0], [0, 0]]}}, ["value[1]", "sort"], False),
    ({"boundary__west": {"type": "level", "value": [[1]]}}, ["value[0]", "time and a value"], True),
    ({"physics__wind": {"u": 1, "drag": "garrat"}}, ["wind.drag", '"garratt"'], True),
    ({"physics__wind": {"drag": 0.001}}, ["wind.drag", "nothing to act on", "u, v"], False),
    ({"physics__wind": {"v": 1}}, ["physics.wind.v", "1D"], False),
    ({"physics__no_slip": True}, ["physics.no_slip", "viscosity"], False),
    ({"physics__viscosity": "x - 0.5"}, ["physics.viscosity", "positive or zero"], False),
    ({"physics__relaxation": [{"theta": 1}]}, ["relaxation[0].time", "rate"], True),
    ({"physics__relaxation": {"u": 0, "time": 1, "rate": 1}}, ["relaxation.time", "remove"], True),
    ({"physics__relaxation": {"time": 1}}, ["relaxation.time", "theta, surface"], False),
    ({"physics__entrainment": {"time": 1, "theta": 1}}, ["entrainment", "depth"], True),
    ({"physics__heat_flux": 100}, ["physics.heat_flux", "theta_per_degree"], False),
    ({"physics__air_pressure": 1013}, ["physics.air_pressure", "hPa"], False),
    ({"physics__air_pressure": "990 + t"}, ["physics.air_pressure", "hPa"], False),
    ({"physics__heating": {"series": "t", "cycle": 1}}, ["heating.cycle", "table"], False),
    ({"physics__heating": {"formula": "t", "every": 0}}, ["heating.every", "positive"], True),
    ({"initial__temperature": 20}, ["initial.temperature", "theta_per_degree"], False),
    ({"temperature": DEGREES, "initial__temperature": 293}, ["temperature", "kelvin"], False),
    ({"temperature": DEGREES | {"theta_per_degree": 0}}, ["theta_per_degree", "not be 0"], False),
    ({"output__fields": ["vorticity"]}, ["output.fields[0]", "1D"], False),
    ({"output__fields": ["sped"]}, ["output.fields[0]", '"speed"'], True),
    ({"time__cfl": 1.5}, ["time.cfl"], True),
    ({"initial__h": None}, ["initial.h", "surface"], True),
    ({"initial__surface": 1}, ["initial.surface", "remove"], True),
    ({"initial__h": True}, ["initial.h", "formula"], True),
    ({"initial__h": "1 +"}, ["initial.h", "formula"], False),
    ({"initial__h": "x = 0 ? 1 : 2"}, ["=="], False),
    ({"initial__h": "1,5"}, ["1.5"], False),
    ({"initial__h": "1 + y"}, ['"y"', "unknown"], False),
    ({"initial__h": "sinn(x)"}, ['"sin"'], False),
    ({"initial__h": "sqrt(x - 0.5)"}, ["initial.h", "not finite", "cell 0"], False),
    ({"initial__h": "0.5 - x"}, ["initial.h", "cell 5", "positive"], False),
    ({"initial__theta": 0}, ["initial.theta", "positive"], False),
    ({"initial__v": 1}, ["initial.v", "1D"], False),
    ({"initial__h": "x < 0.5", "scheme": UPWIND}, ["dry land", "muscl"], False),
    ({"scheme__name": "centered"}, ['"centred"'], True),
    ({"scheme": UPWIND | {"alpha": 4}}, ["scheme.alpha", "g/2 = 4.905"], False),
    ({"scheme": UPWIND | {"beta": 0.5}}, ["scheme.beta", "theorem"], True),
    ({"scheme": UPWIND | {"gamma": 2.5}}, ["scheme.gamma", "theorem"], True),
    ({"scheme": UPWIND, "physics__manning": 0.03}, ["physics.manning", "muscl"], False),
    ({"scheme": UPWIND, "boundary": "open"}, ["boundary", "muscl"], False),
    ({"boundary__west": "periodic"}, ["periodic", "both"], False),
    ({"boundary__west": "level"}, ["boundary.west.value", "series"], True),
    (
        {"boundary__west": {"type": "level", "value": "log(t)"}},
        ["boundary.west.value", "t = 0"],
        False,
    ),
    ({"physics__relaxation": {"theta": 1}}, ["physics.relaxation.time"], True),
    ({"physics__manning": "-x"}, ["physics.manning", "positive"], False),
    ({"bottom": {"file": "missing.tif"}}, ["bottom", "missing.tif", "path"], False),
    ({"bottom": {"file": "/vsizip/a.zip/b.tif"}}, ["local files"], False),
    ({"constants__x": 1}, ["constants.x", "taken"], False),
    ({"output__gauges": [{"name": "a", "x": 2}]}, ["output.gauges[0]", "outside"], False),
    ({"output__gauges": [{"name": "a", "x": 1}] * 2}, ["two gauges"], False),
    ({"output": {"every": 1, "times": [1]}}, ["output.times"], True),
]


@pytest.mark.parametrize(("changes", "words", "structural"), BAD, ids=lambda value: str(value)[:40])
def test_bad_cases_are_refused(changes, words, structural):
    case = changed(PLAIN, **changes)
    with pytest.raises(InputError) as refusal:
        Solver(case)
    for word in words:
        assert word in str(refusal.value)
    assert not structural or not jsonschema.Draft202012Validator(SCHEMA).is_valid(case)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{\n  "gravity": 1\n  "title": "é"}', "line 3, column 3"),
        ('{"title": "é", }', "line 1, column 14: a comma"),
        ('{"gravity": 1} extra', "line 1, column 16"),
        ('{"gravity": 1, "gravity": 2}', "gravity: duplicate key"),
        ('{"title": "open', "does not end"),
        ("[1]", "must be an object"),
        ("", "ends too soon"),
    ],
)
def test_malformed_json_is_located(tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    message = ripa("check", tmp_path / "bad.json", status=2).stderr
    assert "bad.json" in message
    assert words in message


def test_bad_input_leaves_an_earlier_result_alone(tmp_path):
    out = run(PLAIN, tmp_path)
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    assert "--overwrite" in ripa("run", tmp_path / "case.json", "-o", out, status=2).stderr
    run(changed(PLAIN, initial__h="log(x - 1)"), tmp_path, "--overwrite", status=2)
    assert before == {path.name: path.read_bytes() for path in out.iterdir()}


def test_a_missing_driver_and_a_grid_too_large(tmp_path):
    path = save(PLAIN, tmp_path)
    no_driver = {"OCL_ICD_VENDORS": str(tmp_path)}
    assert (
        "pocl-opencl-icd"
        in ripa("run", path, "-o", tmp_path / "out", status=3, env=no_driver).stderr
    )
    assert "ripa devices" in ripa("check", path, "--device", "63", status=3).stderr
    huge = "grid=" + json.dumps({"x": [0, 1], "nx": 10**6, "y": [0, 1], "ny": 10**6})
    assert (
        "largest grid that fits"
        in ripa("run", path, "-o", tmp_path / "out", "--set", huge, status=3).stderr
    )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(lambda: " " * (17 << 20), id="size"),
        pytest.param(lambda: "[" * 100000, id="nesting"),
        pytest.param(lambda: "[" + "0," * (4 << 20) + "0]", id="values"),
        pytest.param(
            lambda: json.dumps(changed(PLAIN, initial__h="1" + "+1" * 6000)), id="formula"
        ),
        pytest.param(
            lambda: json.dumps(changed(PLAIN, time__end=1, output__every=1e-9)), id="outputs"
        ),
        pytest.param(lambda: json.dumps(changed(PLAIN, output__gauges=[{}] * 10001)), id="gauges"),
    ],
)
def test_limits_hold_under_a_memory_cap(tmp_path, text):
    (tmp_path / "big.json").write_text(text())

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (100 << 20, 100 << 20))

    assert "limit" in ripa("check", tmp_path / "big.json", status=2, preexec_fn=cap).stderr


def test_the_longest_formula_is_read():
    assert Solver(changed(PLAIN, initial__h="x" + "+1" * 4999))["h"][0] == pytest.approx(4999.05)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_cases_as_people_save_them(tmp_path, encoding):
    folder = tmp_path / "Øresund 100%s"
    folder.mkdir()
    (folder / "dybde å.txt").write_text("x;b\n0,25;-1,5\n0,75;-2,5\n", encoding=encoding)
    text = '// Notes\r\n{"title": "θ 🌊 // %n", /* here */ "bottom": {"file": "dybde å.txt"},\r\n'
    text += '"initial": {"surface": 0}, "time": {"end": 0}}'
    (folder / "sag.json").write_bytes(text.encode(encoding))
    ripa("run", folder / "sag.json", cwd=folder)
    np.testing.assert_array_equal(solution(folder / "results" / "sag")["h"], [[1.5, 2.5]])
    assert "θ 🌊 // %n".encode() in (folder / "results" / "sag" / "solution.nc").read_bytes()


def test_the_library_ignores_a_decimal_comma_locale(tmp_path):
    made = subprocess.run(
        ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], check=False
    )
    if made.returncode:
        pytest.skip("no locale sources")
    (tmp_path / "b.txt").write_text("0.25 0.5\n0.75 1.5\n")
    case = changed(
        PLAIN, grid=None, bottom={"file": str(tmp_path / "b.txt")}, initial__h="0.25 + b"
    )
    script = (
        "import locale, support; locale.setlocale(locale.LC_ALL, 'de_DE');"
        f"print(support.Solver({case})['h'].tolist(), locale.str(0.5))"
    )
    done = subprocess.run(
        ["env", f"LOCPATH={tmp_path}", sys.executable, "-c", script],
        cwd=ROOT / "tests" / "python",
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == "[0.75, 1.75] 0,5\n"


def test_set_changes_the_case(tmp_path):
    settings = [
        "grid.nx=4",
        "initial.h=null",
        "initial.surface=1 + x",
        "boundary.west=open",
        'output={"plot": false}',
    ]
    out = run(
        PLAIN | {"boundary": "wall"},
        tmp_path,
        *(word for setting in settings for word in ("--set", setting)),
    )
    np.testing.assert_array_equal(solution(out)["h"], [[1.125, 1.375, 1.625, 1.875]])
    assert "KEY=VALUE" in ripa("check", tmp_path / "case.json", "--set", "grid", status=2).stderr


def test_averages_are_exact_for_polynomials():
    s = Solver(
        changed(PLAIN, bottom="x^2", initial={"h": "1 + b^2", "u": "x^2", "sampling": "average"})
    )
    edges = np.linspace(0, 1, 11)
    np.testing.assert_allclose(s["h"], 1 + np.diff(edges**5) * 2, rtol=1e-14)
    np.testing.assert_allclose(s["u_face"][1:-1], np.diff(s.x**3) * 10 / 3, rtol=1e-13)


def objects_of(schema, case, path=()):
    """Each object of a case that uses every key, with the part of the schema that describes it."""
    while "$ref" in schema:
        steps, schema = schema["$ref"].split("/")[1:], SCHEMA
        for step in steps:
            schema = schema[step]
    if isinstance(case, list) and "items" in schema:
        for index, item in enumerate(case):
            yield from objects_of(schema["items"], item, (*path, index))
    for option in schema.get("anyOf", []) if isinstance(case, dict | list) else []:
        if jsonschema.Draft202012Validator(option | {"$defs": SCHEMA["$defs"]}).is_valid(case):
            yield from objects_of(option, case, path)
            break
    if isinstance(case, dict) and "properties" in schema:
        yield path, set(schema["properties"])
        for key, value in case.items():
            yield from objects_of(schema["properties"][key], value, (*path, key))


def test_the_schema_has_the_parsers_keys(tmp_path):
    (tmp_path / "table").write_text("0 1\n9 1\n")
    file = {"file": str(tmp_path / "table")}
    full = changed(
        BUSY,
        scheme={},
        initial__u=file,
        boundary__south__value=file,
        temperature={"reference": 20, "theta_per_degree": 0.1},
        physics__wind={"u": {"formula": "t", "every": 1}, "v": {"series": 1}},
        physics__entrainment={"depth": 1, "time": 1},
    )
    (tmp_path / "ring").write_text("1 1\n20 1\n20 20\n")
    ring = {"shapes": str(tmp_path / "ring")}
    fault = {"x": 9, "y": 9, "depth": 1, "length": 9, "width": 9, "slip": 1}
    fault |= {"strike": 0, "dip": 9, "rake": 0}
    (tmp_path / "faults").write_text(f"{' '.join(fault)}\n{' '.join(map(str, fault.values()))}\n")
    flood = changed(
        FLOOD,
        initial__uplift={"faults": [fault, {"file": str(tmp_path / "faults")}]},
        bottom=ring | {"value": 1},
        physics__sources=[ring | {"discharge": 1}, *FLOOD["physics"]["sources"]],
        output__gauges={"file": ring["shapes"]},
    )
    nested = changed(PLAIN, nests=[{"name": "a", "x": [0.4, 0.6], "refine": 2}])
    soil = {"horton": {"initial": 0, "final": 0, "time": 1}}
    wholes = (full, flood, nested, changed(FLOOD, physics__infiltration=soil))
    objects = [(whole, *found) for whole in wholes for found in objects_of(SCHEMA, whole)]
    assert len(objects) >= 40
    for whole, path, keys in objects:
        case = node = changed(whole)
        for part in path:
            node = node[part]
        node["surely_unknown"] = 0
        with pytest.raises(InputError, match="unknown key") as refusal:
            Solver(case)
        listed = re.search("keys here are: (.*)", str(refusal.value))
        assert set(listed[1].split(", ")) == keys, path


def test_the_schema_accepts_every_shipped_case():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for path in (ROOT / "configs").glob("*/*.json"):
        validator.validate(config(f"{path.parent.name}/{path.stem}"))
