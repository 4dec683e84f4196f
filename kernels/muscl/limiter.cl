/* Slope limiters for the MUSCL reconstruction (van Leer 1979). */

/* The argument nearest to 0 if all have one sign, and else 0. */
INLINE vreal minmod(vreal value, vreal a, vreal b)
{
    return within(value, lesser(greater(a, b), 0), greater(lesser(a, b), 0));
}

/* The rise of a plane over two cells. */
INLINE vreal wide_rise(site s, int axis, int plane)
{
    return get(after(s, axis), plane) - get(before(s, axis), plane);
}

/* The monotonised central limiter (van Leer 1977), on differences between neighbours. It needs no
   cell widths: on a smoothly stretched grid they would matter at second order only.
   Returns the rise from the centre to the high face, which is half the slope. */
INLINE vreal mc_slope(vreal back, vreal ahead)
{
    return minmod(0.25f * (back + ahead), back, ahead);
}

/* The width of the cell on the `side` of a face, -1 or 1, over the gap between the centres there.
   Only a nest's edge, where the widths jump, needs it. */
INLINE vreal width_over_gap(site s, int axis, int side)
{
    return 2 *
           (side < 0 ? metric(s, axis, METRIC_LOW_WIDTH) : 1 - metric(s, axis, METRIC_LOW_WIDTH));
}

INLINE vreal limited_slope(site s, int axis, int plane)
{
    vreal back = rise(before(s, axis), axis, plane);
    vreal ahead = rise(s, axis, plane);
    if (IS_NEST && !s.offshore) {
        back *= width_over_gap(s, axis, 1);
        ahead *= width_over_gap(after(s, axis), axis, -1);
    }
    return mc_slope(back, ahead);
}

/* The upwind one of a site and the site before it. */
INLINE vreal upwind_value(site s, int axis, int plane, vmask forward)
{
    return forward ? get(before(s, axis), plane) : get(s, plane);
}

/* That value, and the rises to it and from it along the flow. */
typedef struct {
    vreal value, back, ahead;
} approach;

INLINE approach from_upwind(site s, int axis, int plane, vmask forward)
{
    const site low = before(s, axis);
    const vreal back = forward ? rise(before(low, axis), axis, plane) : -rise(s, axis, plane);
    const vreal ahead = rise(low, axis, plane);
    return (approach){upwind_value(s, axis, plane, forward), back, forward ? ahead : -ahead};
}

/* The value that `flux` carries between a site and the one before it: of third order where the
   plane is smooth, with the limiter of Koren (1993). `on_faces` says that it lies on the faces
   across the axis. */
INLINE vreal koren_value(site s, int axis, int plane, bool on_faces, vreal flux)
{
    const vmask forward = flux > 0;
    const approach up = from_upwind(s, axis, plane, forward);
    vreal back = up.back;
    vreal ahead = up.ahead;
    if (IS_NEST && !s.offshore && on_faces) {
        const vreal own =
            forward ? width_over_gap(before(s, axis), axis, 1) : width_over_gap(s, axis, -1);
        back *= own == 1 ? 1 : QUOTIENT(own, 2 - own);
    } else if (IS_NEST && !s.offshore) {
        back *= forward ? width_over_gap(before(s, axis), axis, 1)
                        : width_over_gap(after(s, axis), axis, -1);
        ahead *= forward ? width_over_gap(s, axis, -1) : width_over_gap(s, axis, 1);
    }
    return up.value + minmod((real)1 / 6 * back + (real)1 / 3 * ahead, back, up.ahead);
}
