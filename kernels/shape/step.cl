/* One time step of any scheme, in either shape. The scheme supplies `march`, which takes each of
   its stages one row on, and how many rows it needs before and after a tile. */

INLINE tile own_tile(const block *b, int tile_height)
{
    const int i = (int)get_group_id(0) * TILE_WIDTH;
    const int j = (int)get_group_id(1) * tile_height;
    return (tile){{i, j}, {min(TILE_WIDTH, b->cells[X] - i), min(tile_height, b->cells[Y] - j)}};
}

INLINE bool reads_halo(const block *b, const tile *t, int axis)
{
    return t->first[axis] <= HALO || t->first[axis] + t->size[axis] + HALO > b->cells[axis];
}

INLINE bool is_among(const block *b, const tile *t, int tiles)
{
    const bool outer = reads_halo(b, t, X) || (DIMENSIONS == 2 && reads_halo(b, t, Y));
    return tiles == TILES_ALL || outer == (tiles == TILES_OUTER);
}

/* Twice the highest step in the bottom that the tile reads. */
INLINE real find_shoal(const block *b, const tile *t)
{
    real highest = 0;
    for (int j = -LAG(HALO - 1); !FLAT_BOTTOM && j < t->size[Y] + LAG(HALO); j++) {
        global const real *const row = b->bottom + (long)(t->first[Y] + j) * b->pitch + t->first[X];
        for (int i = 1 - HALO; i < t->size[X] + HALO; i++) {
            const real step_x = fabs(row[i] - row[i - 1]);
            const real step_y = fabs(row[i] - row[i - LAG(b->pitch)]);
            highest = step_x > highest ? step_x : highest;
            highest = step_y > highest ? step_y : highest;
        }
    }
    return 2 * (highest + b->numbers[NUMBER_DRY_DEPTH]);
}

#if SCHEME_MUSCL && DIMENSIONS == 2
/* The greatest depth in the ring of cells that lies `gap` cells out from a tile. */
INLINE vreal deepest_around(const block *b, const tile *t, int gap)
{
    const int width = t->size[X] + 2 * gap;
    const int height = t->size[Y] + 2 * gap;
    vreal deepest = 0;
    for (int n = (int)get_local_id(0); n < 2 * (width + height); n += (int)get_local_size(0)) {
        const int along = n / 2;
        const int i = along < width ? along : n % 2 * (width - 1);
        const int j = along < width ? n % 2 * (height - 1) : along - width;
        const long at = (long)(t->first[Y] - gap + j) * b->pitch + t->first[X] - gap + i;
        const vreal h = decode_column(b->old[MASS][at], b->old[THERMAL][at], b->bottom[at],
                                      b->numbers[NUMBER_DATUM])
                            .h;
        deepest = greater(h, deepest);
    }
    return deepest;
}

/* Whether rain or a source may ever reach the tile or the cells around it. */
INLINE bool may_be_wetted(const block *b, const tile *t, window w)
{
    enum { GAP = 3 };
    const int width = t->size[X] + 2 * GAP;
    const int count = b->measuring ? width * (t->size[Y] + 2 * GAP) : 0;
    real most = 0;
    for (int n = (int)get_local_id(0); n < count && most == 0; n += (int)get_local_size(0)) {
        const long at =
            (long)(t->first[Y] - GAP + n / width) * b->pitch + t->first[X] - GAP + n % width;
#define LOOK_FOR_WATER(term, slot) \
    most += pace_of(slot) > PACE_SCALED || b->slots[slot].one_row ? 1 : b->slots[slot].field[at];
        EACH_WET(LOOK_FOR_WATER)
    }
    return tile_maximum(w, most) > 0;
}

/* Such a tile counts no dry steps. */
#define SLEEPLESS (-2)

/* A dry tile with dry surroundings does not change. After one such step both copies of the state
   agree there, and the tile is skipped until water is two cells away: the next step wets the cell
   between, and sets the face to the tile in motion. */
INLINE int count_dry_steps(const block *b, const tile *t, window w, real last_rate, int dry_steps)
{
    const bool was_dry = last_rate == 0 && !b->measuring;
    const real deepest = tile_maximum(
        w, was_dry ? greater(deepest_around(b, t, 1), deepest_around(b, t, 2)) : (vreal)INFINITY);
    if (HAS_WET && (may_be_wetted(b, t, w) || (dry_steps == SLEEPLESS && !b->measuring))) {
        return SLEEPLESS;
    }
    /* A measuring step keeps no state, so one more must pass before the copies agree. */
    return deepest <= b->numbers[NUMBER_DRY_DEPTH] ? min(dry_steps + 1, 2) : -b->measuring;
}
#else
INLINE int count_dry_steps(const block *b, const tile *t, window w, real last_rate, int dry_steps)
{
    return 0;
}
#endif

