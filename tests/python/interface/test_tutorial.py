"""The tutorial and the notebook, as they are written, and `ripa examples`."""

import json
import os
import re
import shutil
import subprocess
import sys

import nbclient
import nbformat
import numpy as np
import pytest
from PIL import Image

import ripa
from support import BUILD, DATA, ROOT, column, config, needs, solution, write_grid
from support import ripa as command

SHIPPED = sorted((ROOT / "configs").glob("*/*.json"))


def blocks(language, name="tutorial"):
    page = (ROOT / f"docs/{name}.md").read_text()
    return "".join(re.findall(f"```{language}\n(.*?)```", page, re.DOTALL))


def put_relief(path):
    """GEBCO's if it is at hand, or else a made-up bay with the same place and layout."""
    if real := DATA and next(DATA.glob("rasters/gebco*.nc"), None):
        shutil.copy(real, path)
        return
    lat, lon = np.linspace(55.2, 56.3, 66), np.linspace(12.2, 13.1, 54)
    bay = 100 * (lat[:, None] - 55.62).clip(-0.15, 0.1) + np.sin(40 * lon)
    write_grid(path, "elevation", bay, "m", lat=(lat, "degrees_north"), lon=(lon, "degrees_east"))


@needs("gdal")
@needs("figures")
def test_the_tutorial(tmp_path):
    put_relief(tmp_path / "relief.nc")
    (tmp_path / "surge.json").write_text(blocks("json"))
    env = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}", "MPLBACKEND": "agg"}
    for words in (["sh", "-ec", blocks("sh")], [sys.executable, "-c", blocks("python")]):
        subprocess.run(words, cwd=tmp_path, env=env, check=True)
    for picture in ("surge.png", "python.png"):
        assert len(np.unique(np.array(Image.open(tmp_path / picture)))) > 100
    results = tmp_path / "results"
    np.testing.assert_allclose(
        solution(results / "python")["surface"], solution(results / "surge")["surface"], atol=1e-6
    )
    assert -1 < column(results / "surge/gauges.csv", "surface")[-1] < -0.1


@needs("figures")
def test_the_town_tutorial(tmp_path):
    env = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", blocks("sh", "town_tutorial")], cwd=tmp_path, env=env, check=True)
    script = [sys.executable, "-c", blocks("python", "town_tutorial")]
    lines = subprocess.check_output(script, cwd=tmp_path, text=True).splitlines()
    small, large = ([float(word) for word in line.split()[1:]] for line in lines)
    assert large[0] < 0.1 < 0.5 < small[0]
    assert large[1] > small[1]
    assert large[2] < small[2]
    for name in ("max_depth", "hazard", "flows"):
        assert len(np.unique(np.array(Image.open(tmp_path / f"results/town/{name}.png")))) > 100


def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples/sweep.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(list(tilts.Ripa / tilts.balance))"))
    os.environ["PATH"] = f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"
    nbclient.execute(notebook, cwd=tmp_path, timeout=200)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    np.testing.assert_allclose(json.loads(outputs[-1].text), np.ones(6), rtol=0.01)
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert re.search(r"%\|.*\| t = 0 of 10800", str(outputs)), "no progress bar"
    assert "Warning" not in str(outputs)


def test_every_example_is_listed_and_says_where_its_data_are():
    listed = command("examples").stdout
    for path in SHIPPED:
        case = ripa.example(path.stem)
        paths = re.findall(r'"(?:file|shapes|parent)": "(.*?)"', json.dumps(case))
        lacking = [name for name in paths if not name.startswith(str(BUILD))]
        mark = re.search(rf"^  {path.stem} +(\*?) {re.escape(case['title'])}$", listed, re.M)[1]
        assert bool(mark) == bool(lacking) == path.with_suffix(".txt").exists(), path.name


def test_a_copy_stands_alone_and_replaces_nothing(tmp_path):
    folder = tmp_path / "new folder"
    assert "run bay.json first" in command("examples", "coast/harbour", folder).stdout
    assert (folder / "bay.json").read_bytes() == (ROOT / "configs/coast/bay.json").read_bytes()
    small = ["--set", "time.end=1", "--set", "output.plot=false"]
    command("run", "bay.json", *small, cwd=folder)
    command("check", "harbour.json", *small, cwd=folder)
    command("examples", "harbour", cwd=folder)
    (folder / "bay.json").write_text("mine")
    (folder / "harbour.json").unlink()
    assert "bay.json is there already" in command("examples", "harbour", folder, status=2).stderr
    assert (folder / "bay.json").read_text() == "mine"
    assert not (folder / "harbour.json").exists()
    assert 'did you mean "monai"' in command("examples", "monia", status=2).stderr


def test_an_example_is_a_dict_of_its_own():
    assert ripa.example("stommel.json") == config("ocean/stommel")
    assert os.path.exists(ripa.example("outfall")["bottom"][-1]["shapes"])
    with pytest.raises(ripa.InputError, match='did you mean "stommel"'):
        ripa.example("stomel")
