/* The shifted velocity, which carries all that moves in a step. It is the paper's with
   eta = 1 / (2 h_D), and so a predictor for the half step:

       v = u - dt/2 (R / h_D + u . grad u) */

INLINE column old_column(site s)
{
    return (column){get(s, H), get(s, SURFACE), get(s, THETA)};
}

/* The velocity along `way` times the rise of a plane over one cell, from the upwind side. */
INLINE vreal carried_rise(site s, int way, int plane, vreal velocity)
{
    const vreal here = get(s, plane);
    return fabs(velocity) * (here - (velocity > 0 ? get(before(s, way), plane) : get(after(s, way), plane)));
}

INLINE void shift_velocity(site s, int axis)
{
    const real gravity = number(s, NUMBER_GRAVITY);
    const real dry = number(s, NUMBER_DRY_DEPTH);
    const real half_dt = 0.5f * s.block->dt;
    const int way = across(axis);
    const site low = before(s, axis);
    const face f = face_between(old_column(low), old_column(s), dry);
    const vreal u = get(s, OF(U, axis));
    const vreal depth = dual_mean(s, axis, f.low.h, f.high.h);
    const vreal safe_depth = greater(depth, 0.25f * dry);

    /* One division serves both quotients. */
    const vreal theta_sum = FLAT_BOTTOM ? 1 : f.low.theta + f.high.theta;
    const vreal inv_both = 1 / (safe_depth * theta_sum);
    const vreal contrast = inv_both * safe_depth * (f.high.theta - f.low.theta);
    const vreal log_jump = FLAT_BOTTOM ? 0 : log_mean_jump(f, contrast);
    const vreal jump = head_jump(f) - log_jump;
    const vreal impulse_per_jump = 0.25f * gravity * half_dt * inv_gap(s, axis);

    vreal impulse = -impulse_per_jump * jump;
    vreal carried = half_dt * inv_gap(s, axis) * carried_rise(s, axis, OF(U, axis), u);
    const vreal low_cross = DIMENSIONS == 2 ? centre_value(low, way, OF(U, way)) : 0;
    const vreal high_cross = DIMENSIONS == 2 ? centre_value(s, way, OF(U, way)) : 0;
    const vreal cross_flow = mean(low_cross, high_cross);
    if (DIMENSIONS == 2) {
        carried += half_dt * inv_size(s, way) * carried_rise(s, way, OF(U, axis), cross_flow);
    }
    if (CORIOLIS || WIND) {
        impulse += half_dt * dual_mean(s, axis, push(low, axis, f.low.h, low_cross), push(s, axis, f.high.h, high_cross));
    }
    if (CORIOLIS) {
        carried += u * mean(rotation_shrink(low), rotation_shrink(s));
    }
    vreal v = u + (impulse * (inv_both * theta_sum) - carried);
#if MANNING
    v = brake_shifted(s, axis, f, safe_depth, v, cross_flow);
#endif
    v = metric(s, axis, METRIC_FREE) > 0 ? v : u;

    vreal room = MAXFLOAT;
    if (any_lane(f.shore)) {
        v = restrain_film(s, axis, f, OF(U, axis), v);
        room = clearance(f, v, gravity, dry);
        v = room > 0 ? v : 0;
    }
    put(s, OF(V, axis), v);
    put(s, OF(CLEARANCE, axis), room);
    /* The logarithmic term is of second order, so its old value serves for the whole step. */
    put(s, OF(KICK, axis), depth * (u - v) - impulse_per_jump * (jump - log_jump));
}
