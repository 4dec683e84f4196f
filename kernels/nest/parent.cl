/* The parent's side of a nest: it hands over the ring after each of its steps, and takes it back,
   with the nest's means, once the nest has caught up. */

/* The ring's cell in the parent's block. */
INLINE cell cell_of_ring(const block *b, global const real *nest, ring_cell r)
{
    const int across =
        (int)nest[NEST_FIRST + r.axis] + (r.end ? (int)nest[NEST_CELLS + r.axis] : -1);
    const int along = (int)nest[NEST_FIRST + 1 - r.axis] + r.place;
    return r.axis == X ? cell_in_block(b, across, along) : cell_in_block(b, along, across);
}

/* On the cell's low face. A new state holds nothing on a high wall. */
INLINE real flow_at(const level_state *s, cell c, int axis)
{
    const frame *const f = &s->block->frame;
    const bool is_wall =
        ON(c.index, axis) == ON(f->cells, axis) && side_kind(f, axis, 1) == SIDE_WALL;
    return axis >= DIMENSIONS || is_wall ? 0 : ON(s->flow, axis)[place_of(s->block, c)];
}

INLINE void read_outer(const level_state *s, cell c, ring_cell r, global real *outer)
{
    const column water = water_in(s, place_of(s->block, c));
    outer[OUTER_H] = water.h;
    outer[OUTER_LEVEL] = water.surface;
    outer[OUTER_ACROSS] = flow_at(s, cell_toward(c, r.axis, r.end), r.axis);
    outer[OUTER_ALONG] = flow_at(s, c, 1 - r.axis);
    outer[OUTER_ALONG + 1] = flow_at(s, cell_toward(c, 1 - r.axis, 1), 1 - r.axis);
}

/* The range of a scalar in the wet cells around, and its slope toward the nest. */
INLINE void read_range(const level_state *old, cell c, ring_cell r, int k)
{
    const real dry = old->block->numbers[NUMBER_DRY_DEPTH];
    const bool is_wet = stored_in(old, place_of(old->block, c)).h > dry;
    const real own = scalar_in(old, place_of(old->block, c), k);
    real low = is_wet ? own : INFINITY;
    real high = is_wet ? own : -INFINITY;
    real back = 0;
    real ahead = 0;
    for (int n = 0; n < 2 * DIMENSIONS; n++) {
        const long at = place_of(old->block, cell_toward(c, n / 2, n % 2 * 2 - 1));
        const bool counts = stored_in(old, at).h > dry;
        const real next = scalar_in(old, at, k);
        const real rise = is_wet && counts ? next - own : 0;
        low = counts ? lesser(low, next) : low;
        high = counts ? greater(high, next) : high;
        back = n == 2 * r.axis + r.end ? -rise : back;
        ahead = n == 2 * r.axis + 1 - r.end ? rise : ahead;
    }
    global real *const q = r.entry + OF_SCALAR(k, 0);
    q[SCALAR_LEAST] = low <= high ? low : own;
    q[SCALAR_MOST] = low <= high ? high : own;
    q[SCALAR_TO_EDGE] = within(0.25f * (back + ahead), lesser(greater(back, ahead), 0),
                               greater(lesser(back, ahead), 0));
}

INLINE void read_scalar(const level_state *old, const level_state *new, cell c, cell next,
                        ring_cell r, int k)
{
    global real *const q = r.entry + OF_SCALAR(k, 0);
    q[SCALAR_OLD] = scalar_in(old, place_of(old->block, c), k);
    q[SCALAR_NEW] = scalar_in(new, place_of(old->block, c), k);
    q[SCALAR_NEXT_OLD] = scalar_in(old, place_of(old->block, next), k);
    q[SCALAR_NEXT_NEW] = scalar_in(new, place_of(old->block, next), k);
    read_range(old, c, r, k);
}

