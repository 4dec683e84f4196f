/* A shortcut for the CPU shape. Most vectors lie far from any shore or side, and take a copy of a
   stage with those parts compiled out. It is the same source, with `site.offshore` set, and gives
   the same bits. */

INLINE vreal least_depth_on_faces(site s, int plane)
{
    const vreal along_x = lesser(get(s, plane), get(before(s, X), plane));
    return DIMENSIONS == 2 ? lesser(along_x, get(before(s, Y), plane)) : along_x;
}

/* For each stage, the least depth of the cells whose faces it looks at. */
INLINE vreal least_depth_in_predictor(site s)
{
    return least_depth_on_faces(s, H);
}

INLINE vreal least_depth_in_cell_fluxes(site s)
{
    vreal least = least_depth_around(s);
#pragma unroll
    for (int n = 0; (THETA_VARIES || MOVING_TRACERS) && n < 2 * DIMENSIONS; n++) {
        least = lesser(least, get(shift(s, n / 2, n % 2 * 4 - 2), H));
    }
    return least;
}

INLINE vreal least_depth_in_cell_update(site s)
{
    return lesser(least_depth_around(s), get(before(shift(s, Y, LAG(1)), X), H));
}

INLINE vreal least_depth_in_momentum_update(site s)
{
    return lesser(least_depth_on_faces(s, H), least_depth_on_faces(s, NEW_H));
}

INLINE bool meets_other_level(site s)
{
    const int *const cells = s.block->cells;
    const bool is_by_ghosts = s.index[X] < 2 || s.index[X] + LANES + 1 >= cells[X] ||
                              (DIMENSIONS == 2 && (s.index[Y] < 2 || s.index[Y] + 2 >= cells[Y]));
    return borders(s) &&
           ((IS_NEST && is_by_ghosts) || any_lane((cover(s) != 0) | (cover(before(s, X)) != 0) |
                                                  (cover(shift(s, Y, -LAG(1))) != 0)));
}

INLINE bool lies_offshore(site s, vreal least_depth)
{
    real shoal = s.tile->shoal;
    if (DIMENSIONS == 2) {
        shoal = s.index[Y] > 0 && s.index[Y] + 1 < s.block->cells[Y] ? shoal : INFINITY;
    }
    return LANES > 1 && s.index[X] > 0 && s.index[X] + LANES < s.block->cells[X] &&
           !any_lane(least_depth <= shoal) && !meets_other_level(s);
}

INLINE site offshore(site s)
{
    s.offshore = true;
    return s;
}

#define OFFSHORE_OR_NOT(stage, s) \
    (lies_offshore(s, least_depth_in_##stage(s)) ? stage(offshore(s)) : stage(s))
