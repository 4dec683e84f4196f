/* The stabilisation is the paper's: a pressure that opposes the divergence of the mass flux,

       D = div(h_face v),    lambda = -nu D,    force = -(h_face grad lambda + lambda grad(h + b)).

   The first term takes energy at the rate nu D^2 over any bottom, and none from a flow that is slow
   or balanced, where D is nearly 0. The second makes the force grad(h lambda) on a flat bottom, so
   that shocks stay right. */

/* nu is at most VISCOSITY l c / h, with 1 / l^2 = 1 / dx^2 + 1 / dy^2. That sets the longest stable
   step: cfl^2 + 2 VISCOSITY cfl <= 1, so cfl <= 0.78. */
#define VISCOSITY 0.25f

/* nu is 0 where D exceeds its neighbours' mean by less than this share, as it does in a wave of
   more than 14 cells. */
#define SPARED ((real)1 / 10)

/* How fast nu rises beyond that, where water spreads and where it piles up. With more, a small
   wave would keep nu switched on by the ripples that the switch itself makes. */
#define SPREADING_GAIN 0.5f
#define PILING_GAIN (0.5f + 1.0f / DIMENSIONS)

/* A front's steepness is the share of the depth by which it rises in one cell. A weak bore needs
   all of nu, or it rings. A strong one needs less, since the upwind fluxes damp it too. */
#define GAIN_PER_STEEPNESS 10000
#define RELIEF_PER_STEEPNESS 7

INLINE vreal flux_divergence(site s)
{
    vreal sum = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site next = after(s, axis);
        sum += inv_size(s, axis) * (working_depth(next, axis) * get(next, OF(V, axis)) -
                                    working_depth(s, axis) * get(s, OF(V, axis)));
    }
    return sum;
}

/* A side's face would not feel the force, so the work would have either sign. */
INLINE vmask crosses_side(site s, int axis)
{
    return !is_free(s, axis) & (get(s, OF(V, axis)) != 0);
}

/* `bend` is -l^2 div(h_face grad D) / 2. It is small for a slow wave however rough the bottom,
   because there D_tt = div(g theta h_face grad D). */
INLINE void stabilise(site s)
{
    const vreal divergence = get(s, DIVERGENCE);
    vreal depth = NOTHING;
    vreal bend = NOTHING;
    vmask at_side = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site next = after(s, axis);
        const vreal weight = 0.5f * square(inv_size(s, axis)) / inv_span_squared(s);
        const vreal low = working_depth(s, axis);
        const vreal high = working_depth(next, axis);
        depth += weight * (low + high);
        bend += weight *
                (low * rise(before(s, axis), axis, DIVERGENCE) - high * rise(s, axis, DIVERGENCE));
        at_side |= OPEN_SIDES ? crosses_side(s, axis) | crosses_side(next, axis) : (vmask)0;
    }
    const vreal c_squared = number(s, NUMBER_GRAVITY) * get(s, H) * get(s, THETA);
    const vreal wave_rate = sqrt(c_squared * inv_span_squared(s));
    const vreal scale =
        1 / greater(depth * (depth * wave_rate + RELIEF_PER_STEEPNESS * fabs(divergence)), FLT_MIN);
    const vreal whole = depth * divergence;
    const vreal steepness = -whole * scale;
    const vreal gain = whole < 0 ? PILING_GAIN + GAIN_PER_STEEPNESS * steepness : SPREADING_GAIN;
    const vreal damped =
        within(gain * (DIMENSIONS * bend - SPARED * whole), lesser(whole, 0), greater(whole, 0));
    put(s, LAMBDA, at_side ? 0 : -VISCOSITY * c_squared * damped * scale);
}

/* Twice the force times the gap, against the axis. */
INLINE vreal stabilising_jump(site s, int axis)
{
    const site low = before(s, axis);
    const vreal tilt = s.offshore || FLAT_BOTTOM                    ? rise(low, axis, SURFACE)
                       : get(s, OF(SHORE_DEPTH, axis)) < OPEN_WATER ? 0
                                                                    : rise(low, axis, SURFACE);
    return 2 * working_depth(s, axis) * rise(low, axis, LAMBDA) +
           (get(low, LAMBDA) + get(s, LAMBDA)) * tilt;
}
