/* The types and functions that several terms share. */

/* What comes through the surface tapers off in shallow water, or it would drive a film to any speed
   or temperature. Nor does it come through the dry share of a cell. */
INLINE vreal shallow_taper(site s, vreal h, real fade_depth)
{
    return lesser(h * (1 / fade_depth), SUBGRID ? get(s, WET_SHARE) : 1);
}

/* Beyond this, r dt makes no difference, and would overflow. */
#define STIFFEST 0x1p40f

/* (1 - exp(-z)) / z for z >= 0, without the library's slow expm1: the series for (exp(x) - 1) / x
   at a sixteenth of z, doubled four times. */
INLINE vreal decay_mean(vreal z)
{
    vreal x = 0.0625f * lesser(z, 40);
    vreal growth =
        1 + x * (0.5f + x * ((real)1 / 6 +
                             x * ((real)1 / 24 + x * ((real)1 / 120 + x * ((real)1 / 720)))));
#pragma unroll
    for (int round = 0; round < 4; round++) {
        growth *= 1 + 0.5f * x * growth;
        x *= 2;
    }
    return growth / (1 + z * growth);
}

/* A linear drag, u_t = -r (u - U). */
typedef struct {
    vreal rate, rate_times_target; /* r and r U */
} damping;

INLINE pond pond_in(site s, parcel p)
{
    return pond_of(table_of(s), p.c);
}

/* A scalar, after a depth `gain` of water with another value has come in. */
INLINE vreal blended(vreal h, vreal own, vreal gain, vreal other, real dither)
{
    return add_unbiased(own, gain / greater(h + gain, FLT_MIN) * (other - own), dither);
}

/* Nothing in the equations stops a film in the sun from boiling, so heating takes theta no further
   than its bounds. */
INLINE parcel with_bounded_theta(site s, parcel p, vreal wanted)
{
    constant real *const numbers = s.block->row_numbers;
    p.c.theta = within(wanted, lesser(p.c.theta, numbers[NUMBER_LEAST_THETA]),
                       greater(p.c.theta, numbers[NUMBER_MOST_THETA]));
    p.bounded = p.c.theta != wanted ? 1 : p.bounded;
    return p;
}

/* The depth through which cells exchange momentum or heat: their mean, but never much more than
   the least. So nothing passes to dry land, and a rough bottom hardly shortens the stable step. */
INLINE vreal contact_depth(vreal mean_depth, vreal least_depth)
{
    return lesser(mean_depth, 1.25f * least_depth);
}

/* A coefficient that adds `weight` / dx^2 times itself to the rate. The step was chosen for its
   last value, so after a jump in time it is held back for that one step. */
INLINE vreal stable_coefficient(site s, int slot, real weight)
{
    const vreal value = forcing(s, slot);
    if (pace_of(slot) == PACE_STEADY) {
        return value;
    }
    const real dt = number(s, NUMBER_FIXED_DT) > 0 ? 0 : s.block->dt;
    return lesser(value, 1 / (weight * dt * inv_span_squared(s)));
}
