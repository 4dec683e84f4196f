/* What a formula knows of a cell, at each moment of a step. The host prints each formula as a
   function formula_N of this: see host/solver/formula_source.c. Whatever none reads is dropped. */

typedef struct {
    vreal of[STATE_TRACER + TRACERS];
} local_state;

INLINE real formula_parameter(site s, int which)
{
    return s.block->row_numbers[NUMBER_PARAMETER + which];
}

/* The velocity at a cell's centre, and its gradient. */
typedef struct {
    vreal u, v, vorticity, divergence, tension, shear;
} motion;

INLINE vreal face_flow(site s, int axis)
{
    return s.moment == AT_START ? read_field(s, s.block->old[FLOW_X + axis]) : get(s, OF(V, axis));
}

INLINE vreal centre_flow(site s, int axis)
{
    return axis < DIMENSIONS ? mean(face_flow(s, axis), face_flow(after(s, axis), axis)) : 0;
}

INLINE vreal stretching_along(site s, int axis)
{
    return axis < DIMENSIONS
               ? inv_size(s, axis) * (face_flow(after(s, axis), axis) - face_flow(s, axis))
               : 0;
}

/* Of the flow along an axis: a centred difference, or beside dry land a one-sided one. */
INLINE vreal slope_across(site s, int axis)
{
    const int way = across(axis);
    vreal sum = 0;
    vreal count = 0;
#pragma unroll
    for (int side = -1; DIMENSIONS == 2 && side <= 1; side += 2) {
        const site next = shift(s, way, side);
        const vmask wet = !is_dry(s, s.moment == AT_START ? stored_column(next).h : get(next, H));
        const vreal slope = (real)side * inv_gap(shift(s, way, side > 0), way) *
                            (centre_flow(next, axis) - centre_flow(s, axis));
        sum += wet ? slope : 0;
        count += wet ? (vreal)1 : (vreal)0;
    }
    return count == 2 ? 0.5f * sum : sum;
}

/* AT_START or MIDWAY. */
INLINE motion measured_motion(site s)
{
    const vreal u = centre_flow(s, X);
    const vreal v = centre_flow(s, Y);
    const vreal u_x = stretching_along(s, X) - (SPHERE ? curvature(s) * v : 0);
    const vreal v_x = slope_across(s, Y) + (SPHERE ? curvature(s) * u : 0);
    const vreal u_y = slope_across(s, X);
    const vreal v_y = stretching_along(s, Y);
    return (motion){u, v, v_x - u_y, u_x + v_y, u_x - v_y, v_x + u_y};
}

INLINE void keep_gradient(site s, motion midway)
{
    put(s, MIDWAY_VORTICITY, midway.vorticity);
    put(s, MIDWAY_DIVERGENCE, midway.divergence);
    put(s, MIDWAY_TENSION, midway.tension);
    put(s, MIDWAY_SHEAR, midway.shear);
}

/* The neighbours' new velocities are not known yet, so the last gradient is extrapolated. */
INLINE motion motion_at(site s)
{
    if (s.moment != AT_END) {
        return measured_motion(s);
    }
    const motion first = measured_motion(at_moment(s, AT_START));
    return (motion){0.5f * face_sum(s, X, NEW_U_X),
                    DIMENSIONS == 2 ? 0.5f * face_sum(s, Y, NEW_U_Y) : 0,
                    2 * get(s, MIDWAY_VORTICITY) - first.vorticity,
                    2 * get(s, MIDWAY_DIVERGENCE) - first.divergence,
                    2 * get(s, MIDWAY_TENSION) - first.tension,
                    2 * get(s, MIDWAY_SHEAR) - first.shear};
}

/* -1 among the ghosts behind a wall across any of these axes, a bit for each. A formula sees the
   cell that such a ghost mirrors. The last stages are of the tile's own cells. */
INLINE vreal mirroring(site s, int axes)
{
    vreal sign = 1;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        sign *= s.moment != AT_END && !s.offshore && (axes >> axis & 1)
                    ? metric(s, axis, METRIC_MIRROR)
                    : 1;
    }
    return sign;
}

/* At the middle of the step, as all forcing is. */
INLINE local_state state_of(site s, parcel p, motion m)
{
    const vmask dry = is_dry(s, p.c.h);
    local_state q;
    q.of[STATE_TIME] = s.block->end_time - 0.5f * s.block->dt;
    q.of[STATE_CELL_SIZE] =
        DIMENSIONS == 2 ? 1 / sqrt(inv_size(s, X) * inv_size(s, Y)) : 1 / inv_size(s, X);
    q.of[STATE_H] = p.c.h;
    q.of[STATE_SURFACE] = pond_of(table_of(s), p.c).level + number(s, NUMBER_DATUM);
    q.of[STATE_THETA] = p.c.theta;
    q.of[STATE_U] = dry ? 0 : mirroring(s, 1 << X) * m.u;
    q.of[STATE_V] = dry ? 0 : mirroring(s, 1 << Y) * m.v;
    q.of[STATE_VORTICITY] = dry ? 0 : mirroring(s, 1 << X | 1 << Y) * m.vorticity;
    q.of[STATE_DIVERGENCE] = dry ? 0 : m.divergence;
    q.of[STATE_STRAIN] = dry ? 0 : sqrt(square(m.tension) + square(m.shear));
#define SEE_TRACER(n) q.of[STATE_TRACER + (n)] = p.tracers[n];
    EACH_TRACER(SEE_TRACER)
    return q;
}

INLINE vmask is_finite(vreal value)
{
    return fabs(value) < INFINITY;
}

/* A value that is not finite becomes 0. Where it `counts`, which is seldom on dry land, the formula
   is at fault, and the run stops. */
INLINE vreal sound_value(vreal value, vmask counts, int formula, vreal *fault)
{
    const vmask sound = is_finite(value);
    if (any_lane(!sound)) {
        *fault = counts & !sound ? (vreal)(FAULT_NOT_FINITE + formula) : *fault;
        value = sound ? value : 0;
    }
    return value;
}

/* An infinite rate stops the clock. */
INLINE void report_fault(site s, vreal fault, vreal limit[LIMITS])
{
    if (any_lane(fault > 0)) {
        limit[LIMIT_FAULT] = unless_covered(s, fault);
        limit[LIMIT_FAULTY_CELL] = limit[LIMIT_FAULT] > 0 ? place_in_tile(s) : 0;
        limit[LIMIT_RATE] = limit[LIMIT_FAULT] > 0 ? INFINITY : limit[LIMIT_RATE];
    }
}
