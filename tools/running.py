"""Runs the ripa command for the scripts in this folder."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def command() -> str:
    """RIPA_COMMAND if it is set, else this checkout's build, else the installed command."""
    found = shutil.which(os.environ.get("RIPA_COMMAND", ROOT / "build" / "ripa"))
    return found or shutil.which("ripa") or sys.exit("No ripa command: run ./bootstrap.sh build")


def ripa(*words: object, threads: int | None = None) -> str:
    names = ("POCL_MAX_PTHREAD_COUNT", "POCL_CPU_MAX_CU_COUNT") if threads else ()
    done = subprocess.run(
        [command(), *map(str, words)],
        env=os.environ | dict.fromkeys(names, str(threads)),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def run(
    case: str | Path, folder: Path, changes: Mapping[str, object], threads: int | None = None
) -> float:
    """Runs a file, or configs/CASE.json, with keys changed. Returns the seconds of its loop."""
    path = case if isinstance(case, Path) else ROOT / "configs" / f"{case}.json"
    settings = [f"--set={key}={json.dumps(value)}" for key, value in changes.items()]
    words = ["run", path, "-o", folder, "--overwrite", "--quiet"]
    ripa(*words, "--set=output.plot=false", *settings, threads=threads)
    return float(json.loads((folder / "summary.json").read_text())["loop_seconds"])