INLINE void read_terrain(const block *b, cell c, ring_cell r)
{
    const int along = 1 - r.axis;
    const real cosine = metric_at(b, Y, METRIC_COSINE, c.index[Y]);
    const real inv_size = metric_at(b, r.axis, METRIC_INV_SIZE, ON(c.index, r.axis));
    r.entry[RING_WIDTH] = 1 / metric_at(b, along, METRIC_INV_SIZE, ON(c.index, along));
    r.entry[RING_AREA] = r.entry[RING_WIDTH] * cosine / inv_size;
    r.entry[RING_PER_FLUX] = inv_size / cosine;
    r.entry[RING_LOWEST] = NO_PIXELS;
    if (SUBGRID) {
        const long own = place_of(b, c);
        r.entry[RING_LOWEST] =
            b->bottom[own] - b->numbers[NUMBER_DATUM] + lowest_height(table_at(b, own));
        for (int line = 0; line < STORAGE_LINES; line++) {
            r.entry[RING_FOOT + line] = read_entry(table_at(b, own), TABLE_FOOT + line);
            r.entry[RING_DRY_RATIO + line] = read_entry(table_at(b, own), TABLE_DRY_RATIO + line);
        }
    }
}

/* Takes out of the new cell what the parent's step moved across the edge. A source may have acted
   on that water, and have taken it. It then counts as having taken less. */
INLINE void undo_crossing(ring_cell r, column old, column new, global const real *crossing,
                          global real *source_water)
{
    global real *const e = r.entry;
    const real gain = e[RING_PER_FLUX] * crossing[CROSSING_MASS];
    const real undone = lesser(gain, new.h);
    if (source_water && gain > undone) {
        *source_water += gain - undone;
    }
    e[RING_EDGE_GAIN] = undone;
    e[RING_OTHER_GAIN] =
        (old.h < fabs(old.surface) ? new.h - old.h : new.surface - old.surface) - undone;
    e[RING_KEPT] = new.h - undone;
}

/* Adds to what the sources have given of a scalar, with that much `water`. */
INLINE void book_source(const block *b, global real *const sources[], int k, long at, real content,
                        real water)
{
    sources[k][at] += content;
    if (k > 0 && WEIGHS(k - 1)) {
        sources[0][at] += b->numbers[NUMBER_WEIGHT + k - 1] *
                          (content - water * b->numbers[NUMBER_WEIGHTLESS + k - 1]);
    }
}

/* As undo_crossing, for a scalar. Its map among `sources` may be null. */
INLINE void undo_scalar(const block *b, ring_cell r, global const real *crossing, int k,
                        global real *const sources[], long at)
{
    global real *const e = r.entry;
    global real *const q = e + OF_SCALAR(k, 0);
    const real new = q[SCALAR_NEW];
    const real gain = is_carried(k) ? e[RING_PER_FLUX] * crossing[CROSSING_MASS] : 0;
    const real content =
        e[RING_PER_FLUX] * crossed(b, crossing, k) - gain * (new - origin_of(b, k));
    real value = new - content / greater(e[RING_KEPT], FLT_MIN);
    if (16 * e[RING_KEPT] < gain) {
        value = within(value, q[SCALAR_LEAST], q[SCALAR_MOST]);
        if (sources[k]) {
            const real water = gain - e[RING_EDGE_GAIN];
            book_source(b, sources, k, at, e[RING_KEPT] * (value - new) + content + water * new,
                        water);
        }
    }
    q[SCALAR_KEPT] = value;
    q[SCALAR_STRAY] = sources[k] ? value - within(value, lesser(q[SCALAR_LEAST], new),
                                                  greater(q[SCALAR_MOST], new))
                                 : 0;
}

