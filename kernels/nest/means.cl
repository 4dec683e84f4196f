/* A nest's means over its parent's cells and faces. Each lies within one process's block. */

/* Over so many faces, from the low face of `c` on along the other axis. */
INLINE real mean_flow(const level_state *s, cell c, int axis, int count)
{
    global const real *const first = ON(s->flow, axis) + place_of(s->block, c);
    real sum = 0;
    for (int n = 0; n < count; n++) {
        sum += first[n * (axis == X ? s->block->frame.pitch : 1)];
    }
    return sum / (real)count;
}

/* A narrow passage must not lend its speed to all of the ring's depth. */
INLINE void average_edge(const level_state *s, cell c, int axis, int count,
                         global const real *offers, global real *means)
{
    real all = 0;
    real blocked = 0;
    for (int n = 0; n < count; n++) {
        const real flow = mean_flow(s, cell_toward(c, 1 - axis, n), axis, 1);
        all += fabs(flow);
        blocked += fabs(flow) * offers[n * OFFER_SLOTS + OFFER_BLOCKED];
        means[EDGE_BLOCKED_FLOW] += flow * offers[n * OFFER_SLOTS + OFFER_BLOCKED] / (real)count;
    }
    means[EDGE_FLOW] = mean_flow(s, c, axis, count);
    means[EDGE_OPENNESS] = all > 0 ? 1 - blocked / all : 1;
}

/* Over the wet cells. Sums count from the first value, so that equal values give that one exactly.
 */
typedef struct {
    column first;
    real area, volume, level, heat;
    real lowest, highest;
} water_sums;

INLINE void add_water(water_sums *sums, column c, real weight)
{
    if (sums->area == 0) {
        *sums = (water_sums){.first = c, .lowest = c.surface, .highest = c.surface};
    }
    sums->area += weight;
    sums->volume += weight * c.h;
    sums->level += weight * (c.surface - sums->first.surface);
    sums->heat += weight * c.h * (c.theta - sums->first.theta);
    sums->lowest = lesser(sums->lowest, c.surface);
    sums->highest = greater(sums->highest, c.surface);
}

/* Water on a slope has no one level, and that of a puddle on a hill would flood the cell. */
INLINE void put_water(const water_sums *sums, real area, real bed, global real *water)
{
    water[WATER_DEPTH] = sums->volume / area;
    water[WATER_LEVEL] = sums->area > 0 ? sums->first.surface + sums->level / sums->area : 0;
    water[WATER_IS_LEVEL] = 2 * (sums->highest - sums->lowest) * sums->area < sums->volume &&
                            water[WATER_LEVEL] - bed <= 2 * water[WATER_DEPTH];
}

/* True if any water moves. `highest` is that map, or null if it is not wanted. */
INLINE bool average_water(const level_state *s, cell corner, int width, int height,
                          global const real *highest, global real *mean)
{
    const block *const b = s->block;
    const long first = place_of(b, corner);
    water_sums now = {.first = stored_in(s, first)};
    water_sums ever = {0};
    real area = 0;
    real bottom = 0;
    real lowest = INFINITY;
    bool moves = false;
    for (int j = 0; j < height; j++) {
        const real weight = metric_at(b, Y, METRIC_COSINE, corner.index[Y] + j);
        for (long at = first + j * b->frame.pitch, end = at + width; at < end; at++) {
            const column c = water_in(s, at);
            area += weight;
            bottom += weight * (b->bottom[at] - b->bottom[first]);
            lowest = lesser(lowest, b->bottom[at] + lowest_height(table_at(b, at)));
            moves = moves || s->flow[X][at] != 0 || (DIMENSIONS == 2 && s->flow[Y][at] != 0);
            if (c.h > b->numbers[NUMBER_DRY_DEPTH]) {
                add_water(&now, c, weight);
            }
            if (highest && !isnan(highest[at])) {
                const column full = filled_to(table_at(b, at), highest[at],
                                              b->bottom[at] - b->numbers[NUMBER_DATUM], 1);
                add_water(&ever, (column){full.h, highest[at], 1}, weight);
            }
        }
    }
    mean[MEAN_BOTTOM] = b->bottom[first] + bottom / area;
    mean[MEAN_LOWEST] = lowest;
    put_water(&now, area, mean[MEAN_BOTTOM] - b->numbers[NUMBER_DATUM], mean + MEAN_WATER);
    put_water(&ever, area, mean[MEAN_BOTTOM] - b->numbers[NUMBER_DATUM], mean + MEAN_HIGHEST);
    mean[MEAN_THETA] = now.first.theta + (now.area > 0 ? now.heat / now.volume : 0);
    return moves;
}

INLINE bool holds_wave(const level_state *s, global const real *nest, cell corner, int width,
                       int height)
{
    bool any = false;
    for (int n = 0; n < width * height; n++) {
        const long at = place_of(s->block, corner) + n / width * s->block->frame.pitch + n % width;
        any = any || is_wave(s->block, nest, water_in(s, at),
                             fabs(s->flow[X][at]) + (DIMENSIONS == 2 ? fabs(s->flow[Y][at]) : 0));
    }
    return any;
}

