"""The kernels away from PoCL: on Oclgrind, a second OpenCL, and through GPU compilers."""

import itertools
import re
import shutil
import subprocess

import numpy as np
import pytest

from own_physics import NESTED_ESTUARY
from support import (
    BUILD,
    BUSY,
    FLOOD,
    STORMY,
    changed,
    on_sphere,
    ripa,
    run,
    save,
    solution,
    summary,
)
from towns import TOWN

pytestmark = pytest.mark.skipif(not shutil.which("oclgrind"), reason="needs oclgrind")

# The least that OpenCL 1.2 GPUs offer. Oclgrind refuses a launch that asks for more.
SMALL_GPU = ["oclgrind", "--max-wgsize", "256", "--local-mem-size", "32768"]
CHECKER = [*SMALL_GPU, "--data-races", "--uniform-writes", "--check-api"]


def tiny(kind, nx, ny, steps=2):
    """`kind` is a scheme, or `muscl` in one of the forms below."""
    sizes = {"grid__nx": nx, "grid__ny": ny, "time": {"end": steps / 512, "dt": 1 / 512}}
    if kind == "sphere":
        return on_sphere(tiny("stormy", nx, ny, steps), 3, 30)
    if kind == "nests":
        nests = [{"name": "a", "x": [0, 0.4], "y": [0, 2], "refine": 2}]
        nests += [{"name": "b", "x": [1.4, 1.6], "y": [0.9, 1.1], "refine": 2}]
        return changed(tiny("muscl", nx // 2, 9, steps), nests=nests)
    if kind == "tracers":
        return changed(NESTED_ESTUARY, **sizes | {"grid__nx": 12, "grid__ny": 9})
    if kind == "town":
        return changed(TOWN, **sizes | {"grid__nx": 20, "grid__ny": 9})
    if kind == "stormy":
        return changed(STORMY, **sizes)
    if kind == "subgrid":
        return changed(tiny("flood", nx, ny, steps), grid__subgrid=4)
    if kind == "flood":
        sizes["time"]["start"] = FLOOD["time"]["start"]
        sides = FLOOD["boundary"] | {"west": {"type": "discharge", "total": 9}}
        return changed(FLOOD, **sizes, boundary=sides, physics__rain="1e-3*(1 + t)")
    case = changed(BUSY, scheme={"name": kind}, **sizes)
    if kind == "muscl":
        return case
    return changed(case, bottom="0.1*sin(x + y) - 1", physics=None, boundary="periodic", output={})


KINDS = ["upwind", "centred", "rusanov"]
# The sphere's source holds all of the stormy plane's, and the subgrid's all of the flood's.
# Between them they hold all of plain muscl's.
BUSIEST = [
    ("sphere", "gpu"),
    ("stormy", "cpu"),
    ("subgrid", "gpu"),
    ("nests", "gpu"),
    ("tracers", "gpu"),
    ("town", "gpu"),
]


@pytest.mark.parametrize(
    ("kind", "shape"),
    [*itertools.product(KINDS, ["gpu", "cpu"]), *BUSIEST],
)
def test_no_race_or_bad_access(tmp_path, kind, shape):
    """On a grid that spills into a second tile."""
    case = tiny(kind, 61 if shape == "gpu" else 131, 3)
    log = tmp_path / "oclgrind.log"
    checked = run(case, tmp_path / "checked", "--shape", shape, launcher=[*CHECKER, "--log", log])
    assert "Oclgrind" in summary(checked)["device"]
    assert log.read_text() == ""
    expected = solution(run(case, tmp_path / "pocl"))
    for name, values in solution(checked).items():
        np.testing.assert_allclose(values, expected[name], rtol=0, atol=1e-11, err_msg=name)


@pytest.mark.parametrize("scheme", ["muscl", "upwind", "centred"])
def test_the_gpu_shape_moves_at_most_three_times_the_state(tmp_path, scheme):
    """On the shortest tiles that a grid can get, which recompute the most."""
    nx, ny = 58, 8
    case = changed(tiny("upwind", nx, ny, steps=1), scheme={"name": scheme}, boundary="wall")
    words = ["run", save(case, tmp_path), "-o", tmp_path / "out", "--shape", "gpu"]
    launches = ripa(*words, launcher=[*SMALL_GPU, "--inst-counts"]).stdout.split(
        "executed for kernel"
    )
    moved = max(
        sum(
            int(count.replace(",", ""))
            for count in re.findall(r"(?:load|store) global \(([\d,]+) bytes", launch)
        )
        for launch in launches
    )
    print("values a cell", moved / 8 / (nx * ny))
    assert 9 <= moved / 8 / (nx * ny) <= 27


def test_a_step_with_gauges_and_a_river_is_three_launches(tmp_path):
    case = save(changed(tiny("flood", 5, 4, steps=6), physics={"manning": 0.03}), tmp_path)
    words = ["run", case, "-o", tmp_path / "out", "--shape", "gpu"]
    report = ripa(*words, launcher=[*SMALL_GPU, "--inst-counts"]).stdout
    kernels = np.array(re.findall(r"executed for kernel '(\w+)'", report))
    assert list(np.diff(np.flatnonzero(kernels == "step_tiles"))[-4:]) == [3] * 4


@pytest.mark.skipif(not shutil.which("clang"), reason="needs clang")
@pytest.mark.parametrize(
    ("kind", "precision"),
    [("muscl", "single"), ("sphere", "single"), ("upwind", "single"), ("upwind", "double")],
)
def test_the_gpu_shape_compiles_for_gpus(tmp_path, kind, precision):
    """`muscl` in double is left to `./bootstrap.sh gpu-cost`, which has the vendors' compilers."""
    case = save(tiny(kind, 2, 1) | {"precision": precision}, tmp_path)
    *programs, _ = subprocess.check_output([BUILD / "tests/print_programs", case]).split(b"\0")
    # A single-precision kernel must not need fp64: many GPUs have none.
    extensions = ["-Xclang", "-cl-ext=-cl_khr_fp64"] if precision == "single" else []
    for program, kernel in zip(programs, ["fill_state_sides", "tick", "step_tiles"], strict=True):
        options, source = program.decode().split("\n", 1)
        for target, entry in (
            (["nvptx64-nvidia-nvcl"], ".entry"),
            (["amdgcn-amd-amdhsa", "-mcpu=gfx90a", "-nogpulib"], ".amdhsa_kernel"),
        ):
            clang = ["clang", "-x", "cl", "-target", *target, *options.split(), *extensions]
            words = [*clang, "-O2", "-S", "-o-", "-"]
            code = subprocess.check_output(words, input=source, text=True)
            assert f"{entry} {kernel}" in code
            assert precision == "double" or not re.search(r"[._]f64", code)
