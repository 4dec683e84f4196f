/* The next step is cfl / max(rate), with

       rate = |u| / dx + |v| / dy + c sqrt(1/dx^2 + 1/dy^2) + |f|,   c^2 = g theta max(h, drop).

   The drop to the lowest neighbouring surface matters for a film on a slope, which can gain more
   speed in one step than its waves have. A dry cell at rest has rate 0. */
INLINE vreal cell_rate(site s)
{
    const vreal h = get(s, NEW_H);
    const vreal surface = get(s, NEW_SURFACE);
    vreal lowest = surface - h;
    vreal flow_rate = 0;
    vreal inv_span_squared = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const site next = after(s, axis);
        if (!FLAT_BOTTOM) {
            lowest = lesser(lowest, lesser(get(before(s, axis), NEW_SURFACE), get(next, NEW_SURFACE)));
        }
        flow_rate += inv_size(s, axis) * greater(fabs(get(s, OF(NEW_U, axis))), fabs(get(next, OF(NEW_U, axis))));
        inv_span_squared += square(inv_size(s, axis));
    }
    const vreal fall = FLAT_BOTTOM ? h : surface - lowest;
    vreal wave_rate = sqrt(number(s, NUMBER_GRAVITY) * inv_span_squared * get(s, NEW_THETA) * fall);
    if (CORIOLIS) {
        wave_rate += fabs(read_forcing(s, CORIOLIS_FIELD));
    }
    return flow_rate + (h <= number(s, NUMBER_DRY_DEPTH) ? 0 : wave_rate);
}
