/* The momentum update: the balance on a face's dual cell in conservation form, as Arun and Ghorai
   have it, with the pressure by the trapezoidal rule and the other forces by the midpoint rule.

       h'_D u' = h_D u - dt [ div(F_eps v_up - tau) + (R + R') / 2 + stabilisation - forces ]

   All of it is doubled, so that a sum of two cells can stand for their mean. */

/* What the faces need of the terms at the cell's centre, half a step on. */
INLINE void centre_forcing(site s, int axis)
{
    const vreal cross_flow_sum = cross_flow(s, axis, true);
    if (HAS_FORCE) {
        put(s, OF(FORCE, axis),
            cell_force(at_moment(s, MIDWAY), axis, mean(get(s, H), get(s, NEW_H)), cross_flow_sum));
    }
    if (HAS_QUADRATIC_DRAG) {
        put(s, OF(CROSS_V, axis), cross_flow_sum);
    }
}

INLINE vreal centre_flux_rise(site s, int axis)
{
    return rise(before(s, axis), axis, OF(CENTRE_FLUX, axis));
}

INLINE vreal corner_flux_rise(site s, int axis)
{
    return corner_rise(s, axis, get(s, OF(CORNER_FLUX, axis)),
                       get(after(s, across(axis)), OF(CORNER_FLUX, axis)));
}

/* 4 R'_1 gap / g. A face that was a shore feels only its share of it. */
INLINE vreal new_pressure_jump(site s, int axis, face f)
{
    s = at_moment(s, AT_END);
    if (SUBGRID) {
        return pressure_jump(s, axis, with_new_section(s, axis, f));
    }
    vreal jump = pressure_jump(s, axis, f);
    const vreal depth = s.offshore ? OPEN_WATER : get(s, OF(SHORE_DEPTH, axis));
    if (any_lane(depth < OPEN_WATER)) {
        jump *= pressure_share(depth, mean(get(before(s, axis), H), get(s, H)), -jump,
                               get(s, OF(V, axis)));
    }
    return jump;
}

/* The balance, but for the drag, as the impulse 2 h'_D (u' - v). `lost` is 2 (h_D - h'_D). */
INLINE vreal net_impulse(site s, int axis, face f, vreal lost)
{
    const real dt = s.block->dt;
    const real quarter_g = 0.25f * number(s, NUMBER_GRAVITY);
    const vreal metric_factor = face_metric_factor(s, axis);

    vreal impulse = get(s, OF(OLD_IMPULSE, axis)) + lost * get(s, OF(V, axis));
    vreal along = centre_flux_rise(s, axis);
    along += quarter_g * metric_factor * new_pressure_jump(s, axis, f);
    along += metric_factor * stabilising_jump(s, axis);
    impulse -= dt * inv_dual_area(s, axis) * along;
    if (DIMENSIONS == 2) {
        impulse -= dt * inv_corner_gap(s, axis) * corner_flux_rise(s, axis);
    }
    if (SPHERE && axis == Y) {
        impulse -= dt * dual_value(s, Y, CURVATURE_TERM);
    }
    if (HAS_FORCE) {
        impulse += dt * dual_value(s, axis, OF(FORCE, axis));
    }
    return impulse;
}

/* Returns u' - v, and sets twice the depth that shares the impulse. Where a dual cell loses most of
   its water, that is what has left, or the last drop would inherit the forces on all of it. */
INLINE vreal velocity_change(site s, int axis, face f, vreal *inertia_sum)
{
    const vreal added = SUBGRID ? get(s, OF(ADDED_MASS, axis)) : NOTHING;
    const vreal old_sum = dual_sum(s, axis, get(before(s, axis), H), get(s, H)) + added;
    const vreal new_sum = dual_sum(s, axis, f.low.h, f.high.h) + added;
    const vreal impulse = net_impulse(s, axis, f, old_sum - new_sum);
    const vreal sharing = safe_depth_sum(s, greater(new_sum, old_sum - new_sum));
    *inertia_sum = sharing;
    if (HAS_QUADRATIC_DRAG || HAS_LINEAR_DRAG) {
        const vreal inv_sharing = 1 / sharing;
        return corrector_drag(at_moment(s, MIDWAY), axis, old_sum * inv_sharing,
                              impulse * inv_sharing);
    }
    return impulse / sharing;
}

INLINE void update_velocity(site s, int axis)
{
    const face f = face_between(s, axis, new_column(before(s, axis)), new_column(s));
    const vreal v = get(s, OF(V, axis));
    vreal inertia_sum;
    vreal u = v + velocity_change(s, axis, f, &inertia_sum);
    if (any_lane(f.shore)) {
        u = is_closed(s, axis, f, OF(V, axis), u) ? 0 : cap_film(s, axis, f, OF(V, axis), u);
    }
    if (HAS_DILUTE) {
        u = dilute_new_flow(s, axis, f, u);
    }
    put(s, OF(NEW_U, axis), is_stepped(s, axis) ? u : v);
#if NESTED
    if (!s.offshore && borders(s)) {
        put(s, OF(RESPONSE, axis), response(s, axis, f, inertia_sum, u));
    }
#endif
}

INLINE void momentum_update(site s)
{
    EACH_AXIS(update_velocity, s);
}
