/* Dry land, and water that no wave has reached yet, come out of a step bit for bit as they went
   in. The CPU shape trims them off a tile's edges and only copies them. */

/* How many cells from a stirring site a step can change the state or its rate. */
#define STIR_REACH 3

INLINE column stored_column(site s)
{
    return decode_column(read_field(s, s.block->old[MASS]), read_field(s, s.block->old[THERMAL]),
                         read_field(s, s.block->bottom), number(s, NUMBER_DATUM));
}

#if LANES > 1 && DIMENSIONS == 2
INLINE vmask face_stirs(site s, int axis)
{
    const column low = stored_column(before(s, axis));
    const column high = stored_column(s);
    const vmask wet = !(greater(low.h, high.h) <= number(s, NUMBER_DRY_DEPTH));
    const vmask uneven = (low.surface != high.surface) | (low.theta != high.theta);
    const vreal u = read_field(s, s.block->old[FLOW_X + axis]);
    return (WIDE(JOIN(as_, WHOLE))(u) != 0) | (WIND || RELAXATION ? wet : wet & uneven);
}

/* Of a box of cells, counted from the tile's corner. East and north lie just outside it. */
INLINE bool any_stirs(site corner, int west, int east, int south, int north)
{
    for (int j = south; j < north; j++) {
        for (int i = west; i < east; i += LANES) {
            const site s = shift(shift(corner, X, i), Y, j);
            if (any_lane(face_stirs(s, X) | face_stirs(s, Y))) {
                return true;
            }
        }
    }
    return false;
}

/* The part of a tile that a step may change, in whole vectors. */
INLINE tile stirred_part(site front)
{
    const site corner = shift(front, X, MARGIN);
    tile part = *front.tile;
    int first[] = {-STIR_REACH, -STIR_REACH};
    int end[] = {part.size[X] + STIR_REACH, part.size[Y] + STIR_REACH};
    while (first[Y] < end[Y] && !any_stirs(corner, first[X], end[X], first[Y], first[Y] + 1)) {
        first[Y]++;
    }
    if (first[Y] == end[Y]) {
        part.size[Y] = 0;
        return part;
    }
    while (!any_stirs(corner, first[X], end[X], end[Y] - 1, end[Y])) {
        end[Y]--;
    }
    while (!any_stirs(corner, first[X], first[X] + LANES, first[Y], end[Y])) {
        first[X] += LANES;
    }
    while (end[X] - LANES > first[X] &&
           !any_stirs(corner, end[X] - LANES, end[X], first[Y], end[Y])) {
        end[X] -= LANES;
    }
    for (int axis = 0; axis < AXES; axis++) {
        const int unit = axis == X ? LANES : 1;
        const int low = max(first[axis] - STIR_REACH, 0) / unit * unit;
        const int high = (end[axis] + STIR_REACH + unit - 1) / unit * unit;
        part.first[axis] += low;
        part.size[axis] = min(high, part.size[axis]) - low;
    }
    return part;
}

INLINE void hold_cell(site s, limits *found)
{
    const column c = stored_column(s);
    const vreal state[] = {encode_level(c.h, c.surface), c.theta, 0, 0};
    vreal limit[LIMITS] = {wave_rate(s, c, bottom_of(c))};
    commit(s, state, limit, found);
}

INLINE bool spans(tile t, site s, int axis)
{
    return s.index[axis] >= t.first[axis] && s.index[axis] < t.first[axis] + t.size[axis];
}

/* Copies the still frame of a tile, and returns what is left to step. */
INLINE tile hold_still_water(const block *b, const tile *t, window w, limits *found)
{
    const tile part = stirred_part(front_site(b, t, w, 0));
    for (int row = 0; row < t->size[Y]; row++) {
        const site front = front_site(b, t, w, row);
        if (!spans(part, front, Y)) {
            ALONG_ROW(front, 0, hold_cell(s, found))
        } else if (part.size[X] < t->size[X]) {
            ALONG_ROW(front, 0, spans(part, s, X) ? (void)0 : hold_cell(s, found))
        }
    }
    return part;
}
#endif
