/* What a gauge reads of a state. */

typedef struct {
    const block *block;
    global const real *mass, *thermal, *flow[AXES];
} gauged_state;

INLINE void sample_cell(const gauged_state *g, long at, real sample[SAMPLE_SLOTS])
{
    const block *const b = g->block;
    const column c =
        decode_column(g->mass[at], g->thermal[at], b->bottom[at], b->numbers[NUMBER_DATUM]);
    sample[SAMPLE_H] = c.h;
    sample[SAMPLE_SURFACE] = c.surface;
    sample[SAMPLE_THETA] = c.theta;
    sample[SAMPLE_U] = sample[SAMPLE_V] = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        if (c.h > b->numbers[NUMBER_WET_DEPTH]) {
            const real low = g->flow[axis][at];
            const long next = at + (axis == X ? 1 : b->frame.pitch);
            sample[SAMPLE_U + axis] = SCHEME_RUSANOV ? low / c.h : mean(low, g->flow[axis][next]);
        }
    }
}

/* A probe names its own cell, or -1 if another process has it, and for each axis the weight of the
   neighbour, negative for the one before. Beside dry land the gauge reads its own cell alone. */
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
        bool all_wet = true;
        for (int corner = 0; corner < 2 * DIMENSIONS; corner++) {
            const int di = corner % 2 * (int)sign(weight_x);
            const int dj = corner / 2 * (int)sign(weight_y);
            const real weight = (corner % 2 ? fabs(weight_x) : 1 - fabs(weight_x)) *
                                (corner / 2 ? fabs(weight_y) : 1 - fabs(weight_y));
            real sample[SAMPLE_SLOTS];
            sample_cell(g, own + dj * pitch + di, sample);
            all_wet = all_wet && sample[SAMPLE_H] > g->block->numbers[NUMBER_WET_DEPTH];
#pragma unroll
            for (int slot = SAMPLE_H; slot < SAMPLE_SLOTS; slot++) {
                blend[slot] += weight * sample[slot];
            }
        }
        if (!all_wet) {
            sample_cell(g, own, blend);
        }
        blend[SAMPLE_TIME] = clock[CLOCK_TIME];
        blend[SAMPLE_TIME + 1] = clock[CLOCK_TIME + 1];
    }
#pragma unroll
    for (int slot = 0; slot < SAMPLE_SLOTS; slot++) {
        entry[slot] = blend[slot];
    }
}
