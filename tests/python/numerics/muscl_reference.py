"""One step of `muscl` in plain NumPy, under the headings and in the symbols of docs/schemes.md.

It covers a uniform Cartesian grid in 2D, between walls or periodic, without forcing. Arrays are
(ny, nx) with a halo of ghost cells. An index names a cell, its low face on each axis, and the
corner where those two meet. So on a face the cell K is `before` and the cell L is the array itself.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy import maximum, minimum, sqrt, where

AXES = Y, X = 0, 1
HALO = 4
INSIDE = (slice(HALO, -HALO),) * 2


@dataclass
class State:
    h: np.ndarray
    theta: np.ndarray
    u: list[np.ndarray]  # for each axis, on the low faces


def before(f, axis, cells=1):
    return np.roll(f, cells, axis)


def after(f, axis):
    return np.roll(f, -1, axis)


def jump(f, axis):
    """From cells to the face between them."""
    return f - before(f, axis)


def mean(f, axis):
    return (f + before(f, axis)) / 2


def rise(f, axis):
    """From faces to the cell between them."""
    return after(f, axis) - f


def centred(f, axis):
    return (f + after(f, axis)) / 2


def upwind(f, axis, forward):
    return where(forward, before(f, axis), f)


def around(f):
    return [f] + [shift(f, axis) for axis in AXES for shift in (before, after)]


def ratio(a, b):
    """a / b, or 0 where b is 0."""
    return a / where(b == 0, np.inf, b)


def minmod(*values):
    return maximum(np.min(values, axis=0), 0) + minimum(np.max(values, axis=0), 0)


def mc_slope(f, axis):
    back, ahead = jump(f, axis), rise(f, axis)
    return minmod(2 * back, 2 * ahead, (back + ahead) / 2)


def koren(f, axis, forward):
    """The value carried between each entry and the one before it."""
    up, down = upwind(f, axis, forward), upwind(f, axis, ~forward)
    back, ahead = up - where(forward, before(f, axis, 2), after(f, axis)), down - up
    return up + minmod(back, ahead, back / 6 + ahead / 3)


def log_mean(a, b):
    return where(a == b, a, ratio(b - a, np.log1p((b - a) / a)))


class Faces:
    """The water on both sides of the faces normal to an axis."""

    def __init__(self, scheme, h, theta, axis):
        self.scheme, self.axis, self.h = scheme, axis, h
        b, dry = scheme.b, scheme.dry_depth
        self.eta = h + b
        h_k, h_l = before(h, axis), h
        self.theta_k = where(h_k <= dry, theta, before(theta, axis))
        self.theta_l = where(h_l <= dry, before(theta, axis), theta)
        self.mean_h, self.mean_theta = mean(h, axis), (self.theta_k + self.theta_l) / 2
        self.deeper = maximum(h_k, h_l)
        self.step, self.sill = jump(b, axis), maximum(before(b, axis), b)
        self.over_sill = maximum(before(self.eta, axis), self.eta) - self.sill
        self.shore = minimum(h_k, h_l) <= abs(self.step) + dry

        # The hydrostatic imbalance is R = r_1 - r_2.
        reach = np.clip(2 * self.over_sill / maximum(self.deeper, dry), 0, 1)
        self.phi = where(self.shore, reach, 1)
        g_over_gap = scheme.g / scheme.size[axis]
        self.r_1 = g_over_gap * (
            self.mean_h * self.mean_theta * jump(self.eta, axis)
            + self.phi * (h_k**2 + h_l**2) / 4 * (self.theta_l - self.theta_k)
        )
        shortfall = self.mean_theta - log_mean(self.theta_k, self.theta_l)
        self.r_2 = g_over_gap * self.phi * self.mean_h * shortfall * self.step

    def upwind(self, w):
        """h, eta and g theta in the cell that the velocity w comes from."""
        forward = w > 0
        g_theta = self.scheme.g * where(forward, self.theta_k, self.theta_l)
        return upwind(self.h, self.axis, forward), upwind(self.eta, self.axis, forward), g_theta

    def approach(self, w, earlier):
        """The speed toward each face, on the far face of the cell that w comes from."""
        return maximum(where(w > 0, before(earlier, self.axis), -after(earlier, self.axis)), 0)


class Muscl:
    """The scheme on one bottom. `acted` counts the cells or faces at which each rule has acted."""

    def __init__(self, bottom, dx, dy, walls, g=9.81, dry_depth=1e-8, monotone=False):
        self.size, self.walls = {X: dx, Y: dy}, walls
        self.g, self.dry_depth, self.monotone = g, dry_depth, monotone
        self.ell = (dx**-2 + dy**-2) ** -0.5
        self.b = self.with_ghosts(bottom)
        self.flat = np.ptp(bottom) == 0
        self.acted = Counter()

    def note(self, rule, places):
        self.acted[rule] += np.count_nonzero(places[INSIDE])
        return places

    def div(self, flux):
        return sum(rise(flux[axis], axis) / self.size[axis] for axis in AXES)

    # Ghost cells

    def with_ghosts(self, f, normal_to=None):
        for axis in AXES:
            widths = [(HALO, HALO) if a == axis else (0, 0) for a in AXES]
            if not self.walls[axis]:
                f = np.pad(f, widths, "wrap")
            elif axis != normal_to:
                f = np.pad(f, widths, "symmetric")
            else:
                f = np.insert(f, f.shape[axis], 0, axis)  # the high wall
                f = np.delete(np.pad(f, widths, "reflect", reflect_type="odd"), -1, axis)
        return f

    def padded(self, state):
        u = [self.with_ghosts(state.u[axis], axis) for axis in AXES]
        return State(self.with_ghosts(state.h), self.with_ghosts(state.theta), u)

    def stop_at_walls(self, w, axis):
        wall = np.zeros(w.shape, bool)
        np.moveaxis(wall, axis, 0)[[HALO, -HALO]] = self.walls[axis]
        return where(wall, 0, w)

    # The step

    def step(self, state, dt):
        old = self.padded(state)
        faces = [Faces(self, old.h, old.theta, axis) for axis in AXES]
        v, v_hat, h_s, old_force = zip(*(self.predictor(f, old.u, dt) for f in faces), strict=True)
        h_sigma = [where(f.shore, minimum(h_s[f.axis], f.mean_h), f.mean_h) for f in faces]
        delta = self.div([h_sigma[axis] * v[axis] for axis in AXES])
        flux, h, theta = self.transport(old, faces, v, h_s, delta, dt)
        lam = self.stabilising_pressure(old, h_sigma, delta)

        u = []
        for axis, f in enumerate(faces):
            new = Faces(self, h, theta, axis)
            new_force = self.pressure_share(f, h_s[axis], new.r_1, v[axis]) * new.r_1 / 2
            force = (
                self.momentum_flux_divergence(old, flux, v, axis)
                + old_force[axis]
                + new_force
                + self.stabilising_force(f, h_sigma[axis], lam)
            )
            lost = f.mean_h - new.mean_h
            impulse = f.mean_h * (old.u[axis] - v_hat[axis]) + lost * v[axis] - dt * force
            self.note("a dual cell loses most of its water", lost > new.mean_h)
            w = v[axis] + impulse / maximum(maximum(new.mean_h, lost), self.dry_depth / 4)
            w = where(self.closed(new, w, v[axis]), 0, self.cap_film(new, w, v[axis]))
            u.append(self.stop_at_walls(w, axis)[INSIDE])
        return State(h[INSIDE], theta[INSIDE], u)

    def time_step(self, state, cfl=0.75):
        s = self.padded(state)
        eta = s.h + self.b
        drop = maximum(self.b - np.min(around(eta), axis=0), 0)
        c = where(s.h > self.dry_depth, sqrt(self.g * s.theta * (s.h + drop)), 0)
        flow = sum(maximum(abs(s.u[a]), abs(after(s.u[a], a))) / self.size[a] for a in AXES)
        return cfl / (flow + c / self.ell)[INSIDE].max()

    # Predictor

    def predictor(self, f, u, dt):
        """Returns v, v_hat, h_s and the old state's part of the pressure force."""
        axis, other = f.axis, 1 - f.axis
        own = u[axis]
        carrier = {axis: own, other: mean(centred(u[other], other), axis)}
        advection = 0
        for a in AXES:
            slope = where(f.shore, mc_slope(own, a), (after(own, a) - before(own, a)) / 2)
            advection += carrier[a] * slope / self.size[a]
        r = f.r_1 - f.r_2
        acceleration = r / maximum(f.mean_h, self.dry_depth / 4)
        trial = own - dt / 2 * (advection + acceleration)

        closed = self.closed(f, trial, own)
        h_s = where(closed, 0, self.shore_depth(f, trial, dt))
        share = self.pressure_share(f, h_s, r, trial)
        v_hat = self.cap_film(f, own - dt / 2 * (advection + share * acceleration), own)
        if self.monotone:
            v_hat = v_hat - self.monotone_shift(f, carrier, dt)
        v_hat = where(abs(v_hat) < 2.0**-80, 0, v_hat)
        self.note("a shore's flow turns round", f.shore & ~closed & (v_hat * trial < 0))
        v = where(closed | (f.shore & (v_hat * trial <= 0)), 0, v_hat)
        v = self.stop_at_walls(self.cap_at_critical_flow(f, h_s, v, own), axis)
        self.note("open water", ~f.shore)
        self.note("the thermal terms fade", (f.phi > 0) & (f.phi < 1))
        return v, v_hat, h_s, share * (f.r_1 / 2 - f.r_2)

    def monotone_shift(self, f, carrier, dt):
        r = where(f.shore, 0, f.r_1 - f.r_2)
        excess = r - minmod(r, 2 * before(r, f.axis), 2 * after(r, f.axis))
        c = sqrt(self.g * f.mean_theta * f.mean_h)
        courant = dt * (c / self.ell + sum(abs(carrier[a]) / self.size[a] for a in AXES))
        diffusion = maximum(0.48 - 0.4 * courant / 0.75, 0.08)
        self.note("monotone", excess != 0)
        return diffusion * ratio(excess * self.size[f.axis], c * f.mean_h)

    # Mass and heat fluxes

    def profile(self, h, theta, axis, courant):
        """From the cell's theta to that of its face on each side, by the fifth-order weights."""
        q = {k: np.roll(theta, -k, axis) for k in range(-2, 3)}
        for side in (-1, 1):
            dry = self.note("a far cell is dry", np.roll(h, -2 * side, axis) <= self.dry_depth)
            q[2 * side] = where(dry, 3 * q[side] - 3 * q[0] + q[-side], q[2 * side])
        low, high = (
            (2 * q[-2 * s] - 13 * q[-s] + 47 * q[0] + 27 * q[s] - 3 * q[2 * s]) / 60 - theta
            for s in (-1, 1)
        )
        bend = (1 - courant) * (1 - 2 * courant) * (high + low) / 2
        back, ahead = q[0] - q[-1], q[1] - q[0]
        return {s: minmod(s * (high - low) / 2 + bend, s * back, s * ahead) for s in (-1, 1)}

    def transport(self, old, faces, v, h_s, delta, dt):
        """Returns F, h' and theta'."""
        h, theta = old.h, old.theta
        courant = [dt * centred(old.u[a], a) / self.size[a] for a in AXES]
        to_face = [self.profile(h, theta, a, abs(courant[a])) for a in AXES]
        drift = -sum(courant[a] * (to_face[a][1] - to_face[a][-1]) / 2 for a in AXES)
        room = np.max([abs(minmod(jump(theta, a), rise(theta, a))) for a in AXES], axis=0)
        room = where(np.min(around(h), axis=0) <= self.dry_depth, 0, room)

        # Through each of its four faces, a cell gives a depth of water at theta + excess.
        given, excess = {}, {}
        for axis, f in enumerate(faces):
            for side in (-1, 1):
                on_face = [f.shore, h_s[axis], f.step, v[axis]]
                shore, at_shore, step, w = (after(x, axis) if side > 0 else x for x in on_face)
                h_face = h - dt / 2 * delta + side * (mc_slope(f.eta, axis) - step) / 2
                self.note("a face's depth is h/4", ~shore & (side * w > 0) & (h_face < h / 4))
                h_face = where(shore, at_shore, maximum(h_face, h / 4))
                given[axis, side] = dt / self.size[axis] * h_face * maximum(side * w, 0)
                excess[axis, side] = np.clip(drift + to_face[axis][side], -room, room)

        held, total = (1 - 16 * np.finfo(float).eps) * h, sum(given.values())
        drains = self.note("a cell drains", total > held)
        heat, slack = abs(sum(given[k] * excess[k] for k in given)), room * (held - total)
        strays = self.note("theta's slopes are scaled", ~drains & (heat > slack))
        for k in given:
            given[k] *= where(drains, ratio(held, total), 1)
            excess[k] *= where(drains, 0, where(strays, ratio(slack, heat), 1))

        flux = [(before(given[a, 1], a) - given[a, -1]) * self.size[a] / dt for a in AXES]
        new_h = h - dt * self.div(flux)
        heat_gain = -sum(given[k] * excess[k] for k in given)
        for axis, side in given:
            arriving = np.roll(given[axis, side], side, axis)
            heat_gain += arriving * (np.roll(theta + excess[axis, side], side, axis) - theta)
        return flux, new_h, theta + ratio(heat_gain, new_h)

    # Artificial viscosity

    def stabilising_pressure(self, old, h_sigma, delta):
        depth = sum((self.ell / self.size[a]) ** 2 * centred(h_sigma[a], a) for a in AXES)
        gain = [0.5 + 1.2 * min((self.size[a] / self.size[1 - a]) ** 2, 1) for a in AXES]
        chequer = rise(jump(rise(jump(delta, X), X), Y), Y) / 4
        rough = -sum(gain[a] / 2 * rise(h_sigma[a] * jump(delta, a), a) for a in AXES)
        rough -= (np.mean(gain) - 1 / 4) * depth * chequer
        r = ratio(rough, depth * delta)

        c = sqrt(self.g * old.theta * maximum(old.h, 0))
        wave = depth * c / self.ell
        scale = wave + minimum(9 * abs(delta), wave + 1.5 * abs(delta))
        steep = minimum(100 * ratio(abs(delta), scale), maximum(abs(r) - 1 / 64, 0) / 2)
        psi = minimum(maximum(r - 0.102, 0) + where(delta < 0, steep, 0), 1)
        self.note("no bulk viscosity", (psi == 0) & (delta != 0))
        self.note("some bulk viscosity", (psi > 0) & (psi < 1))
        self.note("full bulk viscosity", psi == 1)
        self.note("a weak bore", (psi < 1) & (delta < 0) & (steep > 0) & (100 * -delta < scale))
        self.note("a strong bore", (psi > 0) & (7.5 * abs(delta) > wave))
        mu = psi * ratio(c**2, (8 if self.monotone else 4) * scale)
        return -mu * delta

    def stabilising_force(self, f, h_sigma, lam):
        tilt = where(f.shore & ~self.flat, 0, jump(f.eta, f.axis))
        return (h_sigma * jump(lam, f.axis) + mean(lam, f.axis) * tilt) / self.size[f.axis]

    def buoyancy_stress(self, old, w, axis):
        def first(f, a):
            return after(f, a) - before(f, a)

        def second(f, a):
            return rise(jump(f, a), a)

        theta, b = old.theta, self.b
        s = -sum(first(theta, a) * first(b, a) + 64 * second(theta, a) * second(b, a) for a in AXES)
        most = theta * np.min(around(old.h), axis=0)
        self.note("buoyancy stress", (s > 0) & (s < most))
        return old.h * sqrt(self.g * np.clip(s, 0, most)) / 8 * rise(w, axis)

    def shear_stress(self, old, w, axis):
        other = 1 - axis
        h_d, least = mean(old.h, axis), minimum(old.h, before(old.h, axis))
        h_m, least = minimum(h_d, before(h_d, other)), minimum(least, before(least, other))
        speed = sqrt(2 * self.g * mean(mean(old.theta, X), Y) * h_m)
        slowing = -mean(after(w, axis) - before(w, axis), other) / 2
        excess = np.clip(8 * slowing - speed / 5, 0, speed)
        self.note("shear stress", (excess > 0) & (least > 0))
        return 0.4 * excess * minimum(h_m, 4 * least) * jump(w, other)

    # Momentum update

    def momentum_flux_divergence(self, old, flux, v, axis):
        other, w, eta = 1 - axis, v[axis], old.h + self.b
        mass = centred(flux[axis], axis)
        carried = after(koren(w, axis, before(mass, axis) > 0), axis)
        carried = self.leave_brink(eta, w, axis, mass, carried)
        carried = self.turn_inner_corner(eta, v, axis, mass, carried)
        centre = mass * carried - self.buoyancy_stress(old, w, axis)

        mass = mean(flux[other], axis)
        carried = self.turn_outer_corner(eta, v, axis, mass, koren(w, other, mass > 0))
        corner = mass * carried - self.shear_stress(old, w, axis)
        return jump(centre, axis) / self.size[axis] + rise(corner, other) / self.size[other]

    # Wetting and drying

    def closed(self, f, w, earlier):
        dry = self.dry_depth
        h_up, eta_up, g_theta = f.upwind(w)
        runs_up = (h_up > dry) & (
            2 * f.approach(w, earlier) ** 2 > g_theta * (f.sill + dry - eta_up)
        )
        barred = f.shore & (minimum(f.over_sill, f.deeper) <= dry)
        self.note("water runs up", barred & runs_up)
        return self.note("a shore is closed", barred & ~runs_up)

    def shore_depth(self, f, w, dt):
        h_up, _, g_theta = f.upwind(w)
        slope = np.sign(w) * upwind(mc_slope(f.h, f.axis), f.axis, w > 0)
        travel = minimum(dt * abs(w) / self.size[f.axis], 1)
        sheet = maximum(h_up + (1 - travel) * slope / 2, h_up / 4)
        drop = abs(jump(f.eta, f.axis))
        blend = where(drop < h_up, ratio(drop, h_up) ** 2, 1)
        depth = (1 - blend) * f.mean_h + blend * sheet
        supply = h_up * sqrt(g_theta * maximum(h_up, 0))
        starved = (depth * abs(w) > supply) & (sheet < depth)
        flows = f.shore & (h_up > self.dry_depth) & (f.over_sill > self.dry_depth)
        self.note("a pond at a shore", flows & (blend < 1))
        self.note("a sheet", flows & (blend == 1))
        self.note("a thin cell feeds a deep face", flows & starved)
        return where(starved, maximum(ratio(supply, abs(w)), sheet), depth)

    def pressure_share(self, f, h_s, r, w):
        drives = f.shore & (h_s < f.mean_h) & (r * w <= 0)
        self.note("a part of the pressure acts", drives & (h_s > 0))
        return where(drives, ratio(h_s, f.mean_h), 1)

    def cap_film(self, f, w, earlier):
        if self.flat:
            return w
        h_up, eta_up, _ = f.upwind(w)
        fall = eta_up - upwind(f.eta, f.axis, w <= 0)
        fallen = sqrt(f.approach(w, earlier) ** 2 + 2 * self.g * f.mean_theta * maximum(fall, 0))
        most = maximum(fallen, abs(earlier))
        capped = f.shore & (abs(fall) > 2 * h_up) & (abs(w) > most)
        self.note("a film is held to free fall", capped & (h_up > self.dry_depth))
        return where(capped, np.sign(w) * most, w)

    def cap_at_critical_flow(self, f, h_s, w, earlier):
        if self.flat:
            return w
        axis, b = f.axis, self.b
        h_up, eta_up, g_theta = f.upwind(w)
        beyond = where(f.step > 0, after(f.step, axis), -before(f.step, axis))
        further = np.clip(beyond, 0, abs(f.step))
        over = eta_up - f.sill

        halfway, turns = f.sill - abs(f.step) / 2, False
        for shift in (before, after):
            beside = shift(b, 1 - axis)
            pool, crest = upwind(beside, axis, w > 0), upwind(beside, axis, w <= 0)
            turns |= (pool < f.sill + over / 2) & ((pool > halfway) | (crest < halfway))
        turns &= (f.step * w > 0) & (2 * further < abs(f.step))

        discharge = h_s * abs(w) * where(turns, 1.414, 1)
        speed = maximum(f.approach(w, earlier), ratio(discharge, h_up))
        head = maximum(over + further + speed**2 / (2 * g_theta), 0)
        critical = sqrt(g_theta) * (2 / 3 * head) ** 1.5
        capped = self.note("critical flow", f.shore & (discharge > critical))
        self.note("a crest turns", capped & turns & (critical > 0))
        self.note("a beach goes on rising", capped & (further > 0) & (critical > 0))
        return where(capped, w * ratio(critical, discharge), w)

    # Banks

    def leave_brink(self, eta, w, axis, mass, carried):
        brink = self.b > where(mass > 0, after(eta, axis), before(eta, axis))
        entering = where(mass > 0, w, after(w, axis))
        self.note("a brink", brink & (mass * (entering - carried) != 0))
        return where(brink, entering, carried)

    def turn_inner_corner(self, eta, v, axis, mass, carried):
        other, b, sign = 1 - axis, self.b, where(mass > 0, 1, -1)
        stopped = where(after(b, other) > eta, maximum(v[other], 0), 0)
        stopped += where(before(b, other) > eta, maximum(-after(v[other], other), 0), 0)
        bank_behind = where(mass > 0, before(b, axis), after(b, axis)) > eta
        leaving = where(mass > 0, after(v[axis], axis), -v[axis])
        turned = minimum(leaving, stopped)
        turns = bank_behind & (stopped > 0) & (turned > sign * carried)
        self.note("an inner corner", turns & (mass != 0))
        return where(turns, sign * turned, carried)

    def turn_outer_corner(self, eta, v, axis, mass, carried):
        other, forward = 1 - axis, mass > 0
        leaving = upwind(v[axis], other, ~forward)
        ahead = leaving > 0

        def cell(f, upstream, behind):
            """One of the corner's four cells, by its place along `mass` and along `leaving`."""
            low, high = (upwind(x, other, forward == upstream) for x in (before(f, axis), f))
            return where(ahead == behind, low, high)

        land = cell(self.b, upstream=True, behind=False)
        water = maximum(cell(eta, True, True), cell(eta, False, False))
        coming = maximum(where(forward, 1, -1) * upwind(v[other], axis, ahead), 0)
        sign, turned = np.sign(leaving), minimum(abs(leaving), coming)
        turns = (land > water) & (turned > sign * carried)
        self.note("an outer corner", turns & (mass != 0))
        return where(turns, sign * turned, carried)
