/* Which tiles a step may leave out altogether, in either shape. */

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
