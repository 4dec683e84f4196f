/* The predictor: the velocity half a step on, which carries all that moves in the step.

       v = u - dt/2 (u . grad u + (R - forces) / h_D + drag)

   It is the shifted velocity of Arun and Ghorai with eta = 1 / (2 h_D), to which we add the other
   terms. Forces are doubled, so that a sum of two cells can stand for their mean. */

/* Slower water stays where it is. Otherwise a wave's forerunner, of 1e-300, would outrun it by far
   and leave no still water to skip. */
#define LEAST_SPEED 0x1p-80f

/* What several terms need of a face's dual cell. */
typedef struct {
    vreal depth_sum;      /* 2 h_D, and over subgrid terrain 2 M */
    vreal safe_sum;       /* the same, but never 0 */
    vreal inv_depth_sum;  /* 1 / that */
    vreal contrast;       /* (theta_L - theta_K) / (theta_L + theta_K) */
    vreal cross_flow_sum; /* of the four velocities across the face */
} dual_cell;

INLINE dual_cell old_dual_cell(site s, int axis, face f, vreal depth_sum)
{
    const vreal safe_sum = safe_depth_sum(s, depth_sum);
    /* One division serves both quotients. */
    const vreal theta_sum = FLAT_BOTTOM ? 1 : f.low.theta + f.high.theta;
    const vreal inv_both = 1 / (safe_sum * theta_sum);
    return (dual_cell){depth_sum, safe_sum, theta_sum * inv_both,
                       safe_sum * (f.high.theta - f.low.theta) * inv_both,
                       cross_flow(before(s, axis), axis, false) + cross_flow(s, axis, false)};
}

/* u - dt/2 u . grad u, by centred differences: the fluxes supply the upwinding. A shore takes
   limited slopes, since one toward the 0 on a dry face would speed up a front at every step. */
INLINE vreal advected_velocity(site s, int axis, face f, dual_cell d)
{
    vreal rises[AXES];
#pragma unroll
    for (int way = 0; way < DIMENSIONS; way++) {
        rises[way] = wide_rise(s, way, OF(U, axis));
    }
    if (any_lane(f.shore)) {
#pragma unroll
        for (int way = 0; way < DIMENSIONS; way++) {
            rises[way] = f.shore ? 4 * limited_slope(s, way, OF(U, axis)) : rises[way];
        }
    }
    const real dt = s.block->dt;
    const vreal u = get(s, OF(U, axis));
    vreal v = u - 0.25f * dt * inv_gap(s, axis) * u * ON(rises, axis);
    if (DIMENSIONS == 2) {
        v -= 0.0625f * dt * inv_length(s, axis) * d.cross_flow_sum * ON(rises, across(axis));
    }
    return v;
}

/* The Coriolis force and the wind, in the old state. */
INLINE vreal old_body_force(site s, int axis, face f)
{
    const site low = before(s, axis);
    return dual_mean(s, axis, cell_force(low, axis, f.low.h, cross_flow(low, axis, false)),
                     cell_force(s, axis, f.high.h, cross_flow(s, axis, false)));
}

/* Over subgrid terrain the wind drives the face's section, and not its dual cell, or it would pump
   water over every levee. This is what that adds. Rotation stays with the cells, and does no work.
 */
INLINE vreal exposure_force(site s, int axis, face f)
{
    const vreal mass_sum = safe_depth_sum(s, dual_sum(s, axis, f.low.h, f.high.h));
    return QUOTIENT(f.depth_sum - mass_sum, mass_sum) *
           dual_mean(s, axis, cell_force(before(s, axis), axis, f.low.h, 0),
                     cell_force(s, axis, f.high.h, 0));
}

/* What the old state's pressure adds to v, and to 2 h_D u' over the whole step. */
typedef struct {
    vreal gain, impulse;
} pressure_effect;

/* R = R_1 - R_2. The momentum update takes half of R_1 from the old state, but all of R_2. */
INLINE pressure_effect pressure_gradient(site s, int axis, face f, dual_cell d)
{
    const vreal log_jump = STRATIFIED ? log_mean_jump(f, d.contrast) : 0;
    const vreal jump = pressure_jump(s, axis, f) - log_jump;
    const vreal per_jump = -0.25f * number(s, NUMBER_GRAVITY) * s.block->dt * inv_gap(s, axis);
    return (pressure_effect){per_jump * jump * d.inv_depth_sum, per_jump * (jump - log_jump)};
}

typedef struct {
    vreal v;
    vreal unstopped; /* v, before a shore stops any of it */
    vreal impulse;   /* of the pressure */
    vreal depth;     /* h_s, or OPEN_WATER */
} prediction;