/* A process fills in its own cells, and zeros for the others'. `first_crossing` is the ring's. */
kernel void read_ring(BLOCK_PARAMETERS, STATE_PARAMETERS(old), STATE_PARAMETERS(new),
                      global const real *clock, global real *family, int index, int when,
                      global real *ring, global real *crossings, int first_crossing,
                      global real *source_heat,
                      global real *source_water REPEAT(TRACERS, BUFFER_PARAMETER, source_tracer),
                      SLOT_PARAMETERS(air_head))
{
    const block b = GIVEN_BLOCK;
    global const real *const nest = family + index * NEST_SLOTS;
    const int n = (int)get_global_id(0);
    if (n >= ring_length(nest) || (when == IN_STEP && clock[CLOCK_PHASE] == PHASE_IDLE)) {
        return;
    }
    const ring_cell r = ring_cell_of(nest, ring, n);
    const cell c = cell_of_ring(&b, nest, r);
    if (!holds(&b, c)) {
        for (int slot = 0; slot < RING_SLOTS; slot++) {
            r.entry[slot] = 0;
        }
        return;
    }
    const level_state old = GIVEN_STATE(&b, old);
    const level_state new = GIVEN_STATE(&b, new);
    const cell next = cell_toward(c, r.axis, 2 * r.end - 1);
    read_outer(&old, c, r, r.entry + RING_OLD);
    read_outer(&new, c, r, r.entry + RING_NEW);
    read_outer(&old, next, r, r.entry + RING_NEXT_OLD);
    read_outer(&new, next, r, r.entry + RING_NEXT_NEW);
    read_terrain(&b, c, r);
    const long at = place_of(&b, c);
    r.entry[RING_AIR_HEAD] = forcing_at_end(SIDE_SLOT(air_head), (line){at, 1, 1}, pitch);
    global real *const crossing = crossings + (first_crossing + n) * CROSSING_SLOTS;
    undo_crossing(r, stored_in(&old, at), stored_in(&new, at), crossing,
                  source_water ? source_water + at : 0);
    global real *const sources[] = {source_heat REPEAT(TRACERS, BUFFER_NAME, source_tracer)};
    FOR_SCALARS (k) {
        read_scalar(&old, &new, c, next, r, k);
        undo_scalar(&b, r, crossing, k, sources, at);
    }
    for (int side = 0; side < SIDES; side++) {
        r.entry[RING_RESPONSE + side] = crossing[CROSSING_RESPONSE + side];
    }
    for (int slot = 0; slot < CROSSING_SLOTS; slot++) {
        crossing[slot] = 0;
    }
}

/* Writes to the parent, and wakes the tiles around whatever that changes. */
typedef struct {
    level_state state;
    tile_table tiles;
    global real *sources[1 + TRACERS];
} writer;

/* These two count the values that they have changed. */
INLINE int replace(global real *place, real value)
{
    const bool differs = *place != value;
    if (differs) {
        *place = value + 0; /* a sum over processes would lose the sign of a zero */
    }
    return differs;
}

INLINE int replace_water(const level_state *s, long at, column water)
{
    const stored_water stored = encode_column(water);
    return replace(s->mass + at, stored.mass) + replace(s->thermal + at, stored.thermal);
}

INLINE void change(const writer *w, global real *field, cell c, real value)
{
    if (replace(field + place_of(w->state.block, c), value)) {
        wake_around(&w->tiles, c);
    }
}

/* The cell that holds a face, which may be another process's or lie across a periodic side. */
INLINE cell cell_beyond(const block *b, cell c, int axis, int steps)
{
    global const real *const first = b->numbers + NUMBER_BLOCK + BLOCK_FIRST;
    const cell next = cell_toward(c, axis, steps);
    return cell_in_block(b, next.index[X] + (int)first[X], next.index[Y] + (int)first[Y]);
}

INLINE real mixed_theta(const block *b, global const real *e)
{
    real weight = NOTHING;
#define WEIGH_MIXED(n) weight += WEIGHT_OF(b->numbers, n, bounded_mix(e, 1 + (n)));
    EACH_TRACER(WEIGH_MIXED)
    return bounded_mix(e, 0) + weight;
}

/* How far the ring's pressure head stands above what the parent's step took it for. */
INLINE real head_error(const block *b, global const real *e)
{
    const real mixed = mixed_theta(b, e);
    const real taken = ring_theta(b, e, SCALAR_NEW);
    const real warming = mixed / taken - 1;
    return ring_rise(e, e[RING_NEW + OUTER_H], e[RING_GAIN] - e[RING_EDGE_GAIN]) +
           (mixed == taken ? 0 : 0.5f * (e[RING_KEPT] + e[RING_GAIN]) * warming);
}

/* Gives a face of the cell `c` the last half step's pressure that it missed. `fall` is along the
   axis. */
