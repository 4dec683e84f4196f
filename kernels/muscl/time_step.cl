/* The next step is cfl / max(rate), with

       rate = |u| / dx + |v| / dy + c sqrt(1/dx^2 + 1/dy^2) + |f|,   c^2 = g theta max(h, drop).

   The drop to the lowest neighbouring surface matters for a film on a slope, which can gain more
   speed in one step than its waves have. A dry cell at rest has rate 0. */

/* All of it but the flow's part. `lowest` is the bottom, or a neighbouring surface below it. */
INLINE vreal wave_rate(site s, column c, vreal lowest)
{
    const vreal fall = FLAT_BOTTOM ? c.h : c.surface - lowest;
    const vreal rate = sqrt(number(s, NUMBER_GRAVITY) * inv_span_squared(s) * c.theta * fall);
    const vreal spin = CORIOLIS ? fabs(read_forcing(s, CORIOLIS_FIELD)) : NOTHING;
    return c.h <= number(s, NUMBER_DRY_DEPTH) ? 0 : rate + spin;
}

INLINE vreal cell_rate(site s)
{
    const column c = new_column(s);
    vreal lowest = bottom_of(c);
    vreal flow_rate = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site next = after(s, axis);
        lowest = lesser(lesser(get(before(s, axis), NEW_SURFACE), get(next, NEW_SURFACE)), lowest);
        flow_rate += inv_size(s, axis) *
                     greater(fabs(get(next, OF(NEW_U, axis))), fabs(get(s, OF(NEW_U, axis))));
    }
    return flow_rate + wave_rate(s, c, lowest);
}