INLINE vreal unless_negligible(vreal v)
{
    return fabs(v) < LEAST_SPEED ? 0 : v;
}

/* In both of these, `v` still lacks the pressure and the drag. */
INLINE prediction in_open_water(vreal v, pressure_effect pressure, face_drag drag)
{
    v = unless_negligible(predictor_drag(drag, v + pressure.gain, 0));
    return (prediction){v, v, pressure.impulse, OPEN_WATER};
}

/* Wetting and drying, rule by rule. A lane that is no shore comes out as in open water. */
INLINE prediction at_shore(site s, int axis, face f, vreal v, pressure_effect pressure,
                           face_drag drag)
{
    const vreal trial = v + pressure.gain;
    const vmask closed = is_closed(s, axis, f, OF(U, axis), trial);
    const vreal depth = closed ? 0 : (f.shore ? shore_depth(s, axis, f, trial) : OPEN_WATER);
    const vreal share = pressure_share(depth, mean(f.low.h, f.high.h), pressure.gain, trial);
    const vreal gain = pressure.gain * share;
    v = predictor_drag(drag, v + gain, f.shore);
    const vreal unstopped = unless_negligible(cap_film(s, axis, f, OF(U, axis), v));
    /* The depth holds only for the direction of the trial. */
    v = closed | (f.shore & (unstopped * trial <= 0)) ? 0 : unstopped;
    v = cap_at_critical_flow(s, axis, f, depth, v);
    return (prediction){v, unstopped, pressure.impulse * share, depth};
}

/* The same over subgrid terrain, where the pressure already has the face's own section. */
INLINE prediction over_sill(site s, int axis, face f, vreal v, pressure_effect pressure,
                            face_drag drag)
{
    v = predictor_drag(drag, v + pressure.gain, f.shore);
    const vreal unstopped = unless_negligible(cap_film(s, axis, f, OF(U, axis), v));
    v = cap_at_weir_flow(s, axis, f, is_closed(s, axis, f, OF(U, axis), unstopped) ? 0 : unstopped);
    return (prediction){v, unstopped, pressure.impulse, f.shore ? 0.5f * f.depth_sum : OPEN_WATER};
}

/* A boundary condition sets its face's velocity, and the depth there is the ghost cell's. */
INLINE void store_prediction(site s, int axis, face f, dual_cell d, prediction p)
{
    const vreal u = get(s, OF(U, axis));
    put(s, OF(OLD_IMPULSE, axis), d.depth_sum * (u - p.unstopped) + p.impulse);
    put(s, OF(V, axis), is_stepped(s, axis) ? p.v : u);
    if (OPEN_SIDES && !s.offshore) {
        p.depth = is_free(s, axis) ? p.depth : (inward(s, axis) > 0 ? f.low.h : f.high.h);
    }
    put(s, OF(SHORE_DEPTH, axis), p.depth);
}

INLINE void predict_velocity(site s, int axis)
{
    face f = face_between(s, axis, old_column(before(s, axis)), old_column(s));
    const passage way = find_passage(s, axis, &f, dual_sum(s, axis, f.low.h, f.high.h));
    const dual_cell d = old_dual_cell(s, axis, f, way.inertia_sum);
    const real half_dt = 0.5f * s.block->dt;
    const vreal u = get(s, OF(U, axis));
    pressure_effect pressure = pressure_gradient(s, axis, f, d);
    const face_drag drag = find_drag(s, axis, f, way.bed,
                                     SUBGRID ? f.depth_sum * d.inv_depth_sum : 1, d.cross_flow_sum);

    vreal v = advected_velocity(s, axis, f, d);
    if (SPHERE) {
        v += half_dt * curvature_acceleration(s, axis, u, d.cross_flow_sum);
    }
    if (HAS_FORCE) {
        v += half_dt * d.inv_depth_sum * old_body_force(s, axis, f);
    }
    if (HAS_FORCE && SUBGRID) {
        const vreal force = exposure_force(s, axis, f);
        v += half_dt * d.inv_depth_sum * force;
        pressure.impulse += s.block->dt * force;
    }
    if (HAS_STRESS) {
        v += half_dt * d.inv_depth_sum * viscous_force(s, axis);
    }
    if (HAS_ROTATION) {
        v -= u * rotation_correction(s, axis);
    }

    const prediction p = !any_lane(f.shore) ? in_open_water(v, pressure, drag)
                         : SUBGRID          ? over_sill(s, axis, f, v, pressure, drag)
                                            : at_shore(s, axis, f, v, pressure, drag);
    store_prediction(s, axis, f, d, p);
}

INLINE void predictor(site s)
{
    EACH_AXIS(predict_velocity, s);
}
