"""Any number of ranks gives the same bits."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from nesting import NESTED_STORM, assert_same_levels, rough_case
from own_physics import NESTED_ESTUARY
from support import (
    BUSY,
    FLOOD,
    RIPA,
    assert_same_result,
    changed,
    config,
    needs,
    on_sphere,
    ripa,
    run,
    save,
    stormy_from_file,
    stretched,
    summary,
)
from towns import TOWN

pytestmark = needs("mpi")
os.environ |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

UNEVEN = {
    "grid": {"x_edges": stretched(23), "y_edges": stretched(19)},
    "gravity": 1,
    "bottom": "0.1*sin(2*pi*x)",
    "initial": {"h": "1 + (abs(x - 0.4) < 0.2)*y", "theta": "1 + x*y", "u": 0.2, "v": -0.1},
    "time": {"end": 0.02},
    "output": {"staggered": True, "gauges": [{"name": "a", "x": 0.5, "y": 0.5}]},
}
QUAKE = {"lon": 1, "lat": 0, "depth": 1e5, "strike": 40, "dip": 20, "rake": 80}
QUAKE |= {"length": 2e6, "width": 5e5, "slip": 50}
CASES = {
    "muscl": changed(BUSY, bottom={"file": "../bottom.xyz"}, time__end=0.5),
    "level": changed(
        BUSY,
        boundary={"west": "periodic", "east": "periodic", "all": {"type": "level", "value": 0.02}},
        time__end=0.5,
    ),
    "flood": changed(FLOOD, time__end=14),
    "subgrid": changed(FLOOD, grid__subgrid=4, time__end=14),
    "subgrid ring": changed(
        FLOOD,
        grid__subgrid=3,
        boundary={"west": "periodic", "east": "periodic", "south": FLOOD["boundary"]["south"]},
        boundary__north={"type": "discharge", "total": 5},
        time__end=5,
    ),
    # Wide enough to have tiles that run while the halo travels.
    "periodic": config(
        "exact/thermogeostrophic_jet",
        grid__nx=1303,
        grid__ny=101,
        initial__v="0.3*sin(x)",
        time__end=0.05,
    ),
    "globe": config(
        "sphere/williamson5",
        grid__nx=50,
        grid__ny=37,
        initial__uplift={"faults": [QUAKE]},
        time__end=7200,
        output__gauges=[{"name": "seam", "lon": 0, "lat": 40}],
    ),
    "planet": changed(on_sphere(FLOOD, 150, 30), physics__rotation=0, time__end=7),
    # One nest is shared among two ranks, and each steps the others for itself.
    "nests": on_sphere(changed(NESTED_STORM, time__end=0.25), 3, 30),
    # A nest round a periodic axis, which four ranks share, and a tile that it covers.
    "nested ring": changed(
        rough_case(3),
        initial={"surface": "x < 100 + y/4 ? 4 : -3", "theta": "1.5 + 0.5*sin(x*y/300)"},
        grid={"x": [0, 300], "nx": 40, "y": [0, 290], "ny": 29, "subgrid": 3},
        boundary={"south": "periodic", "north": "periodic"},
        nests=[{"name": "a", "x": [0, 180], "y": [0, 290], "refine": 5}],
        time__end=2,
    ),
    "tracers": changed(NESTED_ESTUARY, time__end=5),
    "town": changed(TOWN, time__end=5),
    # The ranks share the nest too.
    "shared town": changed(
        TOWN, nests=[TOWN["nests"][0] | {"y": [0, 90], "refine": 7}], time__end=0.5
    ),
    "centred": changed(UNEVEN, scheme__name="centred", boundary="periodic"),
    "upwind": changed(UNEVEN, scheme__name="upwind"),
}


def mpirun(ranks):
    return [
        "mpirun",
        "--oversubscribe",
        "--host",
        f"localhost:{ranks}",
        "--mca",
        "btl",
        "self,vader",
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "mpi_yield_when_idle",
        "1",
        "--mca",
        "odls_base_sigkill_timeout",
        "0",
        "-n",
        str(ranks),
    ]


@pytest.mark.parametrize("name", [*CASES, "stormy"])
def test_ranks_give_the_same_bits(tmp_path, name):
    x, y = (values.ravel() for values in np.meshgrid(np.linspace(0, 3, 90), np.linspace(0, 2, 31)))
    np.savetxt(
        tmp_path / "bottom.xyz", np.c_[x, y, 0.25 * x - 0.5 + 0.4 * np.sin(3 * x) * np.cos(4 * y)]
    )
    case = CASES.get(name) or changed(stormy_from_file(tmp_path), time__end=0.5)
    alone = run(case, tmp_path / "1")
    for ranks in (2, 3) if name in ("muscl", "nests") else (3, 4):
        out = run(case, tmp_path / str(ranks), launcher=mpirun(ranks))
        assert summary(out)["ranks"] == ranks
        assert_same_levels(out, alone)


def test_a_small_grid_leaves_ranks_idle_on_a_cold_cache(tmp_path):
    case = config("exact/riemann", grid__nx=9)
    out = run(
        case, tmp_path / "many", launcher=mpirun(3), env={"POCL_CACHE_DIR": str(tmp_path / "cache")}
    )
    assert summary(out)["ranks"] == 2
    assert_same_result(out, run(case, tmp_path / "one", launcher=mpirun(1)))


def test_a_signal_to_one_rank_stops_all_and_others_resume(tmp_path):
    case = changed(BUSY, time__end=1e4)
    words = [*mpirun(3), RIPA, "run", save(case, tmp_path), "-o", tmp_path / "out"]
    with subprocess.Popen(words) as launcher:
        while not (tmp_path / "out" / "summary.json").exists() and launcher.poll() is None:
            time.sleep(0.01)
        ranks = [
            pid
            for path in Path(f"/proc/{launcher.pid}/task").glob("*/children")
            for pid in path.read_text().split()
        ]
        os.kill(int(ranks[-1]), signal.SIGTERM)
        assert launcher.wait(60) == 143
    case["time"]["end"] = int(summary(tmp_path / "out")["time"]) + 1
    assert_same_result(
        run(case, tmp_path, "--resume", launcher=mpirun(2)), run(case, tmp_path / "alone")
    )


@pytest.mark.parametrize(
    ("changes", "folder", "status", "words"),
    [
        ({"initial__h": "x > 0.9 ? -1 : 1"}, "out", 2, "cell 190"),
        ({"initial__h": "x > 0.9 ? 9 : 1", "time__dt": 0.01}, "out", 4, "broke down"),
        ({}, "case.json/out", 5, "cannot write"),
    ],
)
def test_trouble_on_one_rank_ends_all_with_one_message(tmp_path, changes, folder, status, words):
    path = save(config("paper/dam_break_flat", **changes), tmp_path)
    message = ripa("run", path, "-o", tmp_path / folder, status=status, launcher=mpirun(3)).stderr
    assert message.count("ripa: ") == 1
    assert words in message


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--set", "gravity=2"], "gravity = 1"),
        (["--set", "time.end=0.01"], "time.end"),
        (["--set", "bottom.file=other.txt"], "bottom = a file"),
        (["--resume"], "--resume"),
    ],
)
def test_ranks_with_different_cases_are_refused(tmp_path, words, named):
    (tmp_path / "bed.txt").write_text("0 0\n1 0.1\n")
    (tmp_path / "other.txt").write_text("0 0\n1 0.2\n")
    common = [
        "run",
        save(changed(UNEVEN, bottom={"file": "bed.txt"}), tmp_path),
        "-o",
        tmp_path / "out",
    ]
    launcher = ["mpirun", "--oversubscribe", "-n", "1"]
    message = ripa(*common, ":", "-n", 1, RIPA, *common, *words, launcher=launcher, status=2).stderr
    assert "different cases" in message
    assert named in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("env", [{"PMI_SIZE": "2", "PMI_RANK": "0"}, {"PMI_RANK": "1"}])
def test_a_foreign_launcher_is_noticed(tmp_path, env):
    message = ripa("run", save(UNEVEN, tmp_path), "-o", tmp_path / "out", env=env, status=2).stderr
    assert "does not recognise" in message
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_a_rank_bound_to_one_core_says_so(tmp_path):
    unset = ["env", "-u", "POCL_MAX_PTHREAD_COUNT", "-u", "POCL_CPU_MAX_CU_COUNT"]
    launcher = [*unset, "mpirun", "-n", "1", "--bind-to"]
    case = save(UNEVEN, tmp_path)
    assert "--bind-to none" in ripa("check", case, launcher=[*launcher, "hwthread"]).stdout
    assert "--bind-to" not in ripa("check", case, launcher=[*launcher, "none"]).stdout