INLINE void kick(const writer *w, ring_cell r, cell c, int axis, int end, real fall)
{
    const real response = r.entry[RING_RESPONSE + 2 * axis + end];
    const cell face = cell_beyond(w->state.block, c, axis, end);
    if (response != 0 && holds(w->state.block, face)) {
        global real *const flow = ON(w->state.flow, axis);
        change(w, flow, face, flow[place_of(w->state.block, face)] + response * fall);
    }
}

/* Refluxing (Berger and Colella 1989): the nest's fluxes take the place of the parent's. */
INLINE void reflux(const writer *w, ring_cell r, cell c)
{
    global const real *const e = r.entry;
    const block *const b = w->state.block;
    const real gain = e[RING_GAIN] - e[RING_EDGE_GAIN];
    if (holds(b, c)) {
        const long at = place_of(b, c);
        const column new = stored_in(&w->state, at);
        const real lift = greater(gain, -new.h);
        const real theta = mixed_theta(b, e);
        const column refluxed = {new.h + lift, new.surface + lift,
                                 theta == ring_theta(b, e, SCALAR_NEW) ? new.theta : theta};
        int changes =
            gain != 0 || refluxed.theta != new.theta ? replace_water(&w->state, at, refluxed) : 0;
        FOR_TRACERS (n) {
            changes += replace(tracer_field(&w->state, n) + at, bounded_mix(e, 1 + n));
        }
        FOR_SCALARS (k) {
            const real bounding = bounded_mix(e, k) - e[OF_SCALAR(k, SCALAR_MIXED)];
            if (e[OF_SCALAR(k, SCALAR_STRAY)] != 0) {
                book_source(b, w->sources, k, at, refluxed.h * bounding, 0);
            }
        }
        if (changes > 0) {
            wake_around(&w->tiles, c);
        }
    }
    const real error = head_error(b, e);
    kick(w, r, c, r.axis, r.end, r.end ? error : -error);
    if (DIMENSIONS == 2) {
        kick(w, r, c, 1 - r.axis, 0,
             (has_neighbour(r, 0) ? head_error(b, neighbour(r, 0)) : 0) - error);
    }
    if (DIMENSIONS == 2 && !has_neighbour(r, 1)) {
        kick(w, r, c, 1 - r.axis, 1, error);
    }
}

/* The parent's next step leaves the velocity on the edge as it is, so that is given half a step on,
   unless a record is to show it. */
INLINE void take_ring(const writer *w, global const real *nest, ring_cell r,
                      global const real *means, int when)
{
    real flow = means[EDGE_FLOW] - means[EDGE_BLOCKED_FLOW];
    const cell c = cell_of_ring(w->state.block, nest, r);
    const cell edge = cell_beyond(w->state.block, c, r.axis, 1 - r.end);
    if (when == IN_STEP) {
        reflux(w, r, c);
        flow += 0.5f * means[EDGE_OPENNESS] * (means[EDGE_FLOW] - r.entry[RING_EARLIER_FLOW]);
    }
    if (holds(w->state.block, edge)) {
        change(w, ON(w->state.flow, r.axis), edge, flow);
    }
}

/* A covered cell takes the mean level of the nest's wet cells, as in GeoClaw (LeVeque and others
   2011), so a sea at rest has no step at the shore. Water that has no one level gives its volume.
   So does a film, for its digits. */
INLINE column covering_water(const block *b, long at, global const real *water, real theta)
{
    const real bed = b->bottom[at] - b->numbers[NUMBER_DATUM];
    const real h = water[WATER_DEPTH];
    const column pool = filled_to(table_at(b, at), water[WATER_LEVEL], bed, theta);
    const bool is_film = !SUBGRID && h < fabs(water[WATER_LEVEL]) && pool.h > 0.999f * h;
    return water[WATER_IS_LEVEL] == 0 || is_film ? (column){h, bed + h, theta} : pool;
}

typedef struct {
    global real *highest, *fastest, *arrival;
    global real *own[OWN_MAPS + 1];
} parent_maps;

