#!/usr/bin/env python3
"""Compiles the GPU step for NVIDIA and AMD cards, and prints what it costs there.

No GPU is needed. `./bootstrap.sh gpu-cost` installs the compilers and runs this with --check.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from running import ROOT

CLANG = "clang-19"
LIBCLC = Path("/usr/lib/clc")

PLAIN = {
    "grid": {"x": [0, 1], "nx": 4, "y": [0, 1], "ny": 4},
    "bottom": "x/9 - 1",
    "initial": {"surface": 0, "theta": "1 + x"},
    "time": {"end": 1},
}
# Those of `ripa bench`.
PHYSICS = {
    "coriolis": "1 + y",
    "manning": 0.02,
    "wind_stress": {"x": "y*cos(t)", "y": 0.002},
    "relaxation": {"theta": "1 + y", "time": 10},
}
CASES = {
    "plain": PLAIN,
    "uniform θ": PLAIN | {"initial": {"surface": 0}},
    "all physics": PLAIN | {"physics": PHYSICS},
    "upwind": PLAIN | {"scheme": {"name": "upwind"}},
}

# What NVIDIA's code may cost, beside having no spills and at most three barriers a row.
BUDGET = {
    ("plain", "single"): {"registers": 96, "instructions": 2600, "smooth": 1200},
    ("plain", "double"): {"registers": 168, "instructions": 4250},
}


class Cost(NamedTuple):
    registers: int
    spills: int  # bytes
    local: int  # bytes
    barriers: int
    instructions: int  # in the loop over rows, in which a work-item updates one cell


def output_of(*words: object, given: str = "") -> str:
    done = subprocess.run(
        list(map(str, words)), input=given, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(f"{words[0]} failed:\n{done.stderr}")
    return done.stdout or done.stderr


def number_after(pattern: str, report: str) -> int:
    found = re.search(pattern, report)
    return int(found[1]) if found else sys.exit(f"Found no {pattern} in:\n{report[-2000:]}")


def cuda_tool(name: str) -> str | None:
    """Those that `./bootstrap.sh gpu-cost` pins come first, since the counts depend on them."""
    pinned = sorted((ROOT / "build" / "cuda").rglob(f"bin/{name}"))
    return str(pinned[0]) if pinned else shutil.which(name)


def step_program(build: Path, case: object) -> str:
    """A line of options, then the source, as a card with 48 KB of local memory is given them."""
    card = ["oclgrind", "--local-mem-size", "49152"] if shutil.which("oclgrind") else []
    return output_of(*card, build / "tests" / "print_step", json.dumps(case))


def in_smooth_water(program: str) -> str:
    """With the tests for shores, fronts and the like, but none of the work that they guard."""
    test = "    return condition;\n"
    if program.count(test) != 1:
        sys.exit("any_lane has changed; tell in_smooth_water how")
    return program.replace(test, "if (condition) __builtin_trap(); return false;\n")


def assembly(program: str, triple: str, processor: str) -> str:
    options, source = program.split("\n", 1)
    library = ["-Xclang", "-mlink-builtin-bitcode", "-Xclang", LIBCLC / f"{triple}.bc"]
    target = ["-target", triple, processor, "-nogpulib", *library]
    return output_of(
        CLANG, "-xcl", *target, *options.split(), "-O3", "-S", "-o-", "-", given=source
    )


def on_nvidia(program: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        ptx, cubin = Path(folder, "step.ptx"), Path(folder, "step.cubin")
        ptx.write_text(assembly(program, "nvptx64--nvidiacl", "-march=sm_80"))
        report = output_of(cuda_tool("ptxas"), "-v", "-arch=sm_80", ptx, "-o", cubin)
        listing = output_of(cuda_tool("nvdisasm"), "-c", cubin)
    labels: dict[str, int] = {}
    code: list[str] = []
    loop: list[str] = []
    for label, instruction in re.findall(r"^(\.L_\w+):|^\s+/\*\w+\*/\s+(.*);", listing, re.M):
        if label:
            labels[label] = len(code)
            continue
        code.append(instruction)
        branch = re.search(r"BRA.*\((\.L_\w+)\)", instruction)
        if branch and branch[1] in labels:
            loop = max(loop, code[labels[branch[1]] :], key=len)
    return Cost(
        number_after(r"Used (\d+) registers", report),
        number_after(r"(\d+) bytes spill stores", report),
        number_after(r"(\d+) bytes smem", report),
        sum("BAR.SYNC" in instruction for instruction in loop),
        len(loop),
    )


def on_amd(program: str) -> Cost:
    listing = assembly(program, "amdgcn--amdhsa", "-mcpu=gfx90a")
    loops: dict[str, list[str]] = {}
    for block in re.split(r"^(?=\.LBB|; %bb\.)", listing, flags=re.M):
        if header := re.search(r"Header=(\w+) Depth=1|^\.L(\w+):[^\t]*This Inner Loop", block):
            code = re.findall(r"^\t([a-z]\w+)", block, re.M)
            loops.setdefault(header[1] or header[2], []).extend(code)
    loop = max(loops.values(), key=len)
    # Arrays left in memory count as spills too. A stack that is only reserved does not.
    uses_stack = re.search(r"^\t(buffer|scratch)_store", listing, re.M)
    return Cost(
        number_after(r"\.vgpr_count:\s+(\d+)", listing),
        number_after(r"\.private_segment_fixed_size:\s+(\d+)", listing) if uses_stack else 0,
        number_after(r"\.group_segment_fixed_size:\s+(\d+)", listing),
        loop.count("s_barrier"),
        len(loop),
    )


def find_targets() -> dict[str, Callable[[str], Cost]]:
    if not shutil.which(CLANG) or not (LIBCLC / "amdgcn--amdhsa.bc").exists():
        print(f"No target: {CLANG} or libclc is missing.")
        return {}
    if not (cuda_tool("ptxas") and cuda_tool("nvdisasm")):
        print("No NVIDIA target: ptxas or nvdisasm is missing.")
        return {"gfx90a": on_amd}
    return {"sm_80": on_nvidia, "gfx90a": on_amd}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if the budget is exceeded")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    given = parser.parse_args()
    targets = find_targets()

    def costs(kind: tuple[str, str]) -> dict[str, dict[str, int]]:
        program = step_program(given.build, CASES[kind[0]] | {"precision": kind[1]})
        return {
            name: cost(program)._asdict() | {"smooth": cost(in_smooth_water(program)).instructions}
            for name, cost in targets.items()
        }

    kinds = [(case, precision) for case in CASES for precision in ("single", "double") if targets]
    excesses = []
    headings = ["case", "precision", "target", *Cost._fields, "in smooth water"]
    print("|", " | ".join(headings), "|\n" + "|---" * len(headings) + "|")
    with ThreadPoolExecutor() as pool:
        for kind, found in zip(kinds, pool.map(costs, kinds), strict=True):
            for target, figures in found.items():
                print("|", " | ".join(map(str, [*kind, target, *figures.values()])), "|")
                budget = {"spills": 0, "barriers": 3}
                budget |= BUDGET.get(kind, {}) if target == "sm_80" else {}
                excesses += [
                    f"{', '.join(kind)}, {target}: {name} {figures[name]}, above {most}"
                    for name, most in budget.items()
                    if figures[name] > most
                ]
    if given.check and excesses:
        sys.exit("\n".join(excesses))


if __name__ == "__main__":
    main()
