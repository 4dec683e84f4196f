/* The momentum balance on a face's dual cell, in conservation form:

       h'_D u' = h_D u - dt [ div(F_eps v_up + Pi) + (R + R') / 2 ] */

/* Pi = -VISCOSITY h c [v], with [v] the jump of the reconstructed velocity at a cell's centre and
   h the least depth around. It is of third order in smooth flow, and damps ringing at shocks. */
#ifndef VISCOSITY
#define VISCOSITY 0.25f
#endif

INLINE void prepare_momentum_flux(site s, vreal least_depth)
{
    const real scale = VISCOSITY * VISCOSITY * number(s, NUMBER_GRAVITY);
    put(s, IMPEDANCE, least_depth * sqrt(scale * get(s, H) * get(s, THETA)));
    put(s, SLOPE_X, limited_slope(s, X, V_X).to_face);
    if (DIMENSIONS == 2) {
        put(s, SLOPE_Y, limited_slope(s, Y, V_Y).to_face);
        put(s, SHEAR_X, limited_slope(s, Y, V_X).to_face);
        put(s, SHEAR_Y, limited_slope(s, X, V_Y).to_face);
    }
}

/* Through a cell's centre F_eps is the mean of that cell's two fluxes. */
INLINE void centre_flux(site s, int axis)
{
    const site next = after(s, axis);
    const vreal flux = mean(mass_flux(s, axis), mass_flux(next, axis));
    const vreal low = get(s, OF(V, axis)) + get(s, OF(SLOPE, axis));
    const vreal high = get(next, OF(V, axis)) - get(next, OF(SLOPE, axis));
    put(s, OF(CENTRE_FLUX, axis), flux * (flux > 0 ? low : high) - get(s, IMPEDANCE) * (high - low));
}

/* Through a side of the dual cell, which is centred on a corner, it is half the flux of K and half
   that of L. */
INLINE void corner_flux(site s, int axis)
{
    const int way = across(axis);
    const site back = before(s, way);
    const vreal flux = dual_mean(s, axis, mass_flux(before(s, axis), way), mass_flux(s, way));
    const vreal low = get(back, OF(V, axis)) + get(back, OF(SHEAR, axis));
    const vreal high = get(s, OF(V, axis)) - get(s, OF(SHEAR, axis));
    put(s, OF(CORNER_FLUX, axis), flux * (flux > 0 ? low : high));
}

/* What the faces need of rotation, wind and friction at the cell's centre, half a step on. */
INLINE void centre_forcing(site s, int axis)
{
    const vreal cross_flow = DIMENSIONS == 2 ? centre_value(s, across(axis), OF(V, across(axis))) : 0;
#if CORIOLIS || WIND
    put(s, OF(PUSH, axis), push(s, axis, mean(get(s, H), get(s, NEW_H)), cross_flow));
#endif
#if MANNING
    put(s, OF(CENTRE_V, across(axis)), cross_flow);
#endif
}

INLINE column new_column(site s)
{
    return (column){get(s, NEW_H), get(s, NEW_SURFACE), get(s, NEW_THETA)};
}

/* The balance is solved for u' - v. Where a dual cell loses most of its water, the impulse is
   shared by what has left, or the last drop would inherit the forces on all of it. */
INLINE void update_velocity(site s, int axis)
{
    const real gravity = number(s, NUMBER_GRAVITY);
    const real dry = number(s, NUMBER_DRY_DEPTH);
    const real dt = s.block->dt;
    const site low = before(s, axis);
    const face f = face_between(new_column(low), new_column(s), dry);
    const vreal v = get(s, OF(V, axis));
    const vreal old_depth = dual_value(s, axis, H);
    const vreal depth = dual_mean(s, axis, f.low.h, f.high.h);

    vreal impulse = get(s, OF(KICK, axis)) + (old_depth - depth) * v;
    impulse -= dt * inv_gap(s, axis) * (rise(low, axis, OF(CENTRE_FLUX, axis)) + 0.125f * gravity * head_jump(f));
    if (DIMENSIONS == 2) {
        impulse -= dt * inv_size(s, across(axis)) * rise(s, across(axis), OF(CORNER_FLUX, axis));
    }
#if CORIOLIS || WIND
    impulse += dt * dual_value(s, axis, OF(PUSH, axis));
#endif
    const vreal inv_depth = 1 / greater(greater(depth, old_depth - depth), 0.25f * dry);
    vreal change = impulse * inv_depth;
#if MANNING
    change = brake(s, axis, f, old_depth * inv_depth, change);
#endif
    vreal u = v + metric(s, axis, METRIC_FREE) * change;
    if (any_lane(f.shore)) {
        u = restrain_film(s, axis, f, OF(V, axis), u);
        u = clearance(f, u, gravity, dry) == 0 ? 0 : u;
    }
    put(s, OF(NEW_U, axis), u);
}
