#!/usr/bin/env python3
"""Packs the command, its libraries and an OpenCL loader into one archive that needs only a driver.

Usage: build_portable.py FOLDER. It takes the libraries of the Debian or Ubuntu that it runs on.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from bundle import gather_data
from running import ROOT

BUILD = ROOT / "build" / "portable"
LARGEST = 40e6

# tools/portable/ripa takes these only where the system's are too old. With a newer C library must
# go all its parts that an older driver may ask for.
C_LIBRARY = (
    *("libc.so.6", "libm.so.6", "libresolv.so.2", "libdl.so.2", "libpthread.so.0", "librt.so.1"),
    *("libutil.so.1", "libnss_files.so.2"),
)
CXX_LIBRARY = ("libstdc++.so.6", "libgcc_s.so.1")


def output_of(*words: object) -> str:
    return subprocess.check_output(list(map(str, words)), text=True)


def install(home: Path) -> Path:
    """Returns the program."""
    left_out = ("RIPA_WITH_GDAL", "RIPA_WITH_MPI", "BUILD_TESTING")
    output_of("cmake", "-S", ROOT, "-B", BUILD, *(f"-D{option}=OFF" for option in left_out))
    output_of("cmake", "--build", BUILD, "--parallel", os.cpu_count() or 1)
    output_of("cmake", "--install", BUILD, "--strip", "--prefix", home)
    for of_the_library in (*home.glob("lib*"), home / "include"):
        shutil.rmtree(of_the_library)
    (home / "bin").rename(home / "libexec")
    shutil.copytree(ROOT / "tools/portable", home, dirs_exist_ok=True)
    gather_data(home / "share/ripa/bundle", ["udunits", "eccodes"])
    if (ROOT / ".git").exists():
        commit = output_of("git", "-C", ROOT, "describe", "--always", "--dirty")
        (home / "share/ripa/origin.txt").write_text(f"Built from commit {commit}")
    return home / "libexec/ripa"


def own_name(library: str) -> str:
    """So that a driver which needs a newer zlib, say, gets the system's. Drivers that link the
    loader must get the one that has loaded them."""
    return library if library.startswith("libOpenCL") else library.replace(".so", "-ripa.so", 1)


def gather_libraries(program: Path, folder: Path) -> list[Path]:
    """Returns where they came from."""
    listing = output_of("ldd", program)
    found = {name: Path(path) for name, path in re.findall(r"(\S+) => (/\S+)", listing)}
    bundled = [name for name in found if name not in C_LIBRARY + CXX_LIBRARY]
    copies = {folder / own_name(name): found[name] for name in bundled}
    copies |= {folder / "c++" / name: found[name] for name in CXX_LIBRARY}
    copies |= {folder / "c" / name: found["libc.so.6"].with_name(name) for name in C_LIBRARY}
    copies[folder / "c/ld.so"] = Path(output_of("patchelf", "--print-interpreter", program).strip())
    for copy, source in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, copy)
    renamed = [word for name in bundled for word in ("--replace-needed", name, own_name(name))]
    for binary in (program, *(folder / own_name(name) for name in bundled)):
        output_of("patchelf", *renamed, binary)
        if binary != program:
            output_of("patchelf", "--set-soname", binary.name, binary)
        # Unlike a RUNPATH, this comes before what a cluster's modules put in LD_LIBRARY_PATH.
        output_of("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../lib", binary)
    return list(copies.values())


def gather_licences(sources: list[Path], folder: Path) -> None:
    owners = output_of("dpkg-query", "--search", *(f"*/{path.resolve().name}" for path in sources))
    packages = {*re.findall(r"^([^:\s,]+)(?::\w+)?: ", owners, re.M)}
    packages |= {"fonts-dejavu-core", "libudunits2-data", "libeccodes-data"}
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    for package in packages:
        shutil.copy(f"/usr/share/doc/{package}/copyright", folder / f"{package}.txt")
    versions = "${Package} ${Version}, from the source package ${source:Package}\n"
    listed = output_of("dpkg-query", "--show", "--showformat", versions, *sorted(packages))
    (folder / "versions.txt").write_text(listed)


def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch, "ripa")
        sources = gather_libraries(install(home), home / "lib")
        gather_licences(sources, home / "share/doc/libraries")
        version = output_of(home / "ripa", "--version").split()[1]
        folder.mkdir(parents=True, exist_ok=True)
        archive = folder / f"ripa-{version}-linux-{platform.machine()}.tar.gz"
        with tarfile.open(archive, "w:gz", compresslevel=6) as packed:
            packed.add(home, "ripa", filter=without_owner)
    print(f"{archive} ({archive.stat().st_size / 1e6:.1f} MB)")
    if archive.stat().st_size >= LARGEST:
        sys.exit(f"It should be under {LARGEST / 1e6:.0f} MB.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
