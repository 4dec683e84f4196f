/* What the physics sees of the Arakawa C-grid, the same in both shapes. A site is a cell, and also
   its low face on each axis, and the corner where those two meet. */

/* A stage runs on the row `lag` behind the front. It covers `reach` cells before the tile, and
   what its lag leaves of ROWS_AFTER after it, on both axes. */
#define STAGE(front, lag, reach, call)                      \
    do {                                                    \
        const site row = shift(front, Y, -LAG(lag));        \
        if (row.index[Y] >= row.tile->first[Y] - (reach)) { \
            ALONG_ROW(row, reach, ROWS_AFTER - (lag), call) \
        }                                                   \
        if (DIMENSIONS == 1) {                              \
            wait_for_neighbours();                          \
        }                                                   \
    } while (0)

/* Runs `call` on the tile's own cells alone. */
#define ON_OWN_CELLS(front, lag, call)               \
    do {                                             \
        const site row = shift(front, Y, -LAG(lag)); \
        if (spans(row.tile, row, Y)) {               \
            ALONG_ROW(row, 0, 0, call)               \
        }                                            \
    } while (0)

/* Goes before a stage that reads what other columns wrote in this row's march. A stage that lags
   further reads only its own column's, so in 2D several share one wait. */
INLINE void share_row(void)
{
    if (DIMENSIONS == 2) {
        wait_for_neighbours();
    }
}

INLINE vreal get(site s, int plane)
{
    return plane == ABSENT ? s.block->theta : READ_PLANE(s, plane);
}

INLINE void put(site s, int plane, vreal value)
{
    if (plane != ABSENT) {
        WRITE_PLANE(s, plane, value);
    }
}

/* Calls function(s, X), and in 2D function(s, Y). */
#define EACH_AXIS(function, s) (function(s, X), DIMENSIONS == 2 ? function(s, Y) : (void)0)

INLINE int across(int axis)
{
    return 1 - axis;
}

INLINE site before(site s, int axis)
{
    return shift(s, axis, -1);
}

INLINE site after(site s, int axis)
{
    return shift(s, axis, 1);
}

INLINE site at_moment(site s, int moment)
{
    s.moment = moment;
    return s;
}

INLINE bool spans(const tile *t, site s, int axis)
{
    return ON(s.index, axis) >= t->first[axis] &&
           ON(s.index, axis) < t->first[axis] + t->size[axis];
}

INLINE real number(site s, int which)
{
    return s.block->numbers[which];
}

INLINE real dither(site s, uint stride)
{
    return dither_at(s.block->step, stride);
}

INLINE field_offset offset_at(const block *b, int i, int j)
{
    return (field_offset)(j + LAG(HALO)) * b->pitch + (i + ROW_PADDING);
}

INLINE field_offset offset_of(site s)
{
    return offset_at(s.block, s.index[X], s.index[Y]);
}

INLINE vreal read_field(site s, global const real *field)
{
    return LOAD(global, field + offset_of(s));
}

INLINE cell_table table_of(site s)
{
    return table_in(s.block->tables, s.block->pitch, s.index[Y] + LAG(HALO),
                    s.index[X] + ROW_PADDING);
}

INLINE void write_field(site s, global real *field, vreal value)
{
    STORE(value, global, field + offset_of(s));
}

/* Prefetches a field's cache lines, some rows before they are needed. */
INLINE void fetch(site s, global const real *field, int rows)
{
#if CLANG_BUILTINS
#pragma unroll
    for (int lane = 0; lane < LANES; lane += 64 / sizeof(real)) {
        __builtin_prefetch((const void *)(size_t)(field + offset_of(shift(s, Y, rows)) + lane), 0,
                           2);
    }
#endif
}

/* A heavy stage calls each of these, so that memory works while it computes. */
INLINE void fetch_old_state(site s, int rows)
{
#pragma unroll
    for (int field = 0; DIMENSIONS == 2 && field <= STATE_FIELDS; field++) {
        fetch(s, field < STATE_FIELDS ? s.block->old[field] : s.block->bottom, rows);
    }
}

INLINE void fetch_new_state(site s, int rows)
{
#pragma unroll
    for (int field = 0; DIMENSIONS == 2 && field < STATE_FIELDS; field++) {
        fetch(s, s.block->new[field], rows);
    }
}

/* A plane's value at the next site less that at this one. */
INLINE vreal rise(site s, int axis, int plane)
{
    return get(after(s, axis), plane) - get(s, plane);
}

INLINE vreal sound_rate(const limits *found)
{
    return isfinite(found->checksum) ? found->most[LIMIT_RATE] : INFINITY;
}

INLINE vreal lane_numbers(void)
{
    const real numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return LOAD(private, numbers);
}

/* Counted from 1, row by row. */
INLINE vreal place_in_tile(site s)
{
    const int row = s.index[Y] - s.tile->first[Y];
    return (real)(1 + row * s.tile->size[X] + s.index[X] - s.tile->first[X]) +
           (LANES > 1 ? lane_numbers() : 0);
}

/* Writes a cell's new state and takes its limits into the tile's. The last vector of a row may
   hang over the block's end: those lanes land in the halo, and count for nothing. A scheme sees to
   it that a NaN in its state makes the rate, or its square, a NaN too. */
INLINE void commit(site s, const vreal state[FIRST_TRACER], vreal limit[LIMITS], limits *found)
{
    const int cells_left = s.block->cells[X] - s.index[X];
    if (LANES > 1 && cells_left < LANES) {
#pragma unroll
        for (int which = 0; which < SCHEME_LIMITS; which++) {
            limit[which] = lane_numbers() < (real)cells_left ? limit[which] : 0;
        }
    }
#pragma unroll
    for (int field = 0; field < FLOW_X + DIMENSIONS; field++) {
        write_field(s, s.block->new[field], state[field]);
    }
    vreal sum = limit[LIMIT_RATE];
#pragma unroll
    for (int which = 0; which < SCHEME_LIMITS; which++) {
        found->most[which] = greater(limit[which], found->most[which]);
        sum = which == LIMIT_SQUARE ? sum + limit[which] : sum;
    }
    if (DROPS_NAN) {
        sum += 0 * ((state[MASS] + state[THERMAL]) + (state[FLOW_X] + LAG(state[FLOW_Y])));
    }
    found->checksum += sum;
    if (s.block->measuring) {
        write_field(s, s.block->new[MASS], sum == sum ? limit[LIMIT_RATE] : INFINITY);
    }
}
