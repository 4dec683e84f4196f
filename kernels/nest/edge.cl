/* The nest's side of its edge. It keeps the ring's true state through its parent's step: the
   parent's own change, linear in time, and what the nest's fluxes have moved. One work-group does
   each of these kernels. */

INLINE real ring_volume(global const real *entry, int gain)
{
    return greater(entry[RING_KEPT] + entry[gain], 0) * entry[RING_AREA];
}

/* Only open water has a slope, as only there the depth varies by less than it is deep. */
INLINE bool are_joined(global const real *a, global const real *b, real dry)
{
    const real depths[] = {a[RING_OLD + OUTER_H], b[RING_OLD + OUTER_H]};
    const real step =
        (a[RING_OLD + OUTER_LEVEL] - b[RING_OLD + OUTER_LEVEL]) - (depths[0] - depths[1]);
    return a != b && lesser(depths[0], depths[1]) > fabs(step) + dry &&
           ring_drop(a, depths[0]) + ring_drop(b, depths[1]) == 0;
}

/* How far the level falls from one cell to the next higher, if water of like depth runs down
   between them by more than half that depth; else 0. */
INLINE real fall_of_sheet(global const real *low, global const real *high, real dry)
{
    const real depths[] = {low[RING_OLD + OUTER_H], high[RING_OLD + OUTER_H]};
    const real fall = low[RING_OLD + OUTER_LEVEL] - high[RING_OLD + OUTER_LEVEL];
    const real least = greater(0.5f * greater(depths[0], depths[1]), dry);
    const bool runs_down = lesser(lesser(depths[0], depths[1]), fabs(fall)) > least;
    return runs_down && fall * high[RING_OLD + OUTER_ALONG] > 0 ? fall : 0;
}

/* A sheet on an even slope has that slope too, but one that leaps from a roof does not. */
INLINE bool is_sheet(ring_cell r, real dry)
{
    const real falls[] = {fall_of_sheet(neighbour(r, 0), r.entry, dry),
                          fall_of_sheet(r.entry, neighbour(r, 1), dry)};
    const real back = has_neighbour(r, 0) ? falls[0] : falls[1];
    const real ahead = has_neighbour(r, 1) ? falls[1] : falls[0];
    return 2 * fabs(back - ahead) < fabs(back + ahead);
}

INLINE void begin_cell(ring_cell r, real flow, real dry)
{
    global real *const e = r.entry;
    bool joined[] = {are_joined(e, neighbour(r, 0), dry), are_joined(e, neighbour(r, 1), dry)};
    e[RING_IS_SHEET] = !joined[0] && !joined[1] && is_sheet(r, dry);
    if (e[RING_IS_SHEET] != 0) {
        joined[0] = has_neighbour(r, 0);
        joined[1] = has_neighbour(r, 1);
    }
#pragma unroll
    for (int hand = 0; hand < 2; hand++) {
        const real gap = mean(e[RING_WIDTH], neighbour(r, hand)[RING_WIDTH]);
        e[RING_TILT + hand] =
            !joined[hand] ? 0 : (joined[1 - hand] ? 0.5f : 1) * e[RING_WIDTH] / gap;
    }
    e[RING_EARLIER_FLOW] = flow;
    e[RING_GAIN] = 0;
    FOR_SCALARS (k) {
        e[OF_SCALAR(k, SCALAR_MIXED)] = e[OF_SCALAR(k, SCALAR_KEPT)];
    }
}

/* The ring's water when that share of the parent's step has passed. */
INLINE void find_present(global real *e, real share)
{
    global const real *const old = e + RING_OLD;
    const real gain = greater(share * e[RING_OTHER_GAIN] + e[RING_GAIN], -old[OUTER_H]);
    const real h = old[OUTER_H] + gain;
    e[RING_NOW + OUTER_H] = h;
    e[RING_NOW + OUTER_LEVEL] = old[OUTER_LEVEL] + ring_rise(e, old[OUTER_H], gain);
    FOR_SCALARS (k) {
        global real *const q = e + OF_SCALAR(k, 0);
        const real mixed = q[SCALAR_MIXED];
        const real to_come =
            e[RING_KEPT] * (q[SCALAR_KEPT] - mixed) - old[OUTER_H] * (q[SCALAR_OLD] - mixed);
        const real bounded = bounded_mix(e, k);
        q[SCALAR_NOW] = !is_carried(k) ? BETWEEN_RECORDS(q[SCALAR_OLD], q[SCALAR_NEW], share)
                                       : within(mixed - (1 - share) * to_come / greater(h, FLT_MIN),
                                                lesser(q[SCALAR_LEAST], bounded),
                                                greater(q[SCALAR_MOST], bounded));
    }
}

