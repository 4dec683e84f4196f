"""A result of Ripa's beside its reference, and the bound that we hold it to."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum


class Basis(Enum):
    """Where a figure's reference comes from. Each value is a heading of docs/validation.md."""

    MEASURED = "Against measurements"
    EXACT = "Against exact solutions and theory"
    PUBLISHED = "Against other models' published results"
    OURS = "Against our own computations and bounds"


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    bound: str
    low: float = -math.inf
    high: float = math.inf
    reference: str = ""
    basis: Basis = Basis.OURS

    @property
    def holds(self) -> bool:
        return self.low <= self.value <= self.high


Check = Callable[[], Iterator[Figure]]


def at_most(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"≤ {bound:g}", high=bound)


def at_least(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"≥ {bound:g}", low=bound)


def known_limit(name: str, value: float, goal: float) -> Figure:
    """A figure that is short of its goal, as the manual says."""
    return Figure(name, value, f"none: a known limit; the goal is ≤ {goal:g}")


def between(name: str, value: float, low: float, high: float) -> Figure:
    return Figure(name, value, f"{low:g} to {high:g}", low, high)


def near(name: str, value: float, right: float, share: float) -> Figure:
    low, high = right * (1 - share), right * (1 + share)
    return Figure(name, value, f"± {100 * share:g} %", low, high, f"{right:.4g}")


def measured(figure: Figure, reference: str = "") -> Figure:
    return replace(figure, basis=Basis.MEASURED, reference=reference or figure.reference)


def exact(figure: Figure, reference: str = "") -> Figure:
    return replace(figure, basis=Basis.EXACT, reference=reference or figure.reference)


def published(figure: Figure) -> Figure:
    return replace(figure, basis=Basis.PUBLISHED)
