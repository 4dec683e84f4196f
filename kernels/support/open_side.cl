/* Sides that water can cross. With u the outward velocity and c = sqrt(g theta h), the invariant
   u + 2c reaches the side from within, and the kind of side supplies the other condition. Both are
   taken half a step on, because the step holds this face's velocity fixed. */
#if OPEN_SIDES

typedef struct {
    global real *mass, *thermal, *normal, *tangent;
    global const real *bottom;
    real gravity, datum, dry;
} open_fields;

/* What a side prescribes for one step. */
typedef struct {
    int kind;
    real value, trend; /* a level over the datum or a discharge, and its rate of change */
    real theta;        /* of the inflow; 0 for the initial one */
    real dt, width;    /* of the last cell */
} side_rule;

/* The water on the side itself. */
typedef struct {
    real h, surface, u;
} edge;

/* What lies within: the last cell, the last free face, and their rises over a cell outward. */
typedef struct {
    column last;
    real u, rise, gain;
} approach;

INLINE real minmod(real a, real b)
{
    return greater(lesser(a, b), 0) + lesser(greater(a, b), 0);
}

INLINE column column_at(const open_fields *f, line l, int k)
{
    const long at = cell_at(l, k);
    return decode_column(f->mass[at], f->thermal[at], f->bottom[at], f->datum);
}

INLINE approach approach_side(const open_fields *f, line l)
{
    approach a = {column_at(f, l, 0), l.cells > 1 ? outward(l) * f->normal[face_at(l, 1)] : 0, 0,
                  0};
    if (l.cells >= HALO) {
        const column second = column_at(f, l, 1);
        const column third = column_at(f, l, 2);
        const real u2 = outward(l) * f->normal[face_at(l, 2)];
        const real u3 = outward(l) * f->normal[face_at(l, 3)];
        const real rise = minmod(a.last.surface - second.surface, second.surface - third.surface);
        if (lesser(a.last.h, lesser(second.h, third.h)) > fabs(rise) + f->dry) {
            a.rise = rise;
            a.gain = minmod(a.u - u2, u2 - u3);
        }
    }
    a.u = a.last.h > f->dry ? a.u : 0;
    return a;
}

INLINE edge raised(edge e, real height, real u)
{
    return (edge){e.h + height, e.surface + height, u};
}

/* Where the outgoing invariant leads when c grows by `dc`. Outflow is at most critical. */
INLINE edge along_invariant(edge inner, real c, real dc, real buoyancy)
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

/* The side meets water that lies `height` above the inner edge and flows out at `u`. `kinship` is
   (its theta / the inner theta)^(1/4): at equal pressure, the ratio of their wave speeds. */
INLINE edge meet_outside(edge inner, real c, real buoyancy, real height, real u, real kinship)
{
    const real outer_h = greater(inner.h + height, 0);
    const real outer_c = square(kinship) * sqrt(buoyancy * outer_h);
    if (u < -outer_c) {
        return raised(inner, outer_h - inner.h, u);
    }
    const real lead =
        square(kinship) * celerity_gain(inner.h, height, buoyancy) + kinship * (kinship - 1) * c;
    const edge met =
        along_invariant(inner, c, (inner.u - u + 2 * lead) / (2 + 2 * kinship), buoyancy);
    const real critical = (2 * outer_c - u) / 3;
    if (met.u < -critical) {
        return raised(inner, square(critical / kinship) / buoyancy - inner.h, -critical);
    }
    return met;
}

/* Solves 2c - g theta Q / c^2 = u + 2c within, for the inward discharge Q. */
INLINE edge meet_discharge(edge inner, real c, real buoyancy, real discharge)
{
    const real invariant = inner.u + 2 * c;
    const real critical = cbrt(buoyancy * fabs(discharge));
    if (discharge <= 0 && invariant <= 3 * critical) {
        return along_invariant(inner, c, -c, buoyancy);
    }
    real edge_c = critical;
    if (invariant > critical) {
        edge_c = discharge > 0 ? greater(critical, 0.5f * invariant) : 0.5f * invariant;
        for (int round = 0; round < 8; round++) {
            const real inflow = buoyancy * discharge / square(edge_c);
            edge_c -= (2 * edge_c - inflow - invariant) / (2 + 2 * inflow / edge_c);
        }
    }
    const real h = square(edge_c) / buoyancy;
    return raised(inner, h - inner.h, -discharge / h);
}

