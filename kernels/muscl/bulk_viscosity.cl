/* Artificial bulk viscosity (von Neumann and Richtmyer 1950), in the form of Arun and Ghorai's
   stabilisation: a pressure that opposes the divergence delta of the mass flux.

       delta = div(h_sigma v),   lambda = -mu delta,
       force = -(h_sigma grad lambda + lambda grad(h + b))

   The first term takes energy at the rate mu delta^2 over any bottom, and none from a flow that is
   slow or balanced, where delta is nearly 0. The second makes the force grad(h lambda) on a flat
   bottom, so that shocks stay right. The switch that sets mu is ours; see
   test_a_weak_bore_does_not_ring and test_a_vortex_loses_no_more_for_being_slow. */

/* mu is at most VISCOSITY l c / h, with 1 / l^2 = 1 / dx^2 + 1 / dy^2. That sets the longest stable
   step: cfl^2 + 2 VISCOSITY cfl <= 1, so cfl <= 0.78. scheme.monotone needs half of that room. */
#define VISCOSITY (MONOTONE ? 0.125f : 0.25f)

/* mu is 0 where delta exceeds its neighbours' mean by less than this share, as it does in a wave of
   more than 18 cells. */
#define SPARED ((real)3 / 50)

/* How fast mu rises beyond that. With more, the rise itself would amplify ripples of two cells. */
#define GAIN (DIMENSIONS == 2 ? (real)17 / 10 : (real)11 / 10)

/* A front's steepness is the share of the depth by which it rises in one cell. A weak bore gets
   more of mu for it, or it would ring, but a smooth wave does not. A strong one gets less, since
   the upwind fluxes damp it too. Once that relief has about halved mu it grows slowly, or the crest
   would spike. */
#define GAIN_PER_STEEPNESS 100
#define RELIEF_PER_STEEPNESS 9
#define SLOW_RELIEF_PER_STEEPNESS 1.5f
#define SMOOTH 0x1p-6f /* the roughness of a wave of about 40 cells */

INLINE vreal flux_divergence(site s)
{
    vreal sum = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site next = after(s, axis);
        sum += 0.5f * inv_area(s, axis) *
               (face_depth_sum(next, axis) * weighed_flow(next, axis) -
                face_depth_sum(s, axis) * weighed_flow(s, axis));
    }
    return sum;
}

/* Whether water crosses a side on one of the cell's faces, or another level has a say in the cell.
   Not all of its faces would feel the force, so the work would have either sign. */
INLINE vmask is_on_border(site s)
{
    vmask any = NESTED ? cover(s) != 0 : 0;
#pragma unroll
    for (int n = 0; OPEN_SIDES && n < 2 * DIMENSIONS; n++) {
        const site at = shift(s, n / 2, n % 2);
        any |= !is_free(at, n / 2) & (get(at, OF(V, n / 2)) != 0);
    }
    return any;
}

/* A link's flow diverges there with no change of depth. A pressure against that would stand in the
   level that its law reads. */
INLINE vmask is_mouth(site s)
{
    return MOUTHS ? read_field(s, s.block->mouth_cells) != 0 : (vmask)0;
}

/* (This axis's size over the other's)^2, or 1 if that is less. One division serves both axes. */
INLINE vreal narrowness(site s, int axis)
{
    const vreal along_x = inv_size(s, X);
    const vreal along_y = inv_size(s, Y);
    const vreal ratio = square(lesser(along_x, along_y) / greater(along_x, along_y));
    return (axis == X ? along_x > along_y : along_y > along_x) ? ratio : 1;
}

/* The axis's share of 1 / l^2 */
INLINE vreal axis_share(site s, int axis)
{
    const vreal whole = narrowness(s, X) + narrowness(s, Y);
    return DIMENSIONS == 2 ? narrowness(s, across(axis)) * (1 / whole) : 1;
}

