/* Gauges: the state at a point, by bilinear interpolation between wet cells. */

typedef struct {
    const block *block;
    global const real *fields[STATE_FIELDS];
    global const real *mouth_cells, *shifts; /* see SHIFT_AFTER_LINK; may be null */
} gauged_state;

INLINE void sample_cell(const gauged_state *g, long at, real sample[SAMPLE_SLOTS])
{
    const block *const b = g->block;
    column c = decode_column(g->fields[MASS][at], g->fields[THERMAL][at], b->bottom[at],
                             b->numbers[NUMBER_DATUM]);
    if (LINKS && g->mouth_cells && g->mouth_cells[at] > 0) {
        c = deepened(c, greater(g->shifts[((int)g->mouth_cells[at] - 1) * SHIFTS], -c.h), 0);
    }
    c = levelled(table_at(b, at), c);
    sample[SAMPLE_H] = c.h;
    sample[SAMPLE_SURFACE] = c.surface;
    sample[SAMPLE_THETA] = c.theta;
    FOR_TRACERS (n) {
        sample[SAMPLE_TRACER + n] = g->fields[FIRST_TRACER + n][at];
    }
    sample[SAMPLE_U] = sample[SAMPLE_V] = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        if (c.h > b->numbers[NUMBER_WET_DEPTH]) {
            const real low = g->fields[FLOW_X + axis][at];
            const long next = at + (axis == X ? 1 : b->frame.pitch);
            sample[SAMPLE_U + axis] =
                SCHEME_RUSANOV ? low / c.h : mean(low, g->fields[FLOW_X + axis][next]);
        }
    }
}

/* Both are wet, and neither lies on ground above the other, as a roof's film does by a street. */
INLINE bool is_same_water(const real a[SAMPLE_SLOTS], const real b[SAMPLE_SLOTS], real wet_depth)
{
    return lesser(a[SAMPLE_H], b[SAMPLE_H]) > wet_depth &&
           greater(a[SAMPLE_SURFACE] - a[SAMPLE_H], b[SAMPLE_SURFACE] - b[SAMPLE_H]) <
               lesser(a[SAMPLE_SURFACE], b[SAMPLE_SURFACE]);
}

/* Whether a level tops the sill between a cell and the one `step` along an axis, which may be 0. */
INLINE bool reaches_over(const block *b, long at, int axis, int step, real level)
{
    if (!SUBGRID || step == 0) {
        return true;
    }
    const long other = at + step * (axis == X ? 1 : b->frame.pitch);
    return level > mean(b->bottom[at], b->bottom[other]) - b->numbers[NUMBER_DATUM] +
                       face_entry(table_at(b, max(at, other)), axis, FACE_SILL);
}

/* Below a levee's crest, a gauge that it parts from its cell reads the one that holds its water.
   False if it is not so. */
INLINE bool sample_owner(const gauged_state *g, global const real *probe, long own,
                         real alone[SAMPLE_SLOTS])
{
    const block *const b = g->block;
    const long step = (long)probe[PROBE_OWNER + Y] * b->frame.pitch + (long)probe[PROBE_OWNER + X];
    if (step == 0) {
        return false;
    }
    real other[SAMPLE_SLOTS];
    sample_cell(g, own + step, other);
    const real crest = b->bottom[own] - b->numbers[NUMBER_DATUM] + lowest_height(table_at(b, own)) +
                       probe[PROBE_CREST];
    const bool is_parted = lesser(alone[SAMPLE_SURFACE], other[SAMPLE_SURFACE]) < crest;
#pragma unroll
    for (int slot = SAMPLE_H; slot < SAMPLE_SLOTS; slot++) {
        alone[slot] = is_parted ? other[slot] : alone[slot];
    }
    return is_parted;
}

/* A probe names its own cell, or -1 if another process has it, and for each axis the weight of the
   neighbour, negative for the one before. Beside dry land, or other water than its own, the gauge
   reads its own cell alone. */
INLINE void sample_gauge(const gauged_state *g, global const real *probe, global const real *clock,
                         global real *entry)
{
    const long pitch = g->block->frame.pitch;
    real blend[SAMPLE_SLOTS] = {0};
    if (probe[PROBE_CELL + X] >= 0) {
        const long own = ((long)probe[PROBE_CELL + Y] + GHOST_LINES) * pitch + ROW_PADDING +
                         (long)probe[PROBE_CELL + X];
        const real weight_x = probe[PROBE_WEIGHT + X];
        const real weight_y = probe[PROBE_WEIGHT + Y];
        real alone[SAMPLE_SLOTS];
        sample_cell(g, own, alone);
        bool joined = !SUBGRID || !sample_owner(g, probe, own, alone);
        for (int corner = 0; corner < 2 * DIMENSIONS; corner++) {
            const int di = corner % 2 * (int)sign(weight_x);
            const int dj = corner / 2 * (int)sign(weight_y);
            const real weight = (corner % 2 ? fabs(weight_x) : 1 - fabs(weight_x)) *
                                (corner / 2 ? fabs(weight_y) : 1 - fabs(weight_y));
            real sample[SAMPLE_SLOTS];
            sample_cell(g, own + dj * pitch + di, sample);
            const real level = lesser(alone[SAMPLE_SURFACE], sample[SAMPLE_SURFACE]);
            joined = joined && is_same_water(alone, sample, g->block->numbers[NUMBER_WET_DEPTH]) &&
                     reaches_over(g->block, own + dj * pitch, X, di, level) &&
                     reaches_over(g->block, own + di, Y, dj, level);
#pragma unroll
            for (int slot = SAMPLE_H; slot < SAMPLE_SLOTS; slot++) {
                blend[slot] += weight * sample[slot];
            }
        }
#pragma unroll
        for (int slot = SAMPLE_H; slot < SAMPLE_SLOTS; slot++) {
            blend[slot] = joined ? blend[slot] : alone[slot];
        }
        blend[SAMPLE_TIME] = clock[CLOCK_TIME];
        blend[SAMPLE_TIME + 1] = clock[CLOCK_TIME + 1];
    }
#pragma unroll
    for (int slot = 0; slot < SAMPLE_SLOTS; slot++) {
        entry[slot] = blend[slot];
    }
}
