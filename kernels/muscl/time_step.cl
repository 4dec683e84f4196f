/* The CFL condition (Courant, Friedrichs and Lewy 1928). The next step is cfl / max(rate), with

       rate = |u| / dx + |v| / dy + c sqrt(1/dx^2 + 1/dy^2) + the terms' rates,

   and c^2 = g theta (h + drop).

   The drop from the bottom to the lowest neighbouring surface matters for a film on a slope, which
   can gain more speed in one step than its waves have. That allowance is ours; see
   test_a_roof_does_not_set_the_step. A dry cell at rest has rate 0. */

/* Against friction a drop d gives a film the speed u^2 = g theta d / (1 + k dx) at most, which on a
   roof is far less than a free fall would. Returns `lowest`, raised by what friction takes. */
INLINE vreal allow_for_friction(site s, column c, vreal lowest)
{
    const vreal drop = bottom_of(c) - lowest;
    const vmask falls = (drop > 0) & !is_dry(s, c.h);
    if (!HAS_QUADRATIC_DRAG || FLAT_BOTTOM || !any_lane(falls)) {
        return lowest;
    }
    vreal k = NOTHING;
#define ADD_OWN_DRAG(term, t) k += term##_coefficient(s, t, s, 2 * c.theta, even_bed(2 * c.h));
    EACH_QUADRATIC_DRAG(ADD_OWN_DRAG)
    const vreal inv_run = widen(fmax(narrow(inv_size(s, X)), narrow(inv_size(s, DIMENSIONS - 1))));
    return falls ? bottom_of(c) - drop * inv_run / (inv_run + k) : lowest;
}

/* The rate without the flow's part. `lowest` is the bottom, or a neighbouring surface below it. */
INLINE vreal wave_rate(site s, column c, vreal lowest)
{
    const vreal fall = FLAT_BOTTOM ? c.h : c.surface - lowest;
    const vreal rate = sqrt(number(s, NUMBER_GRAVITY) * inv_span_squared(s) * c.theta * fall);
    return is_dry(s, c.h) ? 0 : rate + rate_of_terms(s);
}

/* Sources act until the next step begins, and its waves must suit what they leave. A rise of 8 % in
   c^2 is within the scheme's margin, and the last half step tells where there may be more.
   `heat` is the h theta that the rate is for. */
INLINE vreal allow_for_sources(site s, column flowed, parcel last, vreal heat, vreal rate)
{
    const column c = last.c;
    const real cfl = number(s, NUMBER_CFL);
    const vmask swells =
        !is_dry(s, c.h) & (cfl * heat_gain(flowed, c) >= 0x1p-5f * s.block->dt * rate * heat);
    if (!any_lane(swells)) {
        return rate;
    }
    const column next = sourced(s, last, 0.5f * cfl / rate, true).c;
    return swells ? rate * sqrt(greater(0.925f * next.h * next.theta / heat, 1)) : rate;
}

/* The cell's bottom, or a neighbouring surface below it. A sill of subgrid terrain may hold the
   water back from that, and then it does not count. */
INLINE vreal lowest_around(site s, column c)
{
    vreal lowest = bottom_of(c);
#pragma unroll
    for (int n = 0; n < 2 * DIMENSIONS; n++) {
        vreal beyond = get(shift(s, n / 2, n % 2 ? 1 : -1), NEW_SURFACE);
        if (SUBGRID && any_lane(beyond < lowest)) {
            const vreal sill = face_height(shift(s, n / 2, n % 2), n / 2, FACE_SILL);
            beyond = is_dry(s, c.surface - sill) ? lowest : beyond;
        }
        lowest = lesser(beyond, lowest);
    }
    return lowest;
}

/* `flowed` is the cell before the second half of its sources, and `last` after it. */
INLINE vreal cell_rate(site s, column flowed, parcel last)
{
    const column c = last.c;
    const column deepest = at_lowest_pixel(s, flowed);
    const vreal lowest = lowest_around(s, deepest);
    vreal flow_rate = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site next = after(s, axis);
        flow_rate += inv_size(s, axis) *
                     greater(fabs(get(next, OF(NEW_U, axis))), fabs(get(s, OF(NEW_U, axis))));
    }
    /* Rain may have wetted a dry cell. */
    const column wet = HAS_WET ? either(c.h > flowed.h, last, (parcel){flowed}).c : flowed;
    const column deep = HAS_WET ? at_lowest_pixel(s, wet) : deepest;
    const vreal rate = flow_rate + wave_rate(s, deep, allow_for_friction(s, deep, lowest));
    return HAS_SOURCE ? allow_for_sources(s, flowed, last, wet.h * wet.theta, rate) : rate;
}