INLINE void take_maps(const block *b, long at, global const real *mean, parent_maps maps)
{
    if (maps.highest) {
        const column c = levelled(table_at(b, at), covering_water(b, at, mean + MEAN_HIGHEST, 1));
        maps.highest[at] = c.h > 0 ? c.surface + 0 : NAN;
        maps.fastest[at] = c.h > 0 ? mean[MEAN_FASTEST] : NAN;
    }
    if (maps.arrival) {
        maps.arrival[at] = isnan(mean[MEAN_EARLIEST]) ? NAN : mean[MEAN_EARLIEST];
    }
#pragma unroll
    for (int n = 0; n < OWN_MAPS; n++) {
        const real value = mean[MEAN_TRACER + TRACERS + n];
        maps.own[n][at] = isnan(value) ? NAN : value + 0;
    }
}

INLINE void take_means(const writer *w, global const real *nest, int n, global const real *mean,
                       parent_maps maps, int when)
{
    const block *const b = w->state.block;
    const int inner[AXES] = {n % (int)nest[NEST_CELLS + X], n / (int)nest[NEST_CELLS + X]};
    const cell c = cell_in_block(b, (int)nest[NEST_FIRST + X] + inner[X],
                                 (int)nest[NEST_FIRST + Y] + inner[Y]);
    if (!holds(b, c)) {
        return;
    }
    const long at = place_of(b, c);
    /* Subgrid terrain has a mean bottom already, but must have no hollow that the nest lacks. */
    if (when == AT_OUTSET) {
        const real least = mean[MEAN_LOWEST] - lowest_height(table_at(b, at));
        b->bottom[at] = SUBGRID ? greater(b->bottom[at], least) : mean[MEAN_BOTTOM];
    }
    int changes =
        replace_water(&w->state, at, covering_water(b, at, mean + MEAN_WATER, mean[MEAN_THETA]));
#pragma unroll
    for (int axis = 0; axis < DIMENSIONS; axis++) {
        if (inner[axis] > 0 || nest[NEST_WRAPS + axis] != 0) {
            changes += replace(w->state.flow[axis] + at, mean[MEAN_FLOW + axis]);
        }
    }
    FOR_TRACERS (k) {
        changes += replace(tracer_field(&w->state, k) + at, mean[MEAN_TRACER + k]);
    }
    if (changes > 0) {
        wake_around(&w->tiles, c);
    }
    if (when == AT_RECORD) {
        take_maps(b, at, mean, maps);
    }
}

/* A work-item for each covered cell, and then for each of the ring. */
kernel void feed_back(BLOCK_PARAMETERS, STATE_PARAMETERS(new), global real *family, int index,
                      int when, global real *ring, global real *means, TILE_PARAMETERS,
                      global real *highest, global real *fastest,
                      global real *arrival REPEAT(OWN_MAPS, BUFFER_PARAMETER, own_map),
                      global real *source_heat REPEAT(TRACERS, BUFFER_PARAMETER, source_tracer))
{
    const block b = GIVEN_BLOCK;
    const member m = {family, index};
    global real *const nest = row_of(m);
    if (when == IN_STEP && nest[NEST_CLOSING] == 0) {
        return;
    }
    const writer w = {GIVEN_STATE(&b, new),
                      GIVEN_TILES,
                      {source_heat REPEAT(TRACERS, BUFFER_NAME, source_tracer)}};
    const int n = (int)get_global_id(0);
    const int on_ring = n - covered_cells(nest);
    if (on_ring < 0) {
        take_means(&w, nest, n, means + (long)n * MEAN_SLOTS,
                   (parent_maps){highest, fastest, arrival REPEAT(OWN_MAPS, BUFFER_NAME, own_map)},
                   when);
    } else if (on_ring < ring_length(nest)) {
        take_ring(&w, nest, ring_cell_of(nest, ring, on_ring), edge_means(nest, means, on_ring),
                  when);
    } else if (on_ring == ring_length(nest) && when <= AT_OUTSET) {
        /* Only a step shows that water is truly at rest. */
        const bool is_untried = when == AT_OUTSET && nest[NEST_WAKE_HEIGHT] == 0;
        nest[NEST_MOVING] = is_untried || nest[NEST_MAY_REST] == 0 ||
                            *edge_means(nest, means, on_ring) != 0 ||
                            most_of_nests(m, NEST_MOVING) != 0;
    }
}