/* The CFL rate that the ring's water would have in the nest's last cell. */
INLINE real ring_rate(const block *b, global const real *nest, ring_cell r)
{
    const real inv_size = r.entry[RING_PER_FLUX] * nest[NEST_RATIO + r.axis];
    real rate = 0;
    for (int outer = RING_OLD; outer <= RING_NEW; outer += OUTER_SLOTS) {
        global const real *const c = r.entry + outer;
        const real theta = ring_theta(b, r.entry, outer == RING_OLD ? SCALAR_OLD : SCALAR_NEW);
        const real speed =
            fabs(c[OUTER_ACROSS]) + sqrt(b->numbers[NUMBER_GRAVITY] * theta * c[OUTER_H]);
        rate = c[OUTER_H] > b->numbers[NUMBER_DRY_DEPTH] ? fmax(rate, speed * inv_size) : rate;
    }
    return rate;
}

INLINE bool is_disturbed(const block *b, global const real *nest, global const real *e)
{
    global const real *const new = e + RING_NEW;
    if (nest[NEST_WAKE_HEIGHT] > 0) {
        return is_wave(b, nest,
                       (column){new[OUTER_H], new[OUTER_LEVEL], ring_theta(b, e, SCALAR_NEW)},
                       fabs(new[OUTER_ACROSS]) + fabs(new[OUTER_ALONG]));
    }
    bool any = false;
    for (int slot = 0; slot < OUTER_SLOTS; slot++) {
        any = any || e[RING_OLD + slot] != e[RING_NEW + slot];
    }
    FOR_SCALARS (k) {
        any = any || e[OF_SCALAR(k, SCALAR_OLD)] != e[OF_SCALAR(k, SCALAR_NEW)];
    }
    return any;
}

/* The nest's time is its parent's, however long it has lain still. */
INLINE void open_nest(global real *nest, global real *clock, global const real *parent_clock,
                      bool moves)
{
    const bool lands = parent_clock[CLOCK_PHASE] == PHASE_LANDING;
    nest[NEST_TARGET] = parent_clock[lands ? CLOCK_TARGET : CLOCK_TIME];
    nest[NEST_TARGET + 1] = parent_clock[(lands ? CLOCK_TARGET : CLOCK_TIME) + 1];
    if (!lands) {
        add_to_pair(nest + NEST_TARGET, parent_clock[CLOCK_DT]);
    }
    clock[CLOCK_TIME] = moves ? parent_clock[CLOCK_TIME] : nest[NEST_TARGET];
    clock[CLOCK_TIME + 1] = moves ? parent_clock[CLOCK_TIME + 1] : nest[NEST_TARGET + 1];
    nest[NEST_SPAN] = parent_clock[CLOCK_DT];
    nest[NEST_OPEN] = 1;
    nest[NEST_DUE] = moves ? -1 : 0;
}

INLINE void fill_edge(const edge *e, global real *ring)
{
    const int stride = (int)fmax(e->nest[NEST_RATIO + X], e->nest[NEST_RATIO + Y]) * CROSSING_SLOTS;
    wait_for_group();
    EACH_SHARE (n, ring_length(e->nest)) {
        const ring_cell r = ring_cell_of(e->nest, ring, n);
        if (side_kind(&e->state.block->frame, r.axis, r.end) == SIDE_NEST) {
            fill_lines(e, r);
        }
        for (int slot = 0; slot < stride; slot++) {
            e->crossings[n * stride + slot] = 0;
        }
    }
}

/* After the parent's step, and before the nest's first. */
kernel void open_edge(BLOCK_PARAMETERS, STATE_PARAMETERS(new), global real *clock,
                      global real *family, int index, global real *ring, global real *crossings,
                      global real *offers, global const real *parent_clock, int when,
                      global real *means)
{
    local real parts[MOST_PARTS];
    const block b = GIVEN_BLOCK;
    global real *const nest = family + index * NEST_SLOTS;
    const bool is_due = when != IN_STEP || parent_clock[CLOCK_PHASE] != PHASE_IDLE;
    const int count = is_due ? ring_length(nest) : 0;
    real rate = 0;
    bool disturbed = when != IN_STEP || nest[NEST_MOVING] != 0;
    EACH_SHARE (n, count) {
        const ring_cell r = ring_cell_of(nest, ring, n);
        begin_cell(r, edge_means(nest, means, n)[EDGE_FLOW], numbers[NUMBER_DRY_DEPTH]);
        find_present(r.entry, 0);
        rate = fmax(rate, ring_rate(&b, nest, r));
        disturbed = disturbed || is_disturbed(&b, nest, r.entry);
    }
    parts[WORK_ITEM] = rate;
    rate = fold(GREATEST, parts, CLOCK_GROUP);
    parts[WORK_ITEM] = disturbed;
    disturbed = fold(GREATEST, parts, CLOCK_GROUP) != 0;
    if (is_due && when == IN_STEP && WORK_ITEM == 0) {
        open_nest(nest, clock, parent_clock, disturbed);
        nest[NEST_RING_RATE] = rate;
        *edge_means(nest, means, count) = 0;
    }
    if (is_due && disturbed) {
        const edge e = {
            GIVEN_STATE(&b, new), nest, crossings, offers, 0, 0.5f / fmax(nest[NEST_STEPS], 1), 0};
        fill_edge(&e, ring);
    }
}

