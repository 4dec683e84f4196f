/* Dry land, and water that no wave has reached yet, come out of a step bit for bit as they went
   in. The CPU shape trims them off the ends of a tile's rows, and only copies them. Once a row has
   had the same ends for two steps, both copies of the state agree there, and they are left alone.
 */
#if HOLDS_STILL_WATER

/* How many cells from a stirring site a step can change the state or its rate. */
#define STIR_REACH 3

/* A tile with no still water looks for some only once in this many steps. */
#define BUSY_STEPS 16

#define NOWHERE ((stretch){1 << 16, -(1 << 16)})

/* Whether time alone can wet a still cell or change its rate. */
#define IS_UNSTEADY(term, t) || pace_of(t) > PACE_STEADY
#define RESTLESS (false EACH_WET(IS_UNSTEADY) EACH_RATE(IS_UNSTEADY))

INLINE stretch hull(stretch a, stretch b)
{
    return (stretch){a.first < b.first ? a.first : b.first, a.end > b.end ? a.end : b.end};
}

/* The hull of those of the rows from `low` to `high` that lie in [0, count). */
INLINE stretch hull_of_rows(const stretch *rows, int count, int low, int high)
{
    stretch all = NOWHERE;
#pragma nounroll
    for (int row = max(low, 0); row <= high && row < count; row++) {
        all = hull(all, rows[row]);
    }
    return all;
}

INLINE stretch noted_part(global const real *notes)
{
    return (stretch){(int)notes[ROW_FIRST], (int)notes[ROW_END]};
}

INLINE bool has_settled(global const real *notes)
{
    return !RESTLESS && notes[ROW_AGE] == 2;
}

INLINE vmask face_stirs(site s, int axis)
{
    const column low = stored_column(before(s, axis));
    const column high = stored_column(s);
    const vmask wet = !(greater(low.h, high.h) <= number(s, NUMBER_DRY_DEPTH));
    const vmask warms = THETA_VARIES ? low.theta != high.theta : 0;
    const vreal u = read_field(s, s.block->old[FLOW_X + axis]);
    return (u != 0) | (HAS_STIR ? wet : wet & ((low.surface != high.surface) | warms));
}

/* The cells of a row of the tile, or of the one before it, that the last step may have changed. */
INLINE stretch changed_part(const tile *t, global const real *notes, int row)
{
    global const real *const own = notes + row * ROW_NOTES;
    return row > 0 && row < t->size[Y] && has_settled(own) && has_settled(own - ROW_NOTES)
               ? hull(noted_part(own), noted_part(own - ROW_NOTES))
               : (stretch){0, t->size[X]};
}

/* What must be stepped for the sake of a row's stirring sites, in whole vectors. It looks inward
   from each end, at the vectors that touch `changed` or another tile. */
INLINE stretch find_stirred_part(site row, stretch changed)
{
    const int width = row.tile->size[X];
    int ends[] = {-STIR_REACH, (width + 2 * STIR_REACH - 1) / LANES * LANES - STIR_REACH};
#pragma nounroll
    for (int side = 0; side < 2; side++) {
        int i = ends[side];
        for (; ends[0] + side * LANES <= i && i <= ends[1]; i += side ? -LANES : LANES) {
            const site s = shift(row, X, MARGIN + i);
            if (i <= 0 || i + LANES > width || (i + LANES > changed.first && i <= changed.end)) {
                fetch_old_state(s, 6);
                if (any_lane(face_stirs(s, X) | face_stirs(s, Y) | is_wetted(s, -1))) {
                    break;
                }
            }
        }
        ends[side] = i;
    }
    const int end = (ends[1] + 2 * LANES + STIR_REACH - 1) / LANES * LANES;
    return ends[0] > ends[1]
               ? NOWHERE
               : (stretch){max(ends[0] - STIR_REACH, 0) / LANES * LANES, min(end, width)};
}

INLINE void hold_cell(site s, limits *found)
{
    const column c = stored_column(s);
    const stored_water water = encode_column(c);
    const vreal state[] = {water.mass, water.thermal, 0, 0};
    vreal limit[LIMITS] = {wave_rate(s, c, bottom_of(c))};
    commit(s, state, limit, found);
}

/* Copies what lies outside `part` if need be, and returns the greatest rate there. */
INLINE real hold_row(site row, window w, stretch part, global real *notes)
{
    const stretch last = noted_part(notes);
    const bool same = last.first == part.first && last.end == part.end;
    if (!same || !has_settled(notes)) {
        const int width = row.tile->size[X];
        limits held = {{0}, 0};
#pragma nounroll
        for (int side = 0; side < 2; side++) {
            const stretch still = side ? (stretch){part.end < 0 ? 0 : part.end, width}
                                       : (stretch){0, part.end < 0 ? 0 : part.first};
            ALONG(row, still, 0, hold_cell(s, &held))
        }
        notes[ROW_STILL_RATE] = tile_maximum(w, sound_rate(&held));
        notes[ROW_AGE] = same && notes[ROW_AGE] > 0 ? 2 : 1;
        notes[ROW_FIRST] = part.first;
        notes[ROW_END] = part.end;
    }
    return notes[ROW_STILL_RATE];
}

INLINE bool was_all_stirred(const tile *t, global const real *notes)
{
    bool all = true;
    for (int row = 0; all && row < t->size[Y]; row++) {
        const stretch last = noted_part(notes + row * ROW_NOTES);
        all = last.first == 0 && last.end == t->size[X];
    }
    return all;
}

/* Fills in what must be stepped of each row, and sees to the rest. Returns the rate of that. */
INLINE real hold_still_water(const block *b, const tile *t, window w, global real *notes,
                             stretch *stirred)
{
    const int rows = t->size[Y];
    if (b->measuring || (b->step % BUSY_STEPS != 0 && was_all_stirred(t, notes))) {
        for (int row = 0; row < rows; row++) {
            stirred[row] = (stretch){0, t->size[X]};
            notes[row * ROW_NOTES + ROW_AGE] = 0;
        }
        return 0;
    }
    stretch asked[TILE_HEIGHT + 2 * STIR_REACH];
    for (int row = -STIR_REACH; row < rows + STIR_REACH; row++) {
        asked[row + STIR_REACH] =
            find_stirred_part(front_site(b, t, w, row), changed_part(t, notes, row));
    }
    real rate = 0;
    for (int row = 0; row < rows; row++) {
        stirred[row] = hull_of_rows(asked, rows + 2 * STIR_REACH, row, row + 2 * STIR_REACH);
        rate = fmax(rate,
                    hold_row(front_site(b, t, w, row), w, stirred[row], notes + row * ROW_NOTES));
    }
    return rate;
}
#endif
