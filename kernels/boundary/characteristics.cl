/* Open boundary conditions, by Riemann invariants (see Blayo and Debreu, 2005). With u outward and
   c = sqrt(g theta h), the invariant u + 2c reaches the boundary from the last half cell, and the
   condition supplies one more equation. Each function here solves the two for the state on the
   boundary. The treatment of theta is ours: see test_side_energy.py. */
#if OPEN_SIDES

/* The boundary condition at one end of one line of cells, for one step. */
typedef struct {
    int kind;
    real value;        /* a level over the datum, or a discharge */
    real rest;         /* the level of the sea on this side at the start */
    real theta;        /* of the inflow; 0 for the initial one */
    real dt, width;    /* of the last cell */
    real coriolis;     /* the Coriolis acceleration of that cell, outward */
    real air_head;     /* the air's pressure there, less its mean, over rho g */
    real normal_flow;  /* of an outflow, at that cell's depth; 0 for a free fall */
    real normal_depth; /* of a total's inflow; infinite if the river has none */
    bool is_rated;     /* a level that lets no water in */
} boundary_condition;

/* The water on the boundary, or in the half cell inside it. u is outward. */
typedef struct {
    real h, surface, u;
} boundary_state;

INLINE boundary_state raised(boundary_state e, real height, real u)
{
    return (boundary_state){e.h + height, e.surface + height, u};
}

/* The state with the same outgoing invariant, and a c that is greater by `dc`. Outflow is at most
   critical, so dc = -c gives a free outfall. */
INLINE boundary_state along_invariant(boundary_state inner, real c, real dc, real buoyancy)
{
    if (inner.u - 2 * dc > c + dc) {
        dc = (inner.u - c) / 3;
    }
    dc = greater(dc, -c);
    return raised(inner, greater(dc * (2 * c + dc) / buoyancy, -inner.h), inner.u - 2 * dc);
}

/* c(h + height) - c(h), without cancellation. */
INLINE real celerity_gain(real h, real height, real buoyancy)
{
    const real sum = sqrt(buoyancy * greater(h + height, 0)) + sqrt(buoyancy * h);
    return sum > 0 ? buoyancy * greater(height, -h) / sum : 0;
}

/* sqrt(a / b) - 1, but exactly 0 for equal values: on a GPU a / a need not be 1, nor its root. */
INLINE real root_excess(real a, real b)
{
    return (a - b) / (b + sqrt(a * b));
}

/* A prescribed water level. It is the surface of outflow, and the total head of inflow,
   h + b + u^2 / (2 g theta). Otherwise inflow would bring kinetic energy for nothing, and a jet
   would feed itself. The fastest inflow is critical, as over a weir. */
INLINE boundary_state level_condition(boundary_state inner, real c, real buoyancy, real level)
{
    const real gain = celerity_gain(inner.h, level - inner.surface, buoyancy);
    const real u = inner.u - 2 * gain;
    if (u >= 0) {
        return along_invariant(inner, c, gain, buoyancy);
    }
    const real reach = c + gain - u;
    const real drawdown =
        0.5f * square(u) / (reach + sqrt(greater(square(reach) - 1.5f * square(u), 0)));
    const real head = greater(inner.h + (level - inner.surface), 0);
    const real critical = sqrt((real)2 / 3 * buoyancy * head);
    return c + gain - drawdown > critical ? along_invariant(inner, c, gain - drawdown, buoyancy)
                                          : raised(inner, (real)2 / 3 * head - inner.h, -critical);
}

/* The two-rarefaction solution of the Riemann problem against external water that stands `height`
   higher and flows out at `u`. `celerity_ratio` is (its theta / the inner theta)^(1/4), which is
   the ratio of their wave speeds at equal pressure. */
INLINE boundary_state solve_riemann(boundary_state inner, real c, real buoyancy, real height,
                                    real u, real celerity_ratio)
{
    const real outer_h = greater(inner.h + height, 0);
    const real outer_c = square(celerity_ratio) * sqrt(buoyancy * outer_h);
    const real lead = square(celerity_ratio) * celerity_gain(inner.h, height, buoyancy) +
                      celerity_ratio * (celerity_ratio - 1) * c;
    const boundary_state met =
        along_invariant(inner, c, (inner.u - u + 2 * lead) / (2 + 2 * celerity_ratio), buoyancy);
    const real critical = (2 * outer_c - u) / 3;
    if (met.u < -critical) {
        return raised(inner, square(critical / celerity_ratio) / buoyancy - inner.h, -critical);
    }
    return met;
}

