/* The mass flux, by MUSCL-Hancock reconstruction (van Leer 1984) of the surface (Zhou and others
   2001). Each cell decides what leaves it through each of its faces. So it needs no second pass to
   see that it gives no more water than it holds. */

/* What leaves a cell through the low and the high face of each axis. */
typedef struct {
    vreal flux[AXES][2]; /* F = h_face v, times the face's metric factor */
    vreal left;          /* the depth that stays; negative if the cell drains */
} outflow;

INLINE vreal weighed_flow(site s, int axis)
{
    return face_metric_factor(s, axis) * get(s, OF(V, axis));
}

INLINE vreal least_depth_around(site s)
{
    const vreal along_x = lesser(get(s, H), lesser(get(before(s, X), H), get(after(s, X), H)));
    return DIMENSIONS == 2 ? lesser(along_x, lesser(get(before(s, Y), H), get(after(s, Y), H)))
                           : along_x;
}

/* The depth on the face toward `side`, -1 or 1: the surface there less the mean of the two bottoms.
   Under a level surface that is the mean depth, which the pressure force has too. */
INLINE vreal outflow_depth(site s, int axis, int side, vreal raised_h)
{
    const site next = shift(s, axis, side);
    const vreal step = FLAT_BOTTOM ? 0 : bottom_rise(side > 0 ? s : next, axis);
    const vreal excess = excess_depth(side > 0 ? next : s, axis);
    const vreal depth =
        greater(raised_h + excess - 0.5f * (real)side * step, 0.25f * (get(s, H) + excess));
    const vreal on_shore = get(side > 0 ? next : s, OF(SHORE_DEPTH, axis));
    return s.offshore ? depth : on_shore < OPEN_WATER ? on_shore : depth;
}

/* h at the faces, from limited slopes advanced dt/2 in their cell. */
INLINE void reconstruct(site s, outflow *out)
{
    const vreal half_h = get(s, H) - 0.5f * s.block->dt * get(s, DIVERGENCE);
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const vreal tilt = limited_slope(s, axis, SURFACE);
        out->flux[axis][0] =
            outflow_depth(s, axis, -1, half_h - tilt) * lesser(weighed_flow(s, axis), 0);
        out->flux[axis][1] = outflow_depth(s, axis, 1, half_h + tilt) *
                             greater(weighed_flow(after(s, axis), axis), 0);
    }
}

/* Keeps h >= 0 by the draining time step of Bollermann and others (2013). */
INLINE void limit_outflow(site s, outflow *out)
{
    vreal given = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        given += s.block->dt * inv_area(s, axis) * (out->flux[axis][1] - out->flux[axis][0]);
    }

    /* The margin outweighs the rounding of the update, so h needs no clipping. */
    const vreal held = (1 - 16 * EPSILON) * get(s, H);
    const vmask drains = given > held;
    if (any_lane(drains)) {
        const vreal share = drains ? held / given : 1;
#pragma unroll
        for (int n = 0; n < 2 * DIMENSIONS; n++) {
            out->flux[n / 2][n % 2] *= share;
        }
    }
    out->left = held - given;
}

INLINE void store_outflow(site s, const outflow *out)
{
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        put(s, OF(OUT_LOW, axis), out->flux[axis][0]);
        put(s, OF(OUT_HIGH, axis), out->flux[axis][1]);
    }
}

/* The net flux through a site's low face. */
INLINE vreal mass_flux(site s, int axis)
{
    return get(before(s, axis), OF(OUT_HIGH, axis)) + get(s, OF(OUT_LOW, axis));
}

/* That of h (q - origin). */
INLINE vreal scalar_through(site s, int axis, scalar q, real origin)
{
    const site low = before(s, axis);
    return get(low, OF(OUT_HIGH, axis)) * (get(low, on_high_face(q, axis)) - origin) +
           get(s, OF(OUT_LOW, axis)) * (get(s, on_low_face(q, axis)) - origin);
}

/* Returns h' = h - dt div F. */
INLINE vreal transport_mass(site s)
{
    vreal gain = NOTHING;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        gain += s.block->dt * inv_area(s, axis) *
                (mass_flux(s, axis) - mass_flux(after(s, axis), axis));
    }
    const column c = {get(s, H) + gain, get(s, STORED_SURFACE) + gain};
    put(s, NEW_H, c.h);
    put(s, NEW_SURFACE, pond_of(table_of(s), c).level);
    put(s, NEW_MEAN_SURFACE, c.surface);
    return c.h;
}