/* Adds the last step's crossings to the ring's cell. */
INLINE void gather_crossings(const edge *e, ring_cell r)
{
    const int lines = lines_beside(e->nest, r);
    global const real *const crossing = e->crossings + first_line(e->nest, r) * CROSSING_SLOTS;
    real mass = 0;
    real moment = 0;
    for (int n = 0; n < lines; n++) {
        mass += crossing[n * CROSSING_SLOTS + CROSSING_MASS];
        moment += crossing[n * CROSSING_SLOTS + CROSSING_MASS] * offset_of_line(n, lines);
    }
    global real *const own = r.entry;
    const real scale = own[RING_PER_FLUX] / (real)lines;
    own[RING_TRIAL_GAIN] = own[RING_GAIN] + scale * mass;
    own[RING_MOMENT] = scale * moment * own[RING_AREA];
    FOR_SCALARS (k) {
        real content = 0;
        for (int n = 0; n < lines; n++) {
            content += crossed(e->state.block, crossing + n * CROSSING_SLOTS, k);
        }
        const real value = own[OF_SCALAR(k, SCALAR_MIXED)];
        const real origin = origin_of(e->state.block, k);
        const real gain = is_carried(k) ? scale * (content - mass * (value - origin)) : 0;
        own[OF_SCALAR(k, SCALAR_TRIAL)] =
            value + gain / greater(own[RING_KEPT] + own[RING_TRIAL_GAIN], FLT_MIN);
    }
}

/* A line's level has a share of the ring's neighbours, through the slope. Its flux goes back to
   them by the same shares, or the edge would do work. This is the volume that so passes from one
   cell to the next higher, which is none if the flux is even. */
INLINE real passed_on(global const real *low, global const real *high)
{
    const real volume = low[RING_TILT + 1] * low[RING_MOMENT] + high[RING_TILT] * high[RING_MOMENT];
    return within(volume, -0.25f * ring_volume(high, RING_TRIAL_GAIN),
                  0.25f * ring_volume(low, RING_TRIAL_GAIN));
}

/* `flows` may be null. It gets the discharge to each higher neighbour, for the sections. */
INLINE void share_with_neighbours(ring_cell r, global real *flows, real dt)
{
    global real *const own = r.entry;
    real got[2];
#pragma unroll
    for (int hand = 0; hand < 2; hand++) {
        global const real *const next = neighbour(r, hand);
        got[hand] = has_neighbour(r, hand)
                        ? (hand ? -passed_on(own, next) : passed_on(next, own)) / own[RING_AREA]
                        : 0;
    }
    if (flows) {
        flows[r.index] = -got[1] * own[RING_AREA] / dt;
    }
    own[RING_GAIN] = own[RING_TRIAL_GAIN] + (got[0] + got[1]);
    FOR_SCALARS (k) {
        const int trial = OF_SCALAR(k, SCALAR_TRIAL);
        const real gain = greater(got[0], 0) * (neighbour(r, 0)[trial] - own[trial]) +
                          greater(got[1], 0) * (neighbour(r, 1)[trial] - own[trial]);
        own[OF_SCALAR(k, SCALAR_MIXED)] =
            own[trial] +
            (is_carried(k) ? gain / greater(own[RING_KEPT] + own[RING_GAIN], FLT_MIN) : 0);
    }
}

/* After each of the nest's steps, on the state that it has written. */
kernel void turn_edge(BLOCK_PARAMETERS, STATE_PARAMETERS(new), global real *clock,
                      global real *family, int index, global real *ring, global real *crossings,
                      global real *offers, global real *ring_flows)
{
    const block b = GIVEN_BLOCK;
    global const real *const nest = family + index * NEST_SLOTS;
    if (clock[CLOCK_PHASE] == PHASE_IDLE) {
        return; /* on all work-items alike */
    }
    const real share = greater(1 - (time_left(clock) - clock[CLOCK_DT]) / nest[NEST_SPAN], 0);
    const edge e = {GIVEN_STATE(&b, new),
                    nest,
                    crossings,
                    offers,
                    share,
                    lesser(share + 0.5f * clock[CLOCK_DT] / nest[NEST_SPAN], 1),
                    clock[CLOCK_DT]};
    EACH_SHARE (n, ring_length(nest)) {
        gather_crossings(&e, ring_cell_of(nest, ring, n));
    }
    wait_for_group();
    EACH_SHARE (n, ring_length(nest)) {
        const ring_cell r = ring_cell_of(nest, ring, n);
        share_with_neighbours(r, ring_flows, clock[CLOCK_DT]);
        find_present(r.entry, share);
    }
    fill_edge(&e, ring);
}
