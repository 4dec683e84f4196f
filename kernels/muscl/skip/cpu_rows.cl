/* The CPU shape trims still water off the ends of a tile's rows. */
#if HOLDS_STILL_WATER

#define NOWHERE ((stretch){1 << 16, -(1 << 16)})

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

/* A row's notes. Those of the tiles to its west and east lie before and after them. */
INLINE global real *notes_of(tile_notes all_notes, int row)
{
    return all_notes.rows + row * all_notes.tiles[X] * ROW_NOTES;
}

/* Neighbours read the last step's part while this step's is written. */
INLINE stretch last_part(const block *b, global const real *notes)
{
    global const real *const part = notes + ROW_PART + 2 * (~b->step & 1);
    return (stretch){(int)part[0], (int)part[1]};
}

INLINE void note_part(global real *notes, uint step, stretch part)
{
    notes[ROW_PART + 2 * (step & 1)] = part.first;
    notes[ROW_PART + 2 * (step & 1) + 1] = part.end;
}

/* A row's age. What the host has written may change in its last digit when first copied, so for
   two steps all of the row is looked at. After any change of its ends it is copied twice. */
enum { WRITTEN, COPIED_AS_WRITTEN, COPIED_ONCE, SETTLED };

INLINE int age_of(global const real *notes)
{
    return (int)notes[ROW_AGE];
}

/* What the last step may have changed of a row or the one before: in the tile, and beyond it. */
typedef struct {
    stretch own;
    bool west, east;
} changes;

INLINE stretch last_part_of_pair(const block *b, tile_notes all_notes, int row, int tiles_east)
{
    return hull(last_part(b, notes_of(all_notes, row) + tiles_east * ROW_NOTES),
                last_part(b, notes_of(all_notes, row - 1) + tiles_east * ROW_NOTES));
}

/* The halo may change at any step. */
INLINE changes find_changes(const block *b, const tile *t, tile_notes all_notes, int row)
{
    const int j = t->first[Y] + row;
    if (CHANGES_IN_TIME || j < 1 || j >= b->cells[Y] ||
        age_of(notes_of(all_notes, clamp(row, 0, t->size[Y] - 1))) < COPIED_ONCE) {
        return (changes){{0, t->size[X]}, true, true};
    }
    return (changes){last_part_of_pair(b, all_notes, row, 0),
                     t->first[X] == 0 ||
                         last_part_of_pair(b, all_notes, row, -1).end + HALO > t->west_width,
                     t->first[X] + t->size[X] + HALO > b->cells[X] ||
                         last_part_of_pair(b, all_notes, row, 1).first < HALO};
}

/* What must be stepped for the sake of a row's stirring sites, in whole vectors. It looks inward
   from each end, at the vectors that may have changed. */
INLINE stretch find_stirred_part(site row, changes changed)
{
    const int width = row.tile->size[X];
    int ends[] = {-STIR_REACH, (width + 2 * STIR_REACH - 1) / LANES * LANES - STIR_REACH};
#pragma nounroll
    for (int side = 0; side < 2; side++) {
        int i = ends[side];
        for (; ends[0] + side * LANES <= i && i <= ends[1]; i += side ? -LANES : LANES) {
            const site s = shift(row, X, MARGIN + i);
            if ((changed.west && i <= 0) || (changed.east && i + LANES > width) ||
                (i + LANES > changed.own.first && i <= changed.own.end)) {
                fetch_old_state(s, 6);
                if (stirs(s)) {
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

/* Copies what lies outside `part` if need be, and notes its greatest rate. True if it copied. */
INLINE bool hold_row(site row, window w, stretch part, global real *notes, limits *found)
{
    const stretch last = last_part(row.block, notes);
    const bool same = last.first == part.first && last.end == part.end;
    const bool copies = RATE_IN_TIME || !same || age_of(notes) < SETTLED;
    if (copies) {
        const int width = row.tile->size[X];
        limits held = {{0}, 0};
#pragma nounroll
        for (int side = 0; side < 2; side++) {
            const stretch still = side ? (stretch){part.end < 0 ? 0 : part.end, width}
                                       : (stretch){0, part.end < 0 ? 0 : part.first};
            ALONG(row, still, 0, hold_cell(s, &held))
        }
        if (MAPS_IN_TIME) {
            found->most[LIMIT_FAULT] = greater(found->most[LIMIT_FAULT], held.most[LIMIT_FAULT]);
            found->most[LIMIT_FAULTY_CELL] =
                greater(found->most[LIMIT_FAULTY_CELL], held.most[LIMIT_FAULTY_CELL]);
        }
        notes[ROW_STILL_RATE] = tile_maximum(w, sound_rate(&held));
        notes[ROW_AGE] = min(age_of(notes) + 1, same ? SETTLED : COPIED_ONCE);
    }
    note_part(notes, row.block->step, part);
    return copies;
}

/* A tile that was woken was stepped whole, stirred or not. */
INLINE bool was_all_stirred(const block *b, const tile *t, tile_notes all_notes)
{
    bool all = age_of(notes_of(all_notes, 0)) != WRITTEN;
    for (int row = 0; all && row < t->size[Y]; row++) {
        const stretch last = last_part(b, notes_of(all_notes, row));
        all = last.first == 0 && last.end == t->size[X];
    }
    return all;
}

/* Fills in what must be stepped of each row, and copies the rest. Returns the most that the step
   does to any part of the tile. */
INLINE int hold_still_water(const block *b, tile *t, window w, tile_notes all_notes, int wake_state,
                            limits *found)
{
    const int rows = t->size[Y];
    if (wake_state == ASLEEP) {
        return UNTOUCHED;
    }
    if (wake_state == WOKEN || (b->step % BUSY_STEPS != 0 && was_all_stirred(b, t, all_notes))) {
        for (int row = 0; row < rows; row++) {
            t->stirred[row] = (stretch){0, t->size[X]};
            notes_of(all_notes, row)[ROW_AGE] = wake_state == WOKEN ? WRITTEN : COPIED_ONCE;
            note_part(notes_of(all_notes, row), b->step, t->stirred[row]);
        }
        return STEPPED;
    }
    stretch asked[TILE_HEIGHT + 2 * STIR_REACH];
    for (int row = -STIR_REACH; row < rows + STIR_REACH; row++) {
        asked[row + STIR_REACH] =
            find_stirred_part(front_site(b, t, w, row), find_changes(b, t, all_notes, row));
    }
    int work = UNTOUCHED;
    real rate = 0;
    for (int row = 0; row < rows; row++) {
        const stretch part = hull_of_rows(asked, rows + 2 * STIR_REACH, row, row + 2 * STIR_REACH);
        const bool copied =
            hold_row(front_site(b, t, w, row), w, part, notes_of(all_notes, row), found);
        t->stirred[row] = part;
        work = part.first < part.end ? STEPPED : max(work, copied ? COPIED : UNTOUCHED);
        rate = fmax(rate, notes_of(all_notes, row)[ROW_STILL_RATE]);
    }
    found->most[LIMIT_RATE] = rate;
    return work;
}
#endif
