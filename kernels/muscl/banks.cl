/* A bank that runs across the grid is a staircase, and the water along it turns at every step.
   Momentum carried out of a closed face would be 0, and each turn would act as drag. Here the water
   keeps its speed round the turn: what one component receives is at most what the other gave up at
   the same place, so no energy is made. */

/* Whether the land at `other` stands above the water at s. */
INLINE vmask is_bank(site s, site other)
{
    return get(other, SURFACE) - get(other, H) > get(s, SURFACE);
}

INLINE vmask has_bank(site s, int axis)
{
    return is_bank(s, before(s, axis)) | is_bank(before(s, axis), s);
}

/* On either of two faces. It saves work and changes no bit. */
INLINE bool may_have_bank(site s, site other, int axis)
{
    return !FLAT_BOTTOM && !s.offshore && any_lane(has_bank(s, axis) | has_bank(other, axis));
}

/* The speed that water gains after it falls over a brink says nothing of its speed before. */
INLINE vreal leave_brink(site s, int axis, vreal flux, vreal carried)
{
    const site next = after(s, axis);
    const vmask brink = flux > 0 ? is_bank(next, s) : is_bank(before(s, axis), s);
    return brink ? (flux > 0 ? get(s, OF(V, axis)) : get(next, OF(V, axis))) : carried;
}

/* In a cell with a bank on each axis. The velocity that `flux` carries through its centre. */
INLINE vreal turn_in_corner(site s, int axis, vreal flux, vreal carried)
{
    const int way = across(axis);
    const vreal entering =
        (is_bank(s, after(s, way)) ? greater(get(s, OF(V, way)), 0) : 0) -
        (is_bank(s, before(s, way)) ? lesser(get(after(s, way), OF(V, way)), 0) : 0);
    const vmask forward = flux > 0;
    const vmask turns =
        (entering > 0) & (forward ? is_bank(s, before(s, axis)) : is_bank(s, after(s, axis)));
    const vreal turned = forward
                             ? greater(carried, lesser(get(after(s, axis), OF(V, axis)), entering))
                             : lesser(carried, greater(get(s, OF(V, axis)), -entering));
    return turns ? turned : carried;
}

/* Round the corner of the land, for water that comes along `way` past the face `from` and leaves
   through the face `to`. `cross` is the faces' side between them, and `sign` the water's way. */
INLINE vreal turn_past(site from, site to, site cross, int axis, real sign, vreal carried)
{
    const int way = across(axis);
    const site low = before(from, axis);
    const vreal leaving = get(to, OF(V, axis));
    const vreal past_low_land = greater(sign * get(cross, OF(V, way)), 0);
    const vreal past_high_land = greater(sign * get(before(cross, axis), OF(V, way)), 0);
    const vmask low_land = is_bank(from, low) & is_bank(before(to, axis), low) & (leaving < 0);
    const vmask high_land = is_bank(low, from) & is_bank(to, from) & (leaving > 0);
    return low_land    ? lesser(carried, greater(leaving, -past_low_land))
           : high_land ? greater(carried, lesser(leaving, past_high_land))
                       : carried;
}

/* Returns the velocity that `flux` carries through the site's corner. */
INLINE vreal turn_round_corner(site s, int axis, vreal flux, vreal carried)
{
    const site back = before(s, across(axis));
    return flux > 0 ? turn_past(back, s, s, axis, 1, carried)
                    : turn_past(s, back, s, axis, -1, carried);
}
