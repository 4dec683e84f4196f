"""NVIDIA's, AMD's and Intel's OpenCL compilers, run without a card, and what they report.

Each comes from Debian's packages, unpacked under build/ and never installed. NVIDIA's is not free
software, so it must not be passed on.
"""

import ctypes
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from running import ROOT

UNPACKED = ROOT / "build" / "vendors"
LIBRARIES = UNPACKED / "usr/lib/x86_64-linux-gnu"
CLANG = "clang-19"


class Cost(NamedTuple):
    """Of one kernel. Memory is in bytes: a work-item's stack, and a work-group's local memory."""

    registers: int
    stack: int  # spills included
    local: int
    barriers: int | None = None  # these two count within its longest loop
    instructions: int | None = None


class CompilerError(Exception):
    pass


def output_of(*words: object, given: str = "", env: dict[str, str] | None = None) -> str:
    done = subprocess.run(
        list(map(str, words)),
        input=given,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        how = "crashed" if done.returncode < 0 else "failed"
        raise CompilerError(f"{words[0]} {how}:\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
    return done.stdout or done.stderr


def number_in(report: str, pattern: str, otherwise: int | None = None) -> int:
    if found := re.search(pattern, report):
        return int(found[1])
    if otherwise is None:
        raise CompilerError(f"Found no {pattern} in:\n{report[-2000:]}")
    return otherwise


def sections(text: str, heading: str) -> dict[str, str]:
    """What follows each match of `heading`, by the name that it captures."""
    parts = re.split(heading, text, flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def cuda_tool(name: str) -> str | None:
    """Those that `./bootstrap.sh gpu-cost` pins come first, since the counts depend on them."""
    pinned = sorted((ROOT / "build" / "cuda").rglob(f"bin/{name}"))
    return str(pinned[0]) if pinned else shutil.which(name)


def to_ptx(options: str, source: str, card: str) -> bytes:
    """By the call that NVIDIA's driver makes for clBuildProgram. For a worker process."""
    compiler = ctypes.CDLL(str(LIBRARIES / "nvidia/current/libnvidia-nvvm.so.4"))
    text, log, ptx = source.encode(), ctypes.c_char_p(), ctypes.c_char_p()
    with open(os.devnull, "wb") as nowhere:  # it counts its warnings aloud, even with -w
        os.dup2(nowhere.fileno(), 2)
    failed = compiler.NvCliCompileProgram(
        ctypes.byref(ctypes.c_char_p(text)),
        1,
        ctypes.byref(ctypes.c_size_t(len(text))),
        f"{options} -cl-nv-arch {card} -cl-nv-cstd=CL1.2 -nv-m64".encode(),
        ctypes.byref(log),
        ctypes.byref(ptx),
    )
    if failed or not ptx.value:
        raise CompilerError(f"NVIDIA's compiler failed:\n{(log.value or b'').decode()}")
    return ptx.value


def longest_sass_loop(listing: str) -> list[str]:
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
    return loop


def on_nvidia(options: str, source: str, card: str, scratch: Path) -> dict[str, Cost]:
    ptx, cubin = scratch / "program.ptx", scratch / "program.cubin"
    ptx.write_bytes(to_ptx(options, source, card))
    reports = output_of(cuda_tool("ptxas"), "-v", f"-arch={card}", ptx, "-o", cubin)
    listings = sections(output_of(cuda_tool("nvdisasm"), "-c", cubin), r"^\.text\.(\w+):")
    costs = {}
    for kernel, report in sections(reports, r"Compiling entry function '(\w+)'").items():
        loop = longest_sass_loop(listings[kernel])
        costs[kernel] = Cost(
            number_in(report, r"Used (\d+) registers"),
            max(map(int, re.findall(r"(\d+) bytes (?:stack frame|cumulative stack)", report))),
            number_in(report, r"(\d+) bytes smem", 0),
            sum("BAR.SYNC" in instruction for instruction in loop),
            len(loop),
        )
    return costs


def longest_amd_loop(listing: str) -> list[str]:
    loops: dict[str, list[str]] = {}
    for block in re.split(r"^(?=\.LBB|; %bb\.)", listing, flags=re.M):
        if header := re.search(r"Header=(\w+) Depth=1|^\.L(\w+):[^\t]*This Inner Loop", block):
            code = re.findall(r"^\t([a-z]\w+)", block, re.M)
            loops.setdefault(header[1] or header[2], []).extend(code)
    return max(loops.values(), key=len, default=[])


def on_amd(options: str, source: str, card: str, scratch: Path) -> dict[str, Cost]:
    """ROCm's compiler is clang with these libraries."""
    target = ["-target", "amdgcn-amd-amdhsa", f"-mcpu={card}"]
    libraries = f"--rocm-device-lib-path={LIBRARIES}/amdgcn/bitcode"
    assembly = scratch / "program.s"
    words = [CLANG, "-xcl", *target, libraries, *options.split(), "-O3", "-S", "-o", assembly, "-"]
    output_of(*words, given=source)
    costs = {}
    for kernel, listing in sections(assembly.read_text(), r"^(\w+): +; @\w+$").items():
        if ".amdhsa_kernel" in listing:
            loop = longest_amd_loop(listing)
            costs[kernel] = Cost(
                number_in(listing, r"; TotalNumVgprs: (\d+)"),
                number_in(listing, r"; ScratchSize: (\d+)"),
                number_in(listing, r"; LDSByteSize: (\d+)"),
                loop.count("s_barrier"),
                len(loop),
            )
    return costs


def on_intel(options: str, source: str, card: str, scratch: Path) -> dict[str, Cost]:
    """Its registers are a thread's, which runs 8 to 32 work-items."""
    if card != "pvc" and "DOUBLE_PRECISION=1" in options:
        return {}
    (scratch / "program.cl").write_text(source)
    output_of(
        *(UNPACKED / "usr/bin/ocloc", "compile", "-file", scratch / "program.cl", "-device", card),
        *("-options", options, "--format", "zebin", "-out_dir", scratch),
        env={"LD_LIBRARY_PATH": str(LIBRARIES)},
    )
    notes = next(scratch.glob("*.bin")).read_bytes().decode("latin-1")
    notes = notes.partition("\nkernels:")[2].partition("\nkernels_misc_info:")[0]
    return {
        kernel: Cost(
            number_in(report, r"grf_count: +(\d+)"),
            sum(map(int, re.findall(r"usage: +\w+_space\s+size: +(\d+)", report)))
            // number_in(report, r"simd_size: +(\d+)"),
            number_in(report, r"slm_size: +(\d+)", 0),
        )
        for kernel, report in sections(notes, r"^  - name: +(\w+)$").items()
        if not kernel.startswith("Intel_")
    }


class Vendor(NamedTuple):
    compile: Callable[[str, str, str, Path], dict[str, Cost]]
    cards: tuple[str, ...]
    packages: tuple[str, ...]
    proof: Path  # that they are unpacked
    tools: tuple[str, ...] = ()


VENDORS = {
    "NVIDIA": Vendor(
        on_nvidia,
        ("sm_90",),
        ("libnvidia-nvvm4",),
        LIBRARIES / "nvidia/current/libnvidia-nvvm.so.4",
        ("ptxas", "nvdisasm"),
    ),
    "AMD": Vendor(
        on_amd, ("gfx90a",), ("rocm-device-libs",), LIBRARIES / "amdgcn/bitcode/ocml.bc", (CLANG,)
    ),
    "Intel": Vendor(
        on_intel,
        ("dg2-g10", "pvc"),
        (
            *("intel-opencl-icd", "libigc1", "libigdfcl1", "libigdgmm12", "libopencl-clang14"),
            *("libllvmspirvlib14", "libllvm14", "libclang-cpp14"),
        ),
        UNPACKED / "usr/bin/ocloc",
    ),
}


def costs_on(vendor: str, card: str, program: str) -> dict[str, Cost]:
    """By kernel. A program is a line of options, and then its source."""
    options, source = program.split("\n", 1)
    with tempfile.TemporaryDirectory() as scratch:
        return VENDORS[vendor].compile(options, source, card, Path(scratch))


def private_apt(folder: Path) -> list[str]:
    """Options that give apt its own lists, of the system's Debian sources and their non-free."""
    listed = output_of(
        "apt-get", "indextargets", "--no-release-info", "--format", "$(SOURCESENTRY)"
    )
    sources = folder / "sources"
    for made in (sources, folder / "lists/partial"):
        made.mkdir(parents=True)
    for file in {Path(entry.rpartition(":")[0]) for entry in listed.splitlines()}:
        if "debian" in (text := file.read_text()):
            widened = re.sub(
                r"(?m)^((?:Components:|deb) (?!.* non-free( |$)).*)$", r"\1 non-free", text
            )
            (sources / file.name).write_text(widened)
    settings = {
        "Dir::Etc::SourceList": os.devnull,
        "Dir::Etc::SourceParts": sources,
        "Dir::State::Lists": folder / "lists",
        "Dir::Cache": folder,
        "Debug::NoLocking": 1,
    }
    options = [f"-o{name}={value}" for name, value in settings.items()]
    output_of("apt-get", *options, "-qq", "update")
    return options


def unpack(packages: tuple[str, ...], apt: list[str]) -> None:
    UNPACKED.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        output_of("env", "-C", folder, "apt-get", *apt, "-qq", "download", *packages)
        # The package that holds the proof comes last.
        for name in reversed(packages):
            output_of("dpkg-deb", "-x", next(Path(folder).glob(f"{name}_*.deb")), UNPACKED)


def obtain_compilers() -> dict[str, str]:
    """Fetches those that are not yet unpacked. Returns why each of the rest cannot be had."""
    excuses = {}
    apt: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, vendor in VENDORS.items():
            try:
                if missing := [tool for tool in vendor.tools if not cuda_tool(tool)]:
                    raise CompilerError(f"found no {' or '.join(missing)}")
                if not vendor.proof.exists():
                    apt = apt or private_apt(Path(folder, name))
                    unpack(vendor.packages, apt)
                if not vendor.proof.exists():
                    raise CompilerError(f"this system's packages hold no {vendor.proof.name}")
            except (CompilerError, OSError) as error:
                excuses[name] = " ".join(str(error).split())
    return excuses
