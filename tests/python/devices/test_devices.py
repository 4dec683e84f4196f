"""A device proves and tunes itself, and compiles no more than it must."""

import re
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

from support import BUILD, assert_same_result, changed, own_store, ripa, run, summary

ODD = {"LD_PRELOAD": str(BUILD / "tests/libodd_driver.so")}
# Of the kind that `ripa tune` compiles.
LAKE = {
    "grid": {"x": [0, 3], "nx": 150, "y": [0, 1], "ny": 40},
    "bottom": "0.6*sin(5*x)*cos(7*y) + 0.2*sin(900*x*y) - 0.5",
    "initial": {"surface": "0.2*(x < 1)", "theta": "1 + y"},
    "time": {"end": 0.05},
}


def tiles_of(folder):
    return [summary(folder)[key] for key in ("shape", "tile_width", "tile_height")]


def test_selftest_passes_and_tells_of_the_device():
    report = ripa("selftest", "--device", "cpu").stdout
    for words in ("driver:", "In double precision", "In single precision", "checks passed"):
        assert words in report
    closed = ("steady state", "dam break", "shore", "forced flow", "field in time", "sphere")
    for case in (*closed, "open sea", "passing wave", "river", "subgrid"):
        assert len(re.findall(f"{case} +depth below 0 .* ok", report)) == 2
    assert len(re.findall("change on resuming +0 .* ok", report)) == 6


def test_selftest_catches_a_driver_that_loses_work():
    done = ripa("selftest", env=ODD | {"MOST_GROUPS": "1"}, status=3)
    assert "bug report" in done.stderr
    for case in ("dam break", "shore", "forced flow", "passing wave", "field in time"):
        assert re.search(f"{case} .*FAILED", done.stdout)


def test_selftest_does_not_blame_the_device_for_a_bad_tmpdir(tmp_path):
    assert "TMPDIR" in ripa("selftest", env={"TMPDIR": str(tmp_path / "absent")}, status=5).stderr


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """On a driver that goes wrong with narrow tiles. Gives the report, and the store in double."""
    env = own_store(tmp_path_factory.mktemp("store"))
    report = ripa("tune", "--size", 64, env=env | ODD | {"MOST_GROUPS": "4"}).stdout
    return report, env, Path(re.search(r"Kept .* in (.*)", report)[1])


def test_tune_keeps_a_winner_that_agrees(tuned, tmp_path):
    report, env, _ = tuned
    assert re.search(r"cpu shape, tiles of 64 x 128 +left out", report)
    assert re.search(r"gpu shape, tiles of 64 x 64 +left out", report)
    assert re.search(r"gpu shape, tiles of 128 x 64 +[\d.]+ million", report)
    winners = re.findall(r"Kept (\w+) shape, tiles of (\d+) x (\d+)", report)
    assert len(winners) == 2
    for precision, (shape, width, height) in zip(("double", "single"), winners, strict=True):
        used = tiles_of(run(LAKE | {"precision": precision}, tmp_path / precision, env=env))
        assert used == [shape, int(width), int(height)]
    assert ripa("devices", env=env).stdout.count("tuned in") == 2


def test_tune_never_tries_the_cpu_shape_on_a_gpu(tuned, tmp_path):
    """Nor does a GPU take it from a store. The same driver goes wrong, to share the kernels."""
    gpu = ODD | {"SLOW_DOUBLE": "1"}
    assert summary(run(LAKE, tmp_path, env=tuned[1] | gpu))["shape"] == "gpu"
    env = own_store(tmp_path) | gpu | {"NO_FP64": "1", "MOST_GROUPS": "4"}
    report = ripa("tune", "--size", 64, env=env | {"POCL_MAX_WORK_GROUP_SIZE": "128"}).stdout
    assert "Kept gpu shape" in report
    assert re.search(r"tiles of 256 x 64 +left out: too wide", report)
    assert "cpu shape" not in report


def test_runs_use_a_sound_store_and_ignore_any_other(tuned, tmp_path):
    key = tuned[2].read_bytes().split(b"\0")[0] + b"\0"
    store = tmp_path / "ripa" / tuned[2].name
    store.parent.mkdir()

    def sealed(body):
        return body + struct.pack("I", zlib.crc32(body))

    def run_with(content, name):
        store.write_bytes(content)
        return run(LAKE, tmp_path / name, env=own_store(tmp_path))

    sound = sealed(key + struct.pack("4d", 1, 256, 128, 1e8))
    wide = run_with(sound, "sound")
    assert tiles_of(wide) == ["cpu", 256, 128]
    flipped = bytearray(sound)
    flipped[-22] ^= 0x10
    damaged = [
        b"",
        sound[:-9],
        bytes(flipped),
        np.random.default_rng(1).bytes(len(sound)),
        sealed(key.replace(b"\n", b"2\n", 3) + sound[len(key) : -4]),
        sealed(key + struct.pack("4d", 1, 2**40, 128, 1e8)),
        sealed(key + struct.pack("4d", 7, 256, np.nan, 1e8)),
    ]
    for n, content in enumerate(damaged):
        usual = run_with(content, str(n))
        assert tiles_of(usual) == ["cpu", 128, 128]
    assert_same_result(wide, usual)


def test_a_card_that_is_slow_in_double_says_so(tmp_path):
    def warnings(name, slowness, precision):
        env = own_store(tmp_path / name) | ODD | {"SLOW_DOUBLE": str(slowness)}
        case = LAKE | {"precision": precision}
        folder = run(case, tmp_path / name, "--shape=cpu", "--overwrite", env=env)
        of_shape, *others = summary(folder)["warnings"]
        assert "leave out --shape" in of_shape
        return others

    [told] = warnings("slow", 300, "double")
    assert re.search(r'slow in double; with "precision": "single" it computes \d+ times', told)
    # It is measured once.
    assert warnings("slow", 1, "double") == [told]
    assert warnings("slow", 300, "single") == []


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_a_new_size_of_grid_compiles_nothing(tmp_path, shape):
    cache = tmp_path / "cache"
    built = []
    for nx, ny in ((8, 5), (1100, 300)):
        case = changed(
            LAKE, grid__nx=nx, grid__ny=ny, time__end=1e-4, bottom=-1, scheme={"name": "rusanov"}
        )
        run(case, tmp_path / str(nx), "--shape", shape, env={"POCL_CACHE_DIR": str(cache)})
        built.append(sorted(cache.rglob("*.so")))
    assert built[0] == built[1] != []
