/* Sources and sinks: h_t = Q / area, in the cells of each. One field serves many: it holds in each
   cell the number of its source, counted from 1. What enters has no momentum. */

INLINE vmask sources_wets(site s, int t)
{
    return forcing(s, t + SOURCE_NUMBER) > 0;
}

/* From a table of numbers, with so many for each source; 0 where there is none. */
INLINE vreal source_value(site s, vreal which, int first, int stride)
{
    real lanes[LANES];
    STORE(which, private, lanes);
    for (int lane = 0; lane < LANES; lane++) {
        const int source = (int)lanes[lane] - 1;
        lanes[lane] = source < 0 ? 0 : s.block->all_numbers[first + source * stride];
    }
    return LOAD(private, lanes);
}

INLINE parcel sources_source(site s, int t, parcel p, vreal span, real dither)
{
    if (!any_lane(sources_wets(s, t))) {
        return p;
    }
    const vreal which = forcing(s, t + SOURCE_NUMBER);
    const vreal change = span * source_value(s, which, NUMBER_SOURCE + SOURCE_RISE, SOURCE_NUMBERS);
    const vreal gain = greater(change, 0);
    const vreal theta = source_value(s, which, NUMBER_SOURCE + SOURCE_THETA, SOURCE_NUMBERS);
    parcel fed = p;
    fed.c.theta = theta > 0 ? blended(p.c.h, p.c.theta, gain, theta, dither) : p.c.theta;
#define BLEND_SOURCE(n)                                                                      \
    if (MOVES(n)) {                                                                          \
        const vreal own =                                                                    \
            source_value(s, which, NUMBER_ENTERING + MAX_SEGMENTS * TRACERS + (n), TRACERS); \
        fed.tracers[n] =                                                                     \
            isnan(own) ? p.tracers[n] : blended(p.c.h, p.tracers[n], gain, own, dither);     \
    }
    EACH_TRACER(BLEND_SOURCE)
    fed.c = deepened(fed.c, greater(change, -p.c.h), dither);
    fed.dilution += gain;
    return either(which > 0, fed, p);
}
