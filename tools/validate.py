#!/usr/bin/env python3
"""Runs the long and real cases, and prints each figure beside its reference, as the table of
docs/validation.md. Public data is sought in $RIPA_DATA.

Needs: pip install netCDF4
"""

import argparse
import sys

from validation import accuracy, coasts, energy, ocean, real, sphere, structures
from validation.figure import Check
from validation.result import NoData

CHECKS: dict[str, Check] = {
    check.__name__: check
    for subject in (energy, accuracy, structures, ocean, real, coasts, sphere)
    for check in subject.CHECKS
}


def report(name: str) -> int:
    """Prints a check's rows, and returns how many of its figures miss their reference."""
    misses = 0
    try:
        for figure in CHECKS[name]():
            verdict = "" if figure.holds else " MISSED"
            print(f"| {figure.name} | {figure.value:.4g}{verdict} | {figure.reference} |")
            misses += not figure.holds
    except NoData as missing:
        print(f"| {name} | skipped | needs {missing} |")
    sys.stdout.flush()
    return misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", help=f"any of {', '.join(CHECKS)}; by default all")
    names = parser.parse_args().checks or list(CHECKS)
    for name in names:
        if name not in CHECKS:
            parser.error(f"there is no check {name!r}; choose from {', '.join(CHECKS)}")
    print("| figure | Ripa | reference |\n|---|---|---|")
    misses = sum(map(report, names))
    if misses:
        sys.exit(f"{misses} figures missed their reference")


if __name__ == "__main__":
    main()
