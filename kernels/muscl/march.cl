/* One step of `muscl`, stage by stage. */

INLINE void load_state(site s)
{
    const column c = stored_column(s);
    put(s, H, c.h);
    put(s, SURFACE, c.surface);
    put(s, THETA, relaxed(s, c.h, c.theta));
    put(s, U_X, read_field(s, s.block->old[FLOW_X]));
    if (DIMENSIONS == 2) {
        put(s, U_Y, read_field(s, s.block->old[FLOW_Y]));
    }
}

/* Most vectors lie far from any shore or side, and take a copy of the same code with those parts
   compiled out. It gives the same bits. */
INLINE bool lies_offshore(site s, int depth_plane)
{
    vreal depth = lesser(get(s, depth_plane), get(before(s, X), depth_plane));
    real shoal = s.tile->shoal;
    if (DIMENSIONS == 2) {
        depth = lesser(depth, get(before(s, Y), depth_plane));
        shoal = s.index[Y] > 0 && s.index[Y] < s.block->cells[Y] ? shoal : INFINITY;
    }
    return LANES > 1 && !any_lane((depth <= shoal) | !is_free(s, X));
}

INLINE site offshore(site s)
{
    s.offshore = true;
    return s;
}

#define EACH_FACE(function, s, depth_plane) \
    (lies_offshore(s, depth_plane) ? EACH_AXIS(function, offshore(s)) : EACH_AXIS(function, s))

INLINE void leave_cell(site s)
{
    const vreal least_depth = least_depth_around(s);
    give_water(s, least_depth);
    prepare_momentum_flux(s, least_depth);
}

INLINE void update_cell(site s)
{
    transport(s);
    EACH_AXIS(centre_flux, s);
    EACH_AXIS(centre_forcing, s);
    if (DIMENSIONS == 2) {
        EACH_AXIS(corner_flux, after(s, Y));
    }
}

INLINE void finish_cell(site s, limits *found)
{
    const column c = new_column(s);
    const vreal state[] = {encode_level(c.h, c.surface), relaxed(s, c.h, c.theta), get(s, NEW_U_X),
                           get(s, NEW_U_Y)};
    vreal limit[LIMITS] = {cell_rate(s)};
    commit(s, state, limit, found);
    update_maps(s);
}

INLINE void march(site front, limits *found)
{
    STAGE(front, 0, 3, load_state(s));
    STAGE(front, 1, 2, (fetch_old_state(s, 2), EACH_FACE(shift_velocity, s, H)));
    STAGE(front, 2, 2, (fetch_new_state(s, -2), leave_cell(s)));
    STAGE(front, 3, 1, (fetch_forcing(s, 4), update_cell(s)));
    STAGE(front, 3, 0, EACH_FACE(update_velocity, s, NEW_H));
    LAST_STAGE(front, 4, finish_cell(s, found));
}
