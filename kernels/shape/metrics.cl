/* The sizes of a site's cell and faces, and which faces a side prescribes. */

INLINE vreal metric(site s, int axis, int which)
{
    global const real *entry =
        s.block->metrics[axis] + which * (s.block->cells[axis] + 3 * ROW_PADDING) + s.index[axis];
    return axis == X ? LOAD(global, entry) : (vreal)*entry;
}

INLINE vreal inv_size(site s, int axis)
{
    return STRETCHED ? metric(s, axis, METRIC_INV_SIZE) : number(s, NUMBER_INV_SIZE + axis);
}

INLINE vreal inv_gap(site s, int axis)
{
    return STRETCHED ? metric(s, axis, METRIC_INV_GAP) : number(s, NUMBER_INV_SIZE + axis);
}

/* 1 / dx^2 + 1 / dy^2 */
INLINE vreal inv_span_squared(site s)
{
    return square(inv_size(s, X)) + (DIMENSIONS == 2 ? square(inv_size(s, Y)) : 0);
}

/* On a face that a side prescribes, 1 where the axis points into the grid, else -1. */
INLINE vreal inward(site s, int axis)
{
    return metric(s, axis, METRIC_INWARD);
}

/* False where a side prescribes the face's velocity. */
INLINE vmask is_free(site s, int axis)
{
    return (s.offshore ? (vreal)0 : inward(s, axis)) == 0;
}

/* The same as a factor, 0 or 1. */
INLINE vreal freedom(site s, int axis)
{
    return 1 - fabs(inward(s, axis));
}

/* The mean over a face's dual cell, of values in the cells before and after it. */
INLINE vreal dual_mean(site s, int axis, vreal low, vreal high)
{
    if (STRETCHED) {
        return high + metric(s, axis, METRIC_LOW_SHARE) * (low - high);
    }
    return mean(low, high);
}

/* Twice that, which on a uniform grid saves a product. */
INLINE vreal dual_sum(site s, int axis, vreal low, vreal high)
{
    return STRETCHED ? 2 * dual_mean(s, axis, low, high) : low + high;
}

INLINE vreal dual_value(site s, int axis, int plane)
{
    return dual_mean(s, axis, get(before(s, axis), plane), get(s, plane));
}

/* The divergence in a cell of a pair of planes on faces. */
INLINE vreal divergence(site s, int plane_x, int plane_y)
{
    const vreal along_x = inv_size(s, X) * rise(s, X, plane_x);
    return DIMENSIONS == 2 ? along_x + inv_size(s, Y) * rise(s, Y, plane_y) : along_x;
}