/* A prescribed inward discharge Q: Newton's method solves 2c - g theta Q / c^2 = the invariant.
   Where no wave reaches the boundary from inside, the inflow is at critical depth, or on a steep
   river at normal depth, up to a Froude number of 4. */
INLINE boundary_state discharge_condition(boundary_state inner, real c, real buoyancy,
                                          real discharge, real uniform_depth)
{
    const real invariant = inner.u + 2 * c;
    const real critical = cbrt(buoyancy * fabs(discharge));
    if (discharge <= 0 && invariant <= 3 * critical) {
        return along_invariant(inner, c, -c, buoyancy);
    }
    real boundary_c = within(sqrt(buoyancy * uniform_depth), 0.625f * critical, critical);
    if (invariant > critical) {
        boundary_c = discharge > 0 ? greater(critical, 0.5f * invariant) : 0.5f * invariant;
        for (int round = 0; round < 8; round++) {
            const real inflow = buoyancy * discharge / square(boundary_c);
            boundary_c -= (2 * boundary_c - inflow - invariant) / (2 + 2 * inflow / boundary_c);
        }
    }
    const real h = square(boundary_c) / buoyancy;
    return raised(inner, h - inner.h, -discharge / h);
}

/* The inverted barometer: how far the air's pressure has lifted the sea outside. */
INLINE real barometer_lift(boundary_condition bc, const real *outside)
{
    return (outside[OUTSIDE_AIR_HEAD] - bc.air_head) / outside[OUTSIDE_THETA];
}

/* An incident wave: the external state is a simple wave that runs inward, `value - rest` high.
   A closed bay then comes to rest twice as high, whatever its depth. */
INLINE boundary_state wave_condition(boundary_state inner, real c, real buoyancy,
                                     boundary_condition bc, const real *outside)
{
    const bool began_dry = outside[OUTSIDE_DEPTH] == 0;
    const real rest =
        began_dry ? lesser(bc.rest, outside[OUTSIDE_SURFACE]) : outside[OUTSIDE_SURFACE];
    const real u = outside[OUTSIDE_FLOW] + 2 * celerity_gain(inner.h, rest - bc.value, buoyancy);
    return solve_riemann(inner, c, buoyancy, bc.value + barometer_lift(bc, outside) - inner.surface,
                         u, 1);
}

/* Radiation toward the external state. For small waves this is Flather's (1976) condition. */
INLINE boundary_state radiation_condition(boundary_state inner, real c, real theta, real gravity,
                                          boundary_condition bc, const real *outside)
{
    const real lift = outside[OUTSIDE_DEPTH] > 0 ? barometer_lift(bc, outside) : 0;
    const real height = greater(outside[OUTSIDE_SURFACE] + lift - inner.surface, -inner.h);
    const real u = outside[OUTSIDE_FLOW];
    const real celerity_ratio = 1 + root_excess(1 + root_excess(outside[OUTSIDE_THETA], theta), 1);
    if (u < -square(celerity_ratio) * sqrt(gravity * theta * (inner.h + height))) {
        return raised(inner, height, u);
    }
    return solve_riemann(inner, c, gravity * theta, height, u, celerity_ratio);
}

INLINE boundary_state solve_boundary(boundary_state inner, real theta, real gravity,
                                     boundary_condition bc, const real *outside)
{
    const real buoyancy = gravity * theta;
    const real c = sqrt(buoyancy * inner.h);
    boundary_state e;
    if (bc.kind == SIDE_DISCHARGE) {
        e = discharge_condition(inner, c, buoyancy, bc.value, bc.normal_depth);
    } else if (bc.kind == SIDE_LEVEL) {
        e = level_condition(inner, c, buoyancy, bc.value);
    } else if (bc.kind == SIDE_OUTFLOW) {
        e = along_invariant(inner, c, -c, buoyancy);
    } else if (bc.kind == SIDE_WAVE) {
        e = wave_condition(inner, c, buoyancy, bc, outside);
    } else {
        e = radiation_condition(inner, c, theta, gravity, bc, outside);
    }
    /* Supercritical outflow takes no condition, unless that pushes a hydraulic jump upstream. */
    const bool supercritical = inner.u > c && !(e.h > inner.h && e.h * e.u < inner.h * inner.u);
    return supercritical && !(bc.kind == SIDE_DISCHARGE && bc.value >= 0) ? inner : e;
}

#endif
