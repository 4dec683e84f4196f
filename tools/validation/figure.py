"""A measured figure beside its reference."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    reference: str
    low: float = -math.inf
    high: float = math.inf

    @property
    def holds(self) -> bool:
        return self.low <= self.value <= self.high


Check = Callable[[], Iterator[Figure]]


def at_most(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"≤ {bound:g}", high=bound)


def known_limit(name: str, value: float, goal: float) -> Figure:
    """A figure that is short of its goal, as the manual says."""
    return Figure(name, value, f"a known limit; the goal is ≤ {goal:g}")


def between(name: str, value: float, low: float, high: float) -> Figure:
    return Figure(name, value, f"{low:g} to {high:g}", low, high)


def near(name: str, value: float, right: float, share: float) -> Figure:
    reference = f"{right:.4g} ± {100 * share:g} %"
    return Figure(name, value, reference, right * (1 - share), right * (1 + share))
