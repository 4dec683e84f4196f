/* One time step of any scheme, in either shape. The scheme supplies `march`, which takes each of
   its stages one row on, and how many rows it needs before and after a tile. */

INLINE tile own_tile(const block *b, int width, int height)
{
    const int i = (int)get_group_id(0) * width;
    const int j = (int)get_group_id(1) * height;
    return (tile){{i, j}, {min(width, b->cells[X] - i), min(height, b->cells[Y] - j)}, width};
}

INLINE bool is_among(const block *b, const tile *t, int id, int tiles)
{
    return tiles == TILES_ALL || tiles == TILES_ONE + id ||
           tiles == (reads_halo(b, t) ? TILES_OUTER : TILES_INNER);
}

/* Twice the highest step in the bottom that the tile reads. Over subgrid terrain a step reaches up
   to where the face is open water. */
INLINE real find_shoal(const block *b, const tile *t)
{
    real highest = 0;
    for (int j = -LAG(HALO - 1); !FLAT_BOTTOM && j < t->size[Y] + LAG(HALO); j++) {
        global const real *const row = b->bottom + offset_at(b, t->first[X], t->first[Y] + j);
        for (int i = 1 - HALO; i < t->size[X] + HALO; i++) {
            const cell_table own = table_in(b->tables, b->pitch, t->first[Y] + j + LAG(HALO),
                                            t->first[X] + i + ROW_PADDING);
            const real step_x = fabs(row[i] - row[i - 1]) + open_height(own, X);
            const real step_y = fabs(row[i] - row[i - LAG(b->pitch)]) + open_height(own, Y);
            highest = step_x > highest ? step_x : highest;
            highest = step_y > highest ? step_y : highest;
        }
    }
    return 2 * (highest + b->numbers[NUMBER_DRY_DEPTH]);
}

WHOLE_TILE void update_tile(const block given, tile t, window w, bool due, tile_notes notes)
{
    block b = given;
    read_numbers(&b, 0);
    if (SCHEME_MUSCL && LANES > 1 && due) {
        t.shoal = *notes.shoal = b.measuring ? find_shoal(&b, &t) : *notes.shoal;
    }
    limits found = {{0}, 0};
#if TRIMS_ROWS
    stretch stirred[TILE_HEIGHT];
    t.stirred = stirred;
#endif
#if HOLDS_STILL_WATER
    const int work =
        hold_still_water(&b, &t, w, notes, due ? wakefulness(&b, &t, notes) : ASLEEP, &found);
#else
    const int work = due ? STEPPED : UNTOUCHED;
#endif
    const int first_row = -LAG(ROWS_BEFORE);
    const int end_row = work == STEPPED ? t.size[Y] + LAG(ROWS_AFTER) : first_row;
    wait_for_neighbours();
    for (int row = first_row; row < end_row; row++) {
        if (LANES == 1) {
            read_numbers(&b, row);
        }
#if TRIMS_ROWS
        t.swept = hull_of_rows(stirred, t.size[Y], row - ROWS_AFTER, row + ROWS_BEFORE);
#endif
        advance_window(w);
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
    if (work != UNTOUCHED && WORK_ITEM == 0) {
        for (int which = 0; which < LIMITS; which++) {
            const bool lasts = HAS_BOUND && which == LIMIT_BOUNDED;
            notes.limits[which] = lasts ? fmax(notes.limits[which], most[which]) : most[which];
        }
    }
#if HOLDS_STILL_WATER
    if (due && WORK_ITEM == 0) {
        note_work(&b, notes, work);
    }
#endif
}

#define MAP_ARGUMENT(n, name) , global real *name##_##n
#define TAKE_TRACER_MAP(n, name) b.maps[MAP_SOURCE_TRACER + (n)] = name##_##n;
#define TAKE_OWN_MAP(n, name) b.maps[MAP_OWN + (n)] = name##_##n;

/* Told the group's size, NVIDIA's compiler spills registers to fit one more group on a unit. Only
   the lightest steps fit without. */
#if defined(__NV_CL_C_VERSION) && (DOUBLE_PRECISION || SLOTS > 0 || TRACERS > 0 || HAS_FORMULAS)
#define IN_GROUPS
#else
#define IN_GROUPS __attribute__((reqd_work_group_size(GROUP_SIZE, 1, 1)))
#endif

kernel IN_GROUPS void
step_tiles(STEP_PARAMETERS, EACH_STATE_FIELD(NEW_FIELD) global real *tile_limits,
           global int *tile_activity, global real *tile_shoals, global real *tile_rows,
           int tile_width, int tile_height, int tiles, global real *budget,
           global const real *cover, global const real *offers, global real *crossings,
           global const real *transect_cells, global real *face_flows,
           global const real *mouth_cells, global real *highest, global real *fastest,
           global real *arrival, global real *first_surface, global real *source_heat,
           global real *source_water REPEAT(TRACERS, MAP_ARGUMENT, source_tracer)
               REPEAT(OWN_MAPS, MAP_ARGUMENT, own_map) EACH_FIELD(SLOT_ARGUMENTS))
{
    DECLARE_WINDOW(w);
    block b = {
        STEP_MEMBERS,
        .new = {EACH_STATE_FIELD(NEW_FIELD_NAME)},
        .maps = {highest, fastest, arrival, first_surface, source_heat, source_water},
        .budget = budget,
        .cover = cover,
        .offers = offers,
        .crossings = crossings,
        .transect_cells = transect_cells,
        .face_flows = face_flows,
        .mouth_cells = mouth_cells,
        .theta = THETA_VARIES ? 0 : fabs(thermal[(long)LAG(HALO) * pitch + ROW_PADDING]),
        .step = (uint)(clock[CLOCK_EARLIER_STEPS] + clock[CLOCK_STEPS]) % DITHER_PERIOD,
        .measuring = clock[CLOCK_PHASE] == PHASE_MEASURING,
    };
    REPEAT(TRACERS, TAKE_TRACER_MAP, source_tracer)
    REPEAT(OWN_MAPS, TAKE_OWN_MAP, own_map)
    EACH_FIELD(TAKE_SLOT)

    tile t = own_tile(&b, tile_width, tile_height);
    const size_t id = get_group_id(1) * get_num_groups(0) + get_group_id(0);
    const size_t first_row = t.first[Y] * get_num_groups(0) + get_group_id(0);
    t.border = NESTED ? tile_activity[ACTIVITY_BORDER * get_num_groups(0) * get_num_groups(1) + id]
                      : TILE_APART;
    update_tile(b, t, w,
                clock[CLOCK_PHASE] != PHASE_IDLE && t.border != TILE_COVERED &&
                    is_among(&b, &t, (int)id, tiles),
                (tile_notes){tile_limits + id * LIMITS,
                             tile_shoals + id,
                             tile_rows + first_row * ROW_NOTES,
                             tile_activity + id,
                             {(int)get_num_groups(0), (int)get_num_groups(1)}});
}
