/* Samples the gauges into the log's row for this step, a work-item each. */

typedef struct {
    global const real *mass, *thermal, *flow[AXES], *bottom;
    int pitch;
    real datum, wet_depth;
} gauged_fields;

INLINE void sample_cell(const gauged_fields *f, long at, real sample[SAMPLE_SLOTS])
{
    const column c = decode_column(f->mass[at], f->thermal[at], f->bottom[at], f->datum);
    sample[SAMPLE_H] = c.h;
    sample[SAMPLE_SURFACE] = c.surface;
    sample[SAMPLE_THETA] = c.theta;
    sample[SAMPLE_U] = sample[SAMPLE_V] = 0;
    for (int axis = 0; c.h > f->wet_depth && axis < DIMENSIONS; axis++) {
        const real low = f->flow[axis][at];
        sample[SAMPLE_U + axis] =
            SCHEME_RUSANOV ? low / c.h : mean(low, f->flow[axis][at + (axis == X ? 1 : f->pitch)]);
    }
}

/* A probe names its own cell, or -1 if another process has it, and for each axis the weight of the
   neighbour, negative for the one before. Beside dry land the gauge reads its own cell alone. */
kernel void sample_gauges(global const real *mass, global const real *thermal,
                          global const real *flow_x, global const real *flow_y,
                          global const real *bottom, int pitch, constant real *numbers,
                          constant real *clock, global const real *probes, int count,
                          global real *samples, int even_if_idle)
{
    const int gauge = (int)get_global_id(0);
    if (gauge >= count || (clock[CLOCK_PHASE] == PHASE_IDLE && !even_if_idle)) {
        return;
    }
    global const real *const probe = probes + gauge * PROBE_SLOTS;
    const gauged_fields f = {mass,
                             thermal,
                             {flow_x, flow_y},
                             bottom,
                             pitch,
                             numbers[NUMBER_DATUM],
                             numbers[NUMBER_WET_DEPTH]};
    real blend[SAMPLE_SLOTS] = {0};
    if (probe[PROBE_CELL + X] >= 0) {
        const long own = ((long)probe[PROBE_CELL + Y] + (DIMENSIONS - 1) * HALO) * pitch +
                         ROW_PADDING + (long)probe[PROBE_CELL + X];
        const real weight_x = probe[PROBE_WEIGHT + X];
        const real weight_y = probe[PROBE_WEIGHT + Y];
        bool all_wet = true;
        for (int corner = 0; corner < 2 * DIMENSIONS; corner++) {
            const int di = corner % 2 * (int)sign(weight_x);
            const int dj = corner / 2 * (int)sign(weight_y);
            const real weight = (corner % 2 ? fabs(weight_x) : 1 - fabs(weight_x)) *
                                (corner / 2 ? fabs(weight_y) : 1 - fabs(weight_y));
            real sample[SAMPLE_SLOTS];
            sample_cell(&f, own + (long)dj * pitch + di, sample);
            all_wet = all_wet && sample[SAMPLE_H] > numbers[NUMBER_WET_DEPTH];
            for (int slot = SAMPLE_H; slot < SAMPLE_SLOTS; slot++) {
                blend[slot] += weight * sample[slot];
            }
        }
        if (!all_wet) {
            sample_cell(&f, own, blend);
        }
        blend[SAMPLE_TIME] = clock[CLOCK_TIME];
        blend[SAMPLE_TIME + 1] = clock[CLOCK_TIME + 1];
    }
    for (int slot = 0; slot < SAMPLE_SLOTS; slot++) {
        samples[((int)clock[CLOCK_STEPS] * count + gauge) * SAMPLE_SLOTS + slot] = blend[slot];
    }
}
