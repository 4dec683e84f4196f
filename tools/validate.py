#!/usr/bin/env python3
"""Runs the long and real cases, and prints the tables of docs/validation.md: one for each kind of
reference. Public data is sought in $RIPA_DATA.

Needs: pip install netCDF4
"""

import argparse
import sys

from validation import (
    accuracy,
    coasts,
    energy,
    nests,
    ocean,
    physics,
    real,
    sphere,
    structures,
    subgrid,
    towns,
)
from validation.figure import Basis, Check, Figure
from validation.result import NoData

SUBJECTS = energy, accuracy, structures, ocean, real, coasts, sphere, subgrid, nests, physics, towns
CHECKS: dict[str, Check] = {
    check.__name__: check for subject in SUBJECTS for check in subject.CHECKS
}


def print_tables(figures: list[Figure]) -> None:
    for basis in Basis:
        if rows := [figure for figure in figures if figure.basis is basis]:
            print(f"\n### {basis.value}\n")
            print("| figure | Ripa | reference | our bound |\n|---|---|---|---|")
        for row in rows:
            verdict = "" if row.holds else " MISSED"
            print(f"| {row.name} | {row.value:.4g}{verdict} | {row.reference} | {row.bound} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", help=f"any of {', '.join(CHECKS)}; by default all")
    names = parser.parse_args().checks or list(CHECKS)
    for name in names:
        if name not in CHECKS:
            parser.error(f"there is no check {name!r}; choose from {', '.join(CHECKS)}")
    figures: list[Figure] = []
    try:
        for name in names:
            print(f"Running {name}", file=sys.stderr)
            try:
                figures.extend(CHECKS[name]())
            except NoData as missing:
                print(f"Skipped {name}, which needs {missing}.", flush=True)
    finally:
        print_tables(figures)
    if misses := sum(not figure.holds for figure in figures):
        sys.exit(f"{misses} figures missed their bound")


if __name__ == "__main__":
    main()
