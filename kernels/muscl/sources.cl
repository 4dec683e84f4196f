/* Sources of water, heat and tracers, by Strang (1968) splitting: half a step before the flow's
   step, and half after it in reverse order. Only those with the hook WET act on dry land. */

INLINE parcel apply_sources(site s, parcel p, vreal span, real noise, bool first_half)
{
#define APPLY_SOURCE(term, t) \
    p = either(!is_dry(s, p.c.h) | is_wetted(s, t), term##_source(s, t, p, span, noise), p);
    if (first_half) {
        p = HAS_TENDENCY ? tended(s, p, span, noise) : p;
        EACH_SOURCE(APPLY_SOURCE)
        return p;
    }
    EACH_SOURCE_REVERSED(APPLY_SOURCE)
    return HAS_TENDENCY ? tended(s, p, span, noise) : p;
}

/* A source sees theta without the tracers' weights, so a temperature stays one. */
INLINE parcel sourced(site s, parcel p, vreal span, bool first_half)
{
    const real noise = dither(s, first_half ? DITHER_FIRST_HALF : DITHER_SECOND_HALF);
    if (!WEIGHING_TRACERS) {
        return apply_sources(s, p, span, noise, first_half);
    }
    const vreal whole = p.c.theta;
    const vreal weight = weight_of_tracers(s, p);
    const vreal thermal = p.c.theta -= weight;
    p = apply_sources(s, p, span, noise, first_half);
    const vreal change = (p.c.theta - thermal) + (weight_of_tracers(s, p) - weight);
    p.c.theta = greater(add_unbiased(whole, change, -noise), 0x1p-20f);
    return p;
}

INLINE parcel half_sourced(site s, parcel p, bool first_half)
{
    return HAS_SOURCE ? sourced(at_moment(s, first_half ? AT_START : AT_END), p, 0.5f * s.block->dt,
                                first_half)
                      : p;
}

/* The gain is measured by the depth or the surface, whichever the state holds. */
INLINE vreal water_gain(column from, column to)
{
    return !HAS_WATER                    ? NOTHING
           : from.h < fabs(from.surface) ? to.h - from.h
                                         : to.surface - from.surface;
}

/* Of h q, where a scalar goes `from` one value `to` another, and the depth has gained `water`. */
INLINE vreal content_gain(vreal from, vreal to, vreal new_h, vreal water)
{
    return HAS_WATER ? new_h * (to - from) + from * water : new_h * (to - from);
}

INLINE vreal heat_gain(column from, column to)
{
    return content_gain(from.theta, to.theta, to.h, water_gain(from, to));
}

INLINE parcel first_half_of_sources(site s, parcel stored)
{
    const parcel p = half_sourced(s, stored, true);
    put(s, SOURCE_WATER, water_gain(stored.c, p.c));
    put(s, DILUTION, p.dilution);
    put(s, TENDENCY_FAULT, p.fault);
    return p;
}

/* Books both halves. What stays with the ground counts by its area. */
INLINE void book_scalar(site s, scalar q, vreal stored, vreal flowed, vreal last, vreal last_h,
                        vreal last_water)
{
    const vreal first = get(s, sourced_plane(q));
    const bool moves = q.index == 0 || q.gain != ABSENT;
    add_to_map(s, q.index == 0 ? MAP_SOURCE_HEAT : MAP_SOURCE_TRACER + q.index - 1,
               moves ? content_gain(stored, first, get(s, H), get(s, SOURCE_WATER)) +
                           content_gain(flowed, last, last_h, last_water)
                     : last - stored);
}

INLINE parcel second_half_of_sources(site s, parcel flowed)
{
    const parcel stored = stored_parcel(s);
    const parcel last = half_sourced(s, flowed, false);
    const vreal water = water_gain(flowed.c, last.c);
    if (HAS_SOURCE) {
        book_scalar(s, THETA_SCALAR, THETA_VARIES ? stored.c.theta : flowed.c.theta, flowed.c.theta,
                    last.c.theta, last.c.h, water);
    }
    if (HAS_WATER) {
        add_to_map(s, MAP_SOURCE_WATER, get(s, SOURCE_WATER) + water);
    }
#define BOOK_TRACER(n)                                                                             \
    if (SOURCED_TRACERS >> (n)&1) {                                                                \
        book_scalar(s, TRACER(n), stored.tracers[n], flowed.tracers[n], last.tracers[n], last.c.h, \
                    water);                                                                        \
    }
    EACH_TRACER(BOOK_TRACER)
    return last;
}

/* Water that enters without momentum slows a face, which keeps its h u. */
INLINE vreal diluted(site s, int axis, vreal u, vreal depth_sum, vreal added_sum)
{
    const vreal share = (depth_sum - added_sum) / depth_sum;
    return is_free(s, axis) & (added_sum > 0) ? (share > 0 ? u * share : 0) : u;
}

INLINE void dilute_old_flow(site s, int axis)
{
    put(s, OF(U, axis),
        diluted(s, axis, get(s, OF(U, axis)), dual_value(s, axis, H),
                dual_value(s, axis, DILUTION)));
}

INLINE vreal coming_dilution(site s, column c)
{
    parcel p = {c};
    const vreal span = 0.5f * s.block->dt;
    const real noise = dither(s, DITHER_SECOND_HALF);
    s = at_moment(s, AT_END);
    EACH_SOURCE_REVERSED(APPLY_SOURCE)
    return p.dilution;
}

INLINE vreal dilute_new_flow(site s, int axis, face f, vreal u)
{
    const vreal added =
        dual_mean(s, axis, coming_dilution(before(s, axis), f.low), coming_dilution(s, f.high));
    return diluted(s, axis, u, dual_mean(s, axis, f.low.h, f.high.h) + added, added);
}
