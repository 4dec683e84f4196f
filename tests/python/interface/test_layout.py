"""The layout of host/: a folder uses only those before it, and some have no circle of files.

A file uses the headers that it includes, and the files that define the symbols which its object
file needs. The second finds a call that goes through a shared header."""

import functools
import graphlib
import json
import re
import subprocess
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import pytest

from support import BUILD, ROOT

HOST = ROOT / "host"

FOLDERS = [
    *["base", "without_cjson", "grid"],
    *["data/files", "data/table", "data/raster", "data/series", "data/vector", "data/quake"],
    *["field", "subgrid", "case", "device", "forcing", "level", "solver", "output"],
    *["figures", "run", "api", "cli"],
]
WITHOUT_CIRCLES = ["base", "grid", "data", "field", "subgrid", "case", "level", "solver"]

# For a file and one that it uses, both relative to host/: how it uses it.
Uses = dict[tuple[str, str], str]


def includes() -> Uses:
    found = {}
    for path in HOST.rglob("*.[ch]"):
        for name in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE):
            for header in (path.parent / name, HOST / name):
                if header.is_file():
                    pair = (str(path.relative_to(HOST)), str(header.resolve().relative_to(HOST)))
                    found[pair] = "includes"
    return found


def object_files() -> Iterator[tuple[str, str]]:
    """Each with its source. The build folder may also hold those of files that have moved."""
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        if source.is_relative_to(HOST):
            output = re.findall(r" -o (\S+)", entry["command"])[-1]
            yield str(Path(entry["directory"], output)), str(source.relative_to(HOST))


def calls() -> Uses:
    sources = dict(object_files())
    listing = subprocess.check_output(["nm", "-A", "-P", "-g", *sources], text=True)
    symbols = re.findall(r"^(.+): (\S+) (\w)", listing, re.MULTILINE)
    homes = {name: sources[path] for path, name, kind in symbols if kind != "U"}
    return {
        (sources[path], homes[name]): f"needs {name} from"
        for path, name, kind in symbols
        if kind == "U" and name in homes
    }


@functools.cache
def all_uses() -> Uses:
    return includes() | calls()


def describe(user: str, used: str) -> str:
    return f"{user} {all_uses()[user, used]} {used}"


def rank(file: str) -> int:
    ranks = [n for n, folder in enumerate(FOLDERS) if file.startswith(folder + "/")]
    assert ranks, f"{file} is in none of FOLDERS"
    return ranks[0]


def test_both_kinds_of_use_are_seen() -> None:
    assert all_uses()["base/arena.h", "base/failure.h"] == "includes"
    assert all_uses()["base/arena.c", "base/failure.c"].startswith("needs")


def test_a_folder_uses_only_those_before_it() -> None:
    wrong = [describe(user, used) for user, used in sorted(all_uses()) if rank(used) > rank(user)]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("folder", WITHOUT_CIRCLES)
def test_files_form_no_circle(folder: str) -> None:
    order: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for user, used in sorted(all_uses()):
        if user.startswith(folder + "/") and used.startswith(folder + "/"):
            order.add(used, user)
    circle: list[str] = []
    try:
        order.prepare()
    except graphlib.CycleError as error:
        circle = [describe(*pair) for pair in pairwise(error.args[1])]
    assert not circle, "\n".join(circle)
