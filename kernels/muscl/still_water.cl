/* Dry land, and water that no wave has reached yet, come out of a step bit for bit as they went
   in. The CPU shape trims them off a tile's edges and only copies them. */

/* How many cells from a stirring site a step can change the state or its rate. */
#define STIR_REACH 3

#if LANES > 1 && DIMENSIONS == 2
INLINE vmask face_stirs(site s, int axis)
{
    const column low = stored_column(before(s, axis));
    const column high = stored_column(s);
    const vmask wet = !(greater(low.h, high.h) <= number(s, NUMBER_DRY_DEPTH));
    const vmask uneven = (low.surface != high.surface) | (low.theta != high.theta);
    const vreal u = read_field(s, s.block->old[FLOW_X + axis]);
    return (u != 0) | (HAS_STIR ? wet : wet & uneven);
}

/* Looks along a row, a vector at a time, from one cell up to another. Returns the first that
   stirs, or `last` if none does. */
INLINE int find_stir(site row, int first, int last, int stride)
{
    for (int i = first; i != last; i += stride) {
        const site s = shift(row, X, i);
        fetch_old_state(s, 2);
        if (any_lane(face_stirs(s, X) | face_stirs(s, Y) | is_wetted(s, -1))) {
            return i;
        }
    }
    return last;
}

/* Cuts a tile down to the part that a step may change, in whole vectors. */
INLINE void find_stirred_part(site front, tile *part)
{
    const site corner = shift(front, X, MARGIN);
    const int west = -STIR_REACH;
    const int east = west + (part->size[X] + 2 * STIR_REACH + LANES - 1) / LANES * LANES;
    int first[] = {east, -STIR_REACH};
    int end[] = {west, part->size[Y] + STIR_REACH};
    while (first[Y] < end[Y] && find_stir(shift(corner, Y, first[Y]), west, east, LANES) == east) {
        first[Y]++;
    }
    while (first[Y] < end[Y] &&
           find_stir(shift(corner, Y, end[Y] - 1), west, east, LANES) == east) {
        end[Y]--;
    }
    for (int j = first[Y]; j < end[Y] && (first[X] > west || end[X] < east); j++) {
        first[X] = find_stir(shift(corner, Y, j), west, first[X], LANES);
        end[X] = find_stir(shift(corner, Y, j), east - LANES, end[X] - LANES, -LANES) + LANES;
    }
    for (int axis = 0; axis < AXES; axis++) {
        const int unit = axis == X ? LANES : 1;
        const int low = max(first[axis] - STIR_REACH, 0) / unit * unit;
        const int high = (end[axis] + STIR_REACH + unit - 1) / unit * unit;
        part->first[axis] += low;
        part->size[axis] = first[Y] < end[Y] ? min(high, part->size[axis]) - low : 0;
    }
}

INLINE void hold_cell(site s, limits *found)
{
    const column c = stored_column(s);
    const stored_water water = encode_column(c);
    const vreal state[] = {water.mass, water.thermal, 0, 0};
    vreal limit[LIMITS] = {wave_rate(s, c, bottom_of(c))};
    fetch_new_state(s, 2);
    commit(s, state, limit, found);
}

/* Copies the still frame of a tile, and leaves in `part` what must be stepped. */
INLINE void hold_still_water(const block *b, tile *part, window w, limits *found)
{
    const tile whole = *part;
    find_stirred_part(front_site(b, &whole, w, 0), part);
    for (int row = 0; row < whole.size[Y]; row++) {
        const site front = front_site(b, &whole, w, row);
        if (!spans(part, front, Y)) {
            ALONG_ROW(front, 0, 0, hold_cell(s, found))
        } else if (part->size[X] < whole.size[X]) {
            ALONG_ROW(front, 0, 0, spans(part, s, X) ? (void)0 : hold_cell(s, found))
        }
    }
}
#endif
