/* Rain and infiltration: h_t = rain - infiltration. They act as one, so that ground which can take
   all the rain never holds a film. Rain has no momentum. What the ground can take beyond the rain,
   it takes only where it is wet. */

INLINE vmask rain_wets(site s, int t)
{
    return forcing_anywhere(s, t + RAIN) > 0;
}

INLINE parcel rain_source(site s, int t, parcel p, vreal span, real dither)
{
    const vreal gain = span * forcing(s, t + RAIN);
    if (is_given(t + RAIN_THETA)) {
        p.c.theta = blended(p.c.h, p.c.theta, gain, forcing(s, t + RAIN_THETA), dither);
    }
#define BLEND_RAIN(n, slot) \
    p.tracers[n] = blended(p.c.h, p.tracers[n], gain, forcing(s, slot), dither);
    EACH_RAINED_TRACER(BLEND_RAIN)
    vreal net = gain - span * forcing(s, t + INFILTRATION);
    if (SUBGRID && is_given(t + INFILTRATION) && any_lane(net < 0)) {
        net *= net < 0 ? pond_in(s, p).share : 1;
    }
    p.c = deepened(p.c, greater(net, -p.c.h), dither);
    p.dilution += gain;
    return p;
}
