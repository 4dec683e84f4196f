#!/usr/bin/env python3
"""Builds the source archive, and from it a wheel that carries its libraries and their data.

Usage: build_wheel.py FOLDER
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from auditwheel import policy
from auditwheel.libc import Libc
from auditwheel.main import main as auditwheel

from bundle import gather_data
from running import ROOT

# auditwheel counts on every Linux to have these, and a server or a container may not.
ALSO_BUNDLED = ("libX11.", "libXext.", "libXrender.", "libexpat.", "libglib-", "libgobject-")


def repair(wheel: Path, folder: Path, scratch: Path) -> None:
    """auditwheel has no option for this, so it gets a stricter copy of its policies."""
    policies = json.loads(policy._POLICY_JSON_MAP[Libc.GLIBC].read_text())
    for each in policies:
        each["lib_whitelist"] = [n for n in each["lib_whitelist"] if not n.startswith(ALSO_BUNDLED)]
    stricter = policy._POLICY_JSON_MAP[Libc.GLIBC] = scratch / "policy.json"
    stricter.write_text(json.dumps(policies))
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    sys.argv = ["auditwheel", "repair", "--wheel-dir", str(folder), str(wheel)]
    if auditwheel():
        sys.exit("auditwheel failed")


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        gather_data(scratch / "bundle")
        setting = f"-Ccmake.define.RIPA_BUNDLE={scratch}/bundle"
        build = [sys.executable, "-m", "build", "--outdir", name, setting]
        subprocess.run([*build, ROOT], check=True, stdout=subprocess.DEVNULL)
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob("ripa_solver-*"):
            old.unlink()
        shutil.copy(next(scratch.glob("*.tar.gz")), folder)
        repair(next(scratch.glob("*.whl")), folder, scratch)
    for made in sorted(folder.glob("ripa_solver-*")):
        print(f"{made} ({made.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