/* The axis with the narrower cells is nearer its limit of stability, and bears less gain. */
INLINE vreal gain_along(site s, int axis)
{
    return DIMENSIONS == 2 ? 0.5f + (GAIN - 0.5f) * narrowness(s, axis) : GAIN;
}

INLINE vreal sum_beside(site s, int axis)
{
    return get(before(s, axis), DIVERGENCE) + get(after(s, axis), DIVERGENCE);
}

/* The chequerboard in delta, which both axes see and which bears the least gain of all. */
INLINE vreal chequer(site s)
{
    return get(s, DIVERGENCE) - 0.5f * (sum_beside(s, X) + sum_beside(s, Y)) +
           0.25f * (sum_beside(before(s, Y), X) + sum_beside(after(s, Y), X));
}

/* H: the mean depth of the cell's faces, with each axis weighted by its share. */
INLINE vreal depth_of_faces(site s)
{
    vreal depth = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        depth += 0.25f * axis_share(s, axis) *
                 (face_depth_sum(s, axis) + face_depth_sum(after(s, axis), axis));
    }
    return depth;
}

/* r H delta: how far delta stands out from its neighbours, each weighted by the depth of its face.
   That is small for a slow wave however rough the bottom, because there delta_tt = div(g theta h
   grad delta). */
INLINE vreal roughness(site s, vreal depth)
{
    vreal rough = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const vreal low = face_depth_sum(s, axis);
        const vreal high = face_depth_sum(after(s, axis), axis);
        rough += 0.25f * gain_along(s, axis) *
                 (low * rise(before(s, axis), axis, DIVERGENCE) - high * rise(s, axis, DIVERGENCE));
    }
    if (DIMENSIONS == 2) {
        rough -= (mean(gain_along(s, X), gain_along(s, Y)) - 0.25f) * depth * chequer(s);
    }
    return rough;
}

/* lambda = -VISCOSITY psi c^2 delta / W, with the switch psi between 0 and 1. */
INLINE void stabilise(site s)
{
    const vreal divergence = get(s, DIVERGENCE);
    const vreal depth = depth_of_faces(s);
    const vreal rough = roughness(s, depth);
    const vreal whole = depth * divergence;
    const vreal unevenness = fabs(rough) - SMOOTH * fabs(whole);
    if (!any_lane(unevenness > 0)) {
        put(s, LAMBDA, 0);
        return;
    }
    /* scale = 1 / (H W) */
    const vreal c_squared = number(s, NUMBER_GRAVITY) * get(s, H) * get(s, THETA);
    const vreal wave_flux = depth * sqrt(c_squared * inv_span_squared(s));
    const vreal relief = lesser(RELIEF_PER_STEEPNESS * fabs(divergence),
                                wave_flux + SLOW_RELIEF_PER_STEEPNESS * fabs(divergence));
    const vreal scale = 1 / greater(depth * (wave_flux + relief), FLT_MIN);

    /* damped = psi H delta */
    const vreal excess = rough - GAIN * SPARED * whole;
    const vreal for_steepness =
        lesser(GAIN_PER_STEEPNESS * whole * (whole * scale), 0.5f * greater(unevenness, 0));
    const vreal piling = lesser(excess, 0) - for_steepness;
    const vreal damped = whole < 0 ? greater(piling, whole) : within(excess, 0, whole);
    put(s, LAMBDA, is_on_border(s) | is_mouth(s) ? 0 : -VISCOSITY * c_squared * damped * scale);
}

/* Twice the force times the gap, against the axis. */
INLINE vreal stabilising_jump(site s, int axis)
{
    const site low = before(s, axis);
    const vreal tilt = s.offshore || FLAT_BOTTOM                    ? rise(low, axis, SURFACE)
                       : get(s, OF(SHORE_DEPTH, axis)) < OPEN_WATER ? 0
                                                                    : rise(low, axis, SURFACE);
    return face_depth_sum(s, axis) * rise(low, axis, LAMBDA) +
           (get(low, LAMBDA) + get(s, LAMBDA)) * tilt;
}
