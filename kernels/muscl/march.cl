/* One step of `muscl`, stage by stage. */

INLINE void load_state(site s)
{
    const column c = stored_column(s);
    put(s, H, c.h);
    put(s, SURFACE, c.surface);
    const vreal theta = relaxed(s, c.h, c.theta, DITHER_FIRST_HALF);
    put(s, THETA, theta);
#if RELAXATION
    put(s, SOURCE_HEAT, c.h * (theta - c.theta));
#endif
    put(s, U_X, read_field(s, s.block->old[FLOW_X]));
    if (DIMENSIONS == 2) {
        put(s, U_Y, read_field(s, s.block->old[FLOW_Y]));
    }
}

/* Most vectors lie far from any shore or side, and take a copy of the same code with those parts
   compiled out. It gives the same bits. */
INLINE vreal least_depth_on_faces(site s, int plane)
{
    const vreal along_x = lesser(get(s, plane), get(before(s, X), plane));
    return DIMENSIONS == 2 ? lesser(along_x, get(before(s, Y), plane)) : along_x;
}

INLINE bool lies_offshore(site s, vreal depth)
{
    real shoal = s.tile->shoal;
    if (DIMENSIONS == 2) {
        shoal = s.index[Y] > 0 && s.index[Y] < s.block->cells[Y] ? shoal : INFINITY;
    }
    return LANES > 1 && !any_lane((depth <= shoal) | !is_free(s, X));
}

INLINE site offshore(site s)
{
    s.offshore = true;
    return s;
}

#define EACH_FACE(function, s, depth) \
    (lies_offshore(s, depth) ? EACH_AXIS(function, offshore(s)) : EACH_AXIS(function, s))

INLINE void leave_cell(site s)
{
    put(s, DIVERGENCE, flux_divergence(s));
    give_water(s);
}

INLINE void update_cell(site s)
{
    transport(s);
    stabilise(s);
    EACH_AXIS(centre_flux, s);
    EACH_AXIS(centre_forcing, s);
    if (DIMENSIONS == 2) {
        EACH_AXIS(corner_flux, after(s, Y));
    }
}

INLINE void finish_cell(site s, limits *found)
{
    const column c = new_column(s);
    const vreal theta = relaxed(s, c.h, c.theta, DITHER_SECOND_HALF);
#if RELAXATION
    book_source(s, MAP_SOURCE_HEAT, get(s, SOURCE_HEAT) + c.h * (theta - c.theta));
#endif
    const stored_water water = encode_column((column){c.h, c.surface, theta});
    const vreal state[] = {water.mass, water.thermal, get(s, NEW_U_X), get(s, NEW_U_Y)};
    vreal limit[LIMITS] = {cell_rate(s)};
    commit(s, state, limit, found);
    update_maps(s);
}

INLINE void march(site front, limits *found)
{
    STAGE(front, 0, 4, load_state(s));
    STAGE(front, 1, 2,
          (fetch_old_state(s, 2), EACH_FACE(shift_velocity, s, least_depth_on_faces(s, H))));
    STAGE(front, 2, 2, (fetch_new_state(s, -2), leave_cell(s)));
    STAGE(front, 3, 1, (fetch_forcing(s, 4), update_cell(s)));
    if (OPEN_SIDES) {
        ON_OWN_CELLS(front, 3, EACH_AXIS(book_sides, s));
    }
    STAGE(front, 3, 0,
          EACH_FACE(update_velocity, s,
                    lesser(least_depth_on_faces(s, H), least_depth_on_faces(s, NEW_H))));
    LAST_STAGE(front, 4, finish_cell(s, found));
}