/* The greatest, or with a `sign` of -1 the least. NaN if the map has no value there. */
INLINE real extreme(const block *b, global const real *map, cell corner, int width, int height,
                    real sign)
{
    real most = NAN;
    for (int n = 0; map && n < width * height; n++) {
        most = fmax(most, sign * map[place_of(b, corner) + n / width * b->frame.pitch + n % width]);
    }
    return sign * most;
}

/* A field's mean over the area, or `by_volume` over the water. It counts from the first value that
   has any weight. */
INLINE real field_mean(const level_state *s, global const real *field, cell corner, int width,
                       int height, bool by_volume)
{
    const block *const b = s->block;
    real first = field[place_of(b, corner)];
    real whole = 0;
    real sum = 0;
    for (int n = 0; n < width * height; n++) {
        const long at = place_of(b, corner) + n / width * b->frame.pitch + n % width;
        const real h = stored_in(s, at).h;
        const real weight = metric_at(b, Y, METRIC_COSINE, corner.index[Y] + n / width) *
                            (by_volume ? (h > b->numbers[NUMBER_DRY_DEPTH] ? h : 0) : 1);
        first = whole == 0 && weight > 0 ? field[at] : first;
        whole += weight;
        sum += weight * (field[at] - first);
    }
    return first + (whole > 0 ? sum / whole : 0);
}

/* Makes a real positive, from any number of work-items. Atomics take only 32 bits at a time. */
INLINE void raise_flag(global real *flag)
{
    for (size_t part = 0; part < sizeof(real) / sizeof(int); part++) {
        atomic_xchg((global int *)flag + part, as_int(1.0f));
    }
}

/* A work-item for each covered cell, and then for each of the ring. A process fills in its own, and
   zeros for the others'. */
kernel void average(BLOCK_PARAMETERS, STATE_PARAMETERS(new), global real *family, int index,
                    int when, global real *means, global const real *offers,
                    global const real *highest, global const real *fastest,
                    global const real *arrival REPEAT(OWN_MAPS, BUFFER_PARAMETER, own_map))
{
    const block b = GIVEN_BLOCK;
    const level_state s = GIVEN_STATE(&b, new);
    global const real *const nest = family + index * NEST_SLOTS;
    const int n = (int)get_global_id(0);
    const int on_ring = n - covered_cells(nest);
    if (on_ring >= ring_length(nest) || (when == IN_STEP && nest[NEST_CLOSING] == 0)) {
        return;
    }
    const int width = (int)nest[NEST_RATIO + X];
    const int height = (int)nest[NEST_RATIO + Y];
    bool moves = false;
    if (on_ring >= 0) {
        const ring_cell r = ring_cell_of(nest, means, on_ring);
        global real *const on_edge = edge_means(nest, means, on_ring);
        const int last = r.end * ((int)numbers[NUMBER_BLOCK + BLOCK_GRID + r.axis] - 1);
        const cell c = r.axis == X ? cell_in_block(&b, last, r.place * height)
                                   : cell_in_block(&b, r.place * width, last);
        on_edge[EDGE_FLOW] = on_edge[EDGE_BLOCKED_FLOW] = on_edge[EDGE_OPENNESS] = 0;
        if (holds(&b, c)) {
            average_edge(&s, cell_toward(c, r.axis, r.end), r.axis, lines_beside(nest, r),
                         offers + first_line(nest, r) * OFFER_SLOTS, on_edge);
        }
        moves = when == IN_STEP && on_edge[EDGE_FLOW] != 0;
    } else {
        const int across = (int)nest[NEST_CELLS + X];
        const cell c = cell_in_block(&b, n % across * width, n / across * height);
        global real *const mean = means + (long)n * MEAN_SLOTS;
        for (int slot = 0; slot < MEAN_SLOTS; slot++) {
            mean[slot] = 0;
        }
        if (holds(&b, c)) {
            moves = average_water(&s, c, width, height, when == AT_RECORD ? highest : 0, mean);
            moves = when == AT_OUTSET ? holds_wave(&s, nest, c, width, height) : moves;
            mean[MEAN_FLOW + X] = mean_flow(&s, c, X, height);
            mean[MEAN_FLOW + Y] = DIMENSIONS == 2 ? mean_flow(&s, c, Y, width) : 0;
            FOR_TRACERS (k) {
                mean[MEAN_TRACER + k] =
                    field_mean(&s, tracer_field(&s, k), c, width, height, MOVES(k));
            }
        }
        if (holds(&b, c) && when == AT_RECORD) {
            mean[MEAN_FASTEST] = extreme(&b, fastest, c, width, height, 1);
            mean[MEAN_EARLIEST] = extreme(&b, arrival, c, width, height, -1);
#define REDUCE_MAP(k, name)                                       \
    mean[MEAN_TRACER + TRACERS + (k)] =                           \
        numbers[NUMBER_MAP_SIGN + (k)] == 0                       \
            ? field_mean(&s, name##_##k, c, width, height, false) \
            : extreme(&b, name##_##k, c, width, height, numbers[NUMBER_MAP_SIGN + (k)]);
            REPEAT(OWN_MAPS, REDUCE_MAP, own_map)
        }
    }
    if (moves && when <= AT_OUTSET) {
        raise_flag(edge_means(nest, means, ring_length(nest)));
    }
}
