/* Newtonian relaxation, or nudging, of theta, the surface or the velocity: q_t = r (target - q),
   solved exactly. The water that it adds has the cell's own theta and velocity. */

INLINE vreal relaxation_speed(site s, int t)
{
    return is_given(t + RELAXATION_RATE) ? forcing(s, t + RELAXATION_RATE)
                                         : 1 / parameter(s, t + RELAXATION_TIME);
}

INLINE parcel relaxation_source(site s, int t, parcel p, vreal span, real dither)
{
    const vreal z = lesser(span * relaxation_speed(s, t), STIFFEST);
    const vreal share = lesser(z * decay_mean(z), 1);
    if (is_given(t + TARGET_THETA)) {
        const vreal change = share * (forcing(s, t + TARGET_THETA) - p.c.theta);
        p.c.theta = add_unbiased(p.c.theta, change, dither);
    }
    if (is_given(t + TARGET_SURFACE)) {
        const vreal target = forcing(s, t + TARGET_SURFACE) - number(s, NUMBER_DATUM);
        const pond water = pond_in(s, p);
        const vreal rise = share * greater(target - water.level, -water.deepest);
        p.c = deepened(p.c, storage_gain(table_of(s), p.c, rise), dither);
    }
    return p;
}

INLINE damping relaxation_damping(site s, int t, int axis, damping others)
{
    if (!is_given(t + TARGET_FLOW_X + axis)) {
        return others;
    }
    const site low = before(s, axis);
    const vreal rates[] = {relaxation_speed(low, t), relaxation_speed(s, t)};
    return (damping){others.rate + mean(rates[0], rates[1]),
                     others.rate_times_target +
                         mean(rates[0] * forcing_along(low, axis, t + TARGET_FLOW_X),
                              rates[1] * forcing_along(s, axis, t + TARGET_FLOW_X))};
}