INLINE edge solve_edge(const open_fields *f, approach a, side_rule rule, global const real *outside)
{
    const int kind = rule.kind;
    const real value = rule.value;
    /* A level reflects fully, so an overrated gain would feed every seiche. It is held to what the
       level's own motion calls for. */
    if (kind == SIDE_LEVEL) {
        a.gain = minmod(a.gain, -rule.trend * rule.width / greater(a.last.h, f->dry));
    }
    const real buoyancy = f->gravity * a.last.theta;
    /* Traced back from the side along the outgoing characteristic. Where the outside is the initial
       state, that state's own slopes are left out, so that any steady state stays steady. */
    const bool relative = kind == SIDE_OPEN || kind == SIDE_WAVE;
    const real travel =
        within(0.5f * rule.dt / rule.width * (a.u + sqrt(buoyancy * a.last.h)), 0, 0.5f);
    const real rise = (a.rise - (relative ? outside[OUTSIDE_RISE] : 0)) * (0.5f - travel);
    const real gain = (a.gain - (relative ? outside[OUTSIDE_GAIN] : 0)) * (1 - travel);
    const edge inner =
        raised((edge){a.last.h, a.last.surface, 0}, within(rise, -a.last.h, a.last.h), a.u + gain);
    const real c = sqrt(buoyancy * inner.h);
    const real to_level = value - inner.surface;
    const real to_rest = outside[OUTSIDE_SURFACE] - inner.surface;

    edge e;
    if (kind == SIDE_DISCHARGE) {
        e = meet_discharge(inner, c, buoyancy, value);
    } else if (kind == SIDE_LEVEL) {
        e = along_invariant(inner, c, celerity_gain(inner.h, to_level, buoyancy), buoyancy);
        e.u = greater(e.u, -sqrt(buoyancy * e.h));
    } else if (kind == SIDE_WAVE) {
        const real rest_h = greater(inner.h + to_rest, 0);
        const real inflow = 2 * celerity_gain(rest_h, value - outside[OUTSIDE_SURFACE], buoyancy);
        e = meet_outside(inner, c, buoyancy, to_level, outside[OUTSIDE_FLOW] - inflow, 1);
    } else {
        const real kinship = sqrt(sqrt(outside[OUTSIDE_THETA] / a.last.theta));
        e = meet_outside(inner, c, buoyancy, to_rest, outside[OUTSIDE_FLOW], kinship);
    }
    /* Supercritical outflow hears nothing from outside, unless that pushes a jump upstream. */
    const bool deaf = inner.u > c && !(e.h > inner.h && e.h * e.u < inner.h * inner.u);
    return deaf && !(kind == SIDE_DISCHARGE && value >= 0) ? inner : e;
}

/* Keeps the state on this line as what lies outside for the rest of the run. */
INLINE void remember_outside(const open_fields *f, line l, global real *outside)
{
    const approach a = approach_side(f, l);
    outside[OUTSIDE_SURFACE] = a.last.surface;
    outside[OUTSIDE_THETA] = a.last.theta;
    outside[OUTSIDE_FLOW] = a.u;
    outside[OUTSIDE_RISE] = a.rise;
    outside[OUTSIDE_GAIN] = a.gain;
}

INLINE void fill_open_side(const open_fields *f, line l, side_rule rule, global const real *outside)
{
    const approach a = approach_side(f, l);
    edge e = solve_edge(f, a, rule, outside);
    const real outer_theta = rule.theta > 0 ? rule.theta : outside[OUTSIDE_THETA];
    const real theta = e.u < 0 ? outer_theta : a.last.theta;
    if (rule.kind == SIDE_OPEN) {
        /* The same pressure, in the water that enters. */
        e = raised(e, e.h * (sqrt(a.last.theta / theta) - 1), e.u);
    }
    const real floor_level = encode_level(0, a.last.surface - a.last.h);
    for (int k = 1; k <= HALO; k++) {
        const long ghost = cell_at(l, -k);
        f->mass[ghost] = greater(encode_level(e.h, e.surface), floor_level);
        f->thermal[ghost] = theta;
        f->normal[face_at(l, 1 - k)] = outward(l) * e.u;
        if (DIMENSIONS == 2) {
            f->tangent[ghost] = rule.kind == SIDE_DISCHARGE ? 0 : f->tangent[cell_at(l, 0)];
        }
    }
}

#endif
