/* The momentum balance on a face's dual cell, in conservation form:

       h'_D u' = h_D u - dt [ div(F_eps v_up + Pi) + (R + R') / 2 ]

   All of it is doubled, so that sums stand for the means of two cells. */

/* Pi = -VISCOSITY h c [v], with [v] the jump of the reconstructed velocity at a cell's centre and
   h the least depth around. It is of third order in smooth flow, and damps ringing at shocks.
   It also sets the longest stable step: cfl^2 + 2 VISCOSITY cfl <= 1, so cfl <= 0.78. */
#define VISCOSITY 0.25f

INLINE void prepare_momentum_flux(site s, vreal least_depth)
{
    const real scale = 4 * VISCOSITY * VISCOSITY * number(s, NUMBER_GRAVITY);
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
    const vreal flux = mass_flux(s, axis) + mass_flux(next, axis);
    const vreal low = get(s, OF(V, axis)) + get(s, OF(SLOPE, axis));
    const vreal high = get(next, OF(V, axis)) - get(next, OF(SLOPE, axis));
    put(s, OF(CENTRE_FLUX, axis),
        flux * (flux > 0 ? low : high) - get(s, IMPEDANCE) * (high - low));
}

/* Through a side of the dual cell, which is centred on a corner, it is half the flux of K and half
   that of L. */
INLINE void corner_flux(site s, int axis)
{
    const int way = across(axis);
    const site back = before(s, way);
    const vreal flux = dual_sum(s, axis, mass_flux(before(s, axis), way), mass_flux(s, way));
    const vreal low = get(back, OF(V, axis)) + get(back, OF(SHEAR, axis));
    const vreal high = get(s, OF(V, axis)) - get(s, OF(SHEAR, axis));
    put(s, OF(CORNER_FLUX, axis), flux * (flux > 0 ? low : high));
}

/* What the faces need of rotation, wind and friction at the cell's centre, half a step on. */
INLINE void centre_forcing(site s, int axis)
{
    const vreal cross_flow_sum =
        DIMENSIONS == 2 ? face_sum(s, across(axis), OF(V, across(axis))) : 0;
#if CORIOLIS || WIND
    put(s, OF(PUSH, axis), push(s, axis, mean(get(s, H), get(s, NEW_H)), cross_flow_sum));
#endif
#if MANNING
    put(s, OF(CROSS_V, axis), cross_flow_sum);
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
    const face f = face_between(s, new_column(low), new_column(s));
    const vreal v = get(s, OF(V, axis));
    const vreal old_depth = dual_sum(s, axis, get(low, H), get(s, H));
    const vreal depth = dual_sum(s, axis, f.low.h, f.high.h);

    vreal impulse = get(s, OF(KICK, axis)) + (old_depth - depth) * v;
    impulse -= dt * inv_gap(s, axis) *
               (rise(low, axis, OF(CENTRE_FLUX, axis)) + 0.25f * gravity * head_jump(f));
    if (DIMENSIONS == 2) {
        impulse -= dt * inv_size(s, across(axis)) * rise(s, across(axis), OF(CORNER_FLUX, axis));
    }
#if CORIOLIS || WIND
    impulse += 0.5f * dt * dual_sum(s, axis, get(low, OF(PUSH, axis)), get(s, OF(PUSH, axis)));
#endif
    const vreal sharing = greater(depth, old_depth - depth);
    const vreal safe_sharing = s.offshore ? sharing : greater(sharing, 0.5f * dry);
#if MANNING
    const vreal inv_depth = 1 / safe_sharing;
    const vreal change = brake(s, axis, old_depth * inv_depth, impulse * inv_depth);
#else
    const vreal change = impulse / safe_sharing;
#endif
    vreal u = is_free(s, axis) ? v + change : v;
    if (any_lane(f.shore)) {
        u = restrain_film(s, axis, f, OF(V, axis), u);
        u = clearance(f, u, gravity, dry) == 0 ? 0 : u;
    }
    put(s, OF(NEW_U, axis), u);
}