#define SLOT_ARGUMENTS(slot, pace) \
    , global const real *field_##slot, global const real *later_##slot

/* Buffers that the case has no use for are null. The fields of its terms come last. */
kernel __attribute__((reqd_work_group_size(GROUP_SIZE, 1, 1))) void
step_tiles(global const real *mass, global const real *thermal, global const real *flow_x,
           global const real *flow_y, global real *new_mass, global real *new_thermal,
           global real *new_flow_x, global real *new_flow_y, global const real *bottom,
           global const real *metrics_x, global const real *metrics_y, constant real *numbers,
           constant real *clock, global real *tile_limits, global int *tile_dry_steps,
           global real *tile_shoals, int nx, int ny, int pitch, int tile_height, int tiles,
           global real *highest, global real *fastest, global real *arrival,
           global real *first_surface, global real *source_heat, global real *source_water,
           global real *ledger EACH_FIELD(SLOT_ARGUMENTS))
{
    DECLARE_WINDOW(w);
    const long origin = (long)LAG(HALO) * pitch + ROW_PADDING;
    block b = {
        .old = {mass + origin, thermal + origin, flow_x + origin, flow_y + origin},
        .new = {new_mass + origin, new_thermal + origin, new_flow_x + origin, new_flow_y + origin},
        .bottom = bottom + origin,
        .metrics = {metrics_x + ROW_PADDING, metrics_y + ROW_PADDING},
        .maps = {highest + origin, fastest + origin, arrival + origin, first_surface + origin,
                 source_heat + origin, source_water + origin},
        .ledger = ledger,
        .cells = {nx, ny},
        .pitch = pitch,
        .sources = numbers + NUMBER_SOURCE,
        .dt = clock[CLOCK_DT],
        .end_time = clock[CLOCK_TIME] + clock[CLOCK_DT],
        .step = (uint)(clock[CLOCK_EARLIER_STEPS] + clock[CLOCK_STEPS]) % DITHER_PERIOD,
        .measuring = clock[CLOCK_PHASE] == PHASE_MEASURING,
    };
#pragma unroll
    for (int which = 0; which < NUMBERS_OF_STEP; which++) {
        b.numbers[which] = numbers[which];
    }
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++) {
        constant real *const own = numbers + NUMBER_SLOT + SLOT_NUMBERS * slot;
        b.slots[slot] = (slot_view){0, 0, own[SLOT_VALUE], own[SLOT_ONE_ROW] != 0};
    }
#define TAKE_SLOT(slot, pace)                    \
    b.slots[slot].field = field_##slot + origin; \
    b.slots[slot].later = later_##slot + origin;
    EACH_FIELD(TAKE_SLOT)

    tile t = own_tile(&b, tile_height);
    const size_t id = get_group_id(1) * get_num_groups(0) + get_group_id(0);
    global real *const own_limits = tile_limits + id * LIMITS;
    const bool due = clock[CLOCK_PHASE] != PHASE_IDLE && is_among(&b, &t, tiles);
    const int dry_steps =
        count_dry_steps(&b, &t, w, due ? own_limits[LIMIT_RATE] : 1, tile_dry_steps[id]);
    if (SCHEME_MUSCL && LANES > 1 && due) {
        t.shoal = tile_shoals[id] = b.measuring ? find_shoal(&b, &t) : tile_shoals[id];
    }
    limits found = {{0}, 0};
    const bool awake = due && dry_steps < 2;
#if SCHEME_MUSCL && LANES > 1 && DIMENSIONS == 2
    if (awake && !b.measuring) {
        hold_still_water(&b, &t, w, &found);
    }
#endif
    const int first_row = -LAG(ROWS_BEFORE);
    const int end_row = awake && t.size[Y] > 0 ? t.size[Y] + LAG(ROWS_AFTER) : first_row;
    for (int row = first_row; row < end_row; row++) {
        march(front_site(&b, &t, w, row), &found);
    }

    found.most[LIMIT_RATE] = isfinite(found.checksum) ? found.most[LIMIT_RATE] : INFINITY;
    real most[LIMITS] = {0};
#pragma unroll
    for (int which = 0; which < SCHEME_LIMITS; which++) {
        most[which] = tile_maximum(w, found.most[which]);
    }
    barrier(CLK_GLOBAL_MEM_FENCE);
    if (due && get_local_id(0) == 0) {
        tile_dry_steps[id] = dry_steps;
        for (int which = 0; which < LIMITS; which++) {
            own_limits[which] = most[which];
        }
    }
}
