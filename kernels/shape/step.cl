/* One time step of any scheme, in either shape. The scheme supplies `march`, which takes each of
   its stages one row on, and how many rows it needs before and after a tile. */

INLINE tile own_tile(const block *b, int width, int height)
{
    const int i = (int)get_group_id(0) * width;
    const int j = (int)get_group_id(1) * height;
    return (tile){{i, j}, {min(width, b->cells[X] - i), min(height, b->cells[Y] - j)}};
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
        global const real *const row = b->bottom + offset_at(b, t->first[X], t->first[Y] + j);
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
    for (int n = WORK_ITEM; n < 2 * (width + height); n += GROUP_SIZE) {
        const int along = n / 2;
        const int i = along < width ? along : n % 2 * (width - 1);
        const int j = along < width ? n % 2 * (height - 1) : along - width;
        const field_offset at = offset_at(b, t->first[X] - gap + i, t->first[Y] - gap + j);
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
    for (int n = WORK_ITEM; n < count && most == 0; n += GROUP_SIZE) {
        const field_offset at =
            offset_at(b, t->first[X] - GAP + n % width, t->first[Y] - GAP + n / width);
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

/* A GPU reads them anew for each row, or it would hold every product of two in a register
   throughout. For that the row goes into their address, as a 0 that no compiler can foresee. */
INLINE void read_numbers(block *b, int row)
{
    const uint zero = (uint)(row + HALO) >> 24;
    constant real *const all = b->all_numbers + zero;
    b->dt = b->clock[CLOCK_DT + zero];
    b->end_time = b->clock[CLOCK_TIME + zero] + b->dt;
#pragma unroll
    for (int which = 0; which < NUMBERS_OF_STEP; which++) {
        b->numbers[which] = all[which];
    }
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++) {
        constant real *const own = all + NUMBER_SLOT + SLOT_NUMBERS * slot;
        b->slots[slot].value = own[SLOT_VALUE];
        b->slots[slot].one_row = own[SLOT_ONE_ROW] != 0;
    }
}

/* What a tile keeps from one step to the next. */
typedef struct {
    global real *limits;
    global int *dry_steps;
    global real *shoal;
    notebook rows;
} tile_notes;

WHOLE_TILE void update_tile(const block given, tile t, window w, bool due, tile_notes notes)
{
    block b = given;
    read_numbers(&b, 0);
    const int dry_steps =
        count_dry_steps(&b, &t, w, due ? notes.limits[LIMIT_RATE] : 1, *notes.dry_steps);
    if (SCHEME_MUSCL && LANES > 1 && due) {
        t.shoal = *notes.shoal = b.measuring ? find_shoal(&b, &t) : *notes.shoal;
    }
    limits found = {{0}, 0};
    const bool awake = due && dry_steps < 2;
#if HOLDS_STILL_WATER
    stretch stirred[TILE_HEIGHT];
    t.stirred = stirred;
    found.most[LIMIT_RATE] = awake ? hold_still_water(&b, &t, w, notes.rows, stirred) : 0;
#endif
    const int first_row = -LAG(ROWS_BEFORE);
    const int end_row = awake ? t.size[Y] + LAG(ROWS_AFTER) : first_row;
    wait_for_neighbours();
    for (int row = first_row; row < end_row; row++) {
        if (LANES == 1) {
            read_numbers(&b, row);
        }
#if HOLDS_STILL_WATER
        t.swept = hull_of_rows(stirred, t.size[Y], row - ROWS_AFTER, row + ROWS_BEFORE);
#endif
        march(front_site(&b, &t, w, row), &found);
    }

    found.most[LIMIT_RATE] = sound_rate(&found);
    real most[LIMITS] = {0};
#pragma unroll
    for (int which = 0; which < SCHEME_LIMITS; which++) {
        most[which] = tile_maximum(w, found.most[which]);
    }
#if GROUP_SIZE > 1
    barrier(CLK_GLOBAL_MEM_FENCE);
#endif
    if (due && WORK_ITEM == 0) {
        *notes.dry_steps = dry_steps;
        for (int which = 0; which < LIMITS; which++) {
            notes.limits[which] = most[which];
        }
    }
}

#define SLOT_ARGUMENTS(slot, pace) \
    , global const real *field_##slot, global const real *later_##slot

/* Buffers that the case has no use for are null. The fields of its terms come last. */
kernel __attribute__((reqd_work_group_size(GROUP_SIZE, 1, 1))) void
step_tiles(global const real *mass, global const real *thermal, global const real *flow_x,
           global const real *flow_y, global real *new_mass, global real *new_thermal,
           global real *new_flow_x, global real *new_flow_y, global const real *bottom,
           global const real *metrics_x, global const real *metrics_y, constant real *numbers,
           constant real *clock, global real *tile_limits, global int *tile_dry_steps,
           global real *tile_shoals, global real *tile_rows, int nx, int ny, int pitch,
           int tile_width, int tile_height, int tiles, global real *highest, global real *fastest,
           global real *arrival, global real *first_surface, global real *source_heat,
           global real *source_water, global real *ledger EACH_FIELD(SLOT_ARGUMENTS))
{
    DECLARE_WINDOW(w);
    block b = {
        .old = {mass, thermal, flow_x, flow_y},
        .new = {new_mass, new_thermal, new_flow_x, new_flow_y},
        .bottom = bottom,
        .metrics = {metrics_x + ROW_PADDING, metrics_y + ROW_PADDING},
        .maps = {highest, fastest, arrival, first_surface, source_heat, source_water},
        .ledger = ledger,
        .cells = {nx, ny},
        .pitch = pitch,
        .all_numbers = numbers,
        .clock = clock,
        .theta = THETA_VARIES ? 0 : fabs(thermal[(long)LAG(HALO) * pitch + ROW_PADDING]),
        .step = (uint)(clock[CLOCK_EARLIER_STEPS] + clock[CLOCK_STEPS]) % DITHER_PERIOD,
        .measuring = clock[CLOCK_PHASE] == PHASE_MEASURING,
    };
#define TAKE_SLOT(slot, pace)           \
    b.slots[slot].field = field_##slot; \
    b.slots[slot].later = later_##slot;
    EACH_FIELD(TAKE_SLOT)

    const tile t = own_tile(&b, tile_width, tile_height);
    const size_t id = get_group_id(1) * get_num_groups(0) + get_group_id(0);
    const int column = (int)get_group_id(0);
    const int columns = (int)get_num_groups(0);
    const notebook rows = {tile_rows + ((long)t.first[Y] * columns + column) * ROW_NOTES, column,
                           columns, tile_width};
    update_tile(
        b, t, w, clock[CLOCK_PHASE] != PHASE_IDLE && is_among(&b, &t, tiles),
        (tile_notes){tile_limits + id * LIMITS, tile_dry_steps + id, tile_shoals + id, rows});
}
