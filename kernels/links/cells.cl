/* Between a level's state and the table of mouths. A work-item takes one cell that links touch. */

typedef struct {
    global const int *entry, *rows;
} touch;

INLINE touch touch_of(global const int *touches, int count, int n)
{
    global const int *const entry = touches + n * TOUCH_SLOTS;
    return (touch){entry, touches + count * TOUCH_SLOTS + 2 * entry[TOUCH_FIRST]};
}

#define EACH_ROW_OF(t, k) for (int k = 0; k < (t).entry[TOUCH_ROWS]; k++)

INLINE global real *mouth_row(touch t, global real *mouths, int k)
{
    return mouths + t.rows[2 * k] * MOUTH_SLOTS;
}

INLINE cell cell_of_touch(const block *b, touch t)
{
    return cell_in_block(b, t.entry[TOUCH_CELL + X], t.entry[TOUCH_CELL + Y]);
}

/* A process fills in its own cells, unless another `counts` for it, and zeros for the rest. */
kernel void read_mouths(BLOCK_PARAMETERS, STATE_PARAMETERS(new), global const int *touches,
                        int count, global real *mouths, int counts)
{
    const block b = GIVEN_BLOCK;
    const level_state s = GIVEN_STATE(&b, new);
    if (get_global_id(0) >= count) {
        return;
    }
    const touch t = touch_of(touches, count, (int)get_global_id(0));
    const cell c = cell_of_touch(&b, t);
    real own[MOUTH_SLOTS] = {0};
    if (counts && holds(&b, c) && t.entry[TOUCH_ROWS] > 0) {
        const long at = place_of(&b, c);
        const column stored = stored_in(&s, at);
        const pond water = pond_of(table_at(&b, at), stored);
        own[MOUTH_H] = stored.h;
        own[MOUTH_LEVEL] = water.level;
        own[MOUTH_WET_SHARE] = water.share;
        own[MOUTH_GROUND] = bottom[at] - numbers[NUMBER_DATUM] + lowest_height(table_at(&b, at));
        own[MOUTH_AREA] =
            metric_at(&b, Y, METRIC_COSINE, c.index[Y]) /
            (metric_at(&b, X, METRIC_INV_SIZE, c.index[X]) *
             metric_at(&b, Y, METRIC_INV_SIZE, c.index[Y]) * (real)t.entry[TOUCH_ROWS]);
        own[MOUTH_SCALAR] = stored.theta;
        FOR_TRACERS (n) {
            own[MOUTH_SCALAR + 1 + n] = tracer_field(&s, n)[at];
        }
    }
    EACH_ROW_OF (t, k) {
#pragma unroll
        for (int slot = 0; slot < MOUTH_SLOTS; slot++) {
            /* A sum over processes would lose the sign of a zero. */
            mouth_row(t, mouths, k)[slot] = own[slot] + 0;
        }
    }
}

/* The depths that a cell loses, keeps and receives. */
typedef struct {
    real lost, kept, received;
} exchange;

INLINE real depth_gain(touch t, global real *mouths, int k)
{
    global const real *const row = mouth_row(t, mouths, k);
    return row[MOUTH_GAIN] / (row[MOUTH_AREA] * (real)t.entry[TOUCH_ROWS]);
}

INLINE exchange exchange_of(touch t, global real *mouths)
{
    exchange e = {0};
    EACH_ROW_OF (t, k) {
        const real gain = depth_gain(t, mouths, k);
        e.lost += greater(-gain, 0);
        e.received += greater(gain, 0);
        e.kept = greater(mouth_row(t, mouths, k)[MOUTH_H] - e.lost, 0);
    }
    return e;
}

/* Of the cell's water. */
INLINE real new_share(exchange e)
{
    return e.received > 0 ? e.received / (e.kept + e.received) : 0;
}

INLINE real mixed_scalar(touch t, global real *mouths, global const real *links, exchange e,
                         int scalar, real dither)
{
    const real own = mouth_row(t, mouths, 0)[MOUTH_SCALAR + scalar];
    real change = 0;
    EACH_ROW_OF (t, k) {
        const real gain = depth_gain(t, mouths, k);
        const real other =
            links[t.rows[2 * k + 1] * LINK_SLOTS + LINK_SCALAR_WITH(TRACERS) + scalar];
        change += gain > 0 ? gain / (e.kept + e.received) * (other - own) : 0;
    }
    return change == 0 ? own : add_unbiased(own, change, dither);
}

INLINE void note_shifts(touch t, global real *mouths, global const real *links, global real *shifts)
{
    real gain = 0;
    real swing = 0;
    EACH_ROW_OF (t, k) {
        gain += depth_gain(t, mouths, k);
        swing += depth_gain(t, mouths, k) * links[t.rows[2 * k + 1] * LINK_SLOTS + LINK_STRETCH];
    }
    shifts[t.entry[TOUCH_MARK] * SHIFTS + SHIFT_AFTER_LINK] = 0.5f * swing - gain;
    shifts[t.entry[TOUCH_MARK] * SHIFTS + SHIFT_AFTER_STEP] = 0.5f * swing;
}

/* Water leaves with its velocity, and comes out with none, as a source's does. */
kernel void write_mouths(BLOCK_PARAMETERS, STATE_PARAMETERS(new), global const int *touches,
                         int count, global real *mouths, global const real *links,
                         global const real *clock, global real *shifts, TILE_PARAMETERS)
{
    const block b = GIVEN_BLOCK;
    const level_state s = GIVEN_STATE(&b, new);
    if (get_global_id(0) >= count || clock[CLOCK_PHASE] == PHASE_IDLE) {
        return;
    }
    const touch t = touch_of(touches, count, (int)get_global_id(0));
    const cell c = cell_of_touch(&b, t);
    if (shifts && t.entry[TOUCH_MARK] >= 0 && t.entry[TOUCH_ROWS] > 0) {
        note_shifts(t, mouths, links, shifts);
    }
    if (!holds(&b, c)) {
        return;
    }
    const long at = place_of(&b, c);
    const exchange e = exchange_of(t, mouths);
    bool changes = e.lost > 0 || e.received > 0;
    if (changes) {
        const uint step = (uint)(clock[CLOCK_EARLIER_STEPS] + clock[CLOCK_STEPS]) % DITHER_PERIOD;
        const real dither = dither_at(step, DITHER_FIRST_HALF);
        column water = deepened(stored_in(&s, at), e.received - e.lost, dither);
        water.theta = mixed_scalar(t, mouths, links, e, 0, dither);
        const stored_water stored = encode_column(water);
        s.mass[at] = stored.mass;
        s.thermal[at] = stored.thermal;
        FOR_TRACERS (n) {
            if (MOVES(n)) {
                tracer_field(&s, n)[at] = mixed_scalar(t, mouths, links, e, 1 + n, dither);
            }
        }
    }
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        const int before = t.entry[TOUCH_BEFORE + axis];
        const real slowing =
            mean(new_share(e),
                 before < 0 ? 0 : new_share(exchange_of(touch_of(touches, count, before), mouths)));
        if (slowing > 0 && t.entry[TOUCH_CELL + axis] > 0) {
            s.flow[axis][at] *= 1 - slowing;
            changes = true;
        }
    }
    if (changes) {
        const tile_table tiles = GIVEN_TILES;
        wake_around(&tiles, c);
    }
}
