"""Exact solutions."""

import numpy as np


def bisect(function, low, high):
    """The root of an increasing function, or of an array of them."""
    for _ in range(100):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def riemann(left, right, gravity, xi):
    """h at x / t = xi between two states (h, u, theta). Each outer wave is one of shallow water
    with gravity g theta, and u and the pressure are continuous across the contact."""

    def depth(state, pressure):
        return np.sqrt(2 * pressure / (gravity * state[2]))

    def loss(state, pressure):
        h, g, star = state[0], gravity * state[2], depth(state, pressure)
        if star > h:
            return (star - h) * np.sqrt(g * (star + h) / (2 * star * h))
        return 2 * (np.sqrt(g * star) - np.sqrt(g * h))

    pressure = bisect(lambda p: loss(left, p) + loss(right, p) + right[1] - left[1], 0, 1e7)

    def side(state, sign):
        h, u, g, star = state[0], sign * state[1], gravity * state[2], depth(state, pressure)
        if star > h:
            return np.where(sign * xi < u - np.sqrt(g * star * (star + h) / (2 * h)), h, star)
        return (
            np.clip((u + 2 * np.sqrt(g * h) - sign * xi) / 3, np.sqrt(g * star), np.sqrt(g * h))
            ** 2
            / g
        )

    return np.where(xi < left[1] - loss(left, pressure), side(left, 1), side(right, -1))


def ritter(xi):
    """h = 1 and g = 1."""
    return np.clip((2 - xi) / 3, 0, 1) ** 2


def bump_with_shock(x, discharge=0.18, outlet=0.33, gravity=9.81):
    """h over b = max(0, 0.2 - 0.05 (x - 10)^2): critical on the crest, then a hydraulic jump."""
    bottom = np.maximum(0, 0.2 - 0.05 * (x - 10) ** 2)
    critical = (discharge**2 / gravity) ** (1 / 3)

    def head(h):
        return h + discharge**2 / (2 * gravity * h**2)

    def force(h):
        return discharge**2 / h + gravity * h**2 / 2

    upper = head(critical) + 0.2
    slow = bisect(lambda h: head(h) + bottom - upper, critical, 2)
    fast = bisect(lambda h: upper - head(h) - bottom, 1e-3, critical)
    tail = bisect(lambda h: head(h) + bottom - head(outlet), critical, 2)
    return np.where(x < 10, slow, np.where((force(fast) > force(tail)) & (x < 12), fast, tail))
