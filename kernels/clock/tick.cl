/* All the work between two steps, except the boundary conditions, in one launch of one work-group:
   gauges and flows, the reduction for the CFL condition, the clock, and the rivers' inflow. */

/* The second pass of the time step's reduction: the maxima over all tiles. */
INLINE void gather_limits(global const real *tile_limits, int tiles, local real *parts,
                          real most[LIMITS])
{
#pragma unroll
    for (int which = 0; which < LIMITS; which++) {
        most[which] = 0;
        if (which == LIMIT_RATE || !(SCHEME_MUSCL || SCHEME_RUSANOV)) {
            EACH_SHARE (tile, tiles) {
                most[which] = fmax(most[which], tile_limits[tile * LIMITS + which]);
            }
            parts[WORK_ITEM] = most[which];
            most[which] = fold(GREATEST, parts, min(tiles, CLOCK_GROUP));
        }
    }
}

/* For a run on several processes, which then take the maxima of what this gives each. */
kernel void reduce_limits(global const real *tile_limits, int tiles, global real *block_limits)
{
    local real parts[MOST_PARTS];
    real most[LIMITS];
    gather_limits(tile_limits, tiles, parts, most);
#pragma unroll
    for (int which = 0; which < LIMITS; which++) {
        if (WORK_ITEM == 0) {
            block_limits[which] = most[which];
        }
    }
}

/* The gauges read the state that the step under way began with, whose sides are filled. The
   sections read the newest, which is null if they have been measured already. */
kernel void tick(BLOCK_PARAMETERS, int purpose, global real *clock, global const real *tile_limits,
                 int tiles, global real *curve_table, int curve_count,
                 EACH_STATE_FIELD(FIELD_TO_READ) global const real *probes, int gauges,
                 global real *samples, global const real *new_mass, global const real *new_thermal,
                 global const real *new_flow_x, global const real *new_flow_y,
                 SLOT_PARAMETERS(manning), global real *family, int index, int expected,
                 FLOW_PARAMETERS, global real *flow_log, global const real *mouth_cells,
                 global const real *shifts)
{
    local real parts[MOST_PARTS];
    const block b = GIVEN_BLOCK;
#if TOTALS
    if (new_mass) {
        measure_totals(&b, (gauged_water){new_mass, new_thermal, {new_flow_x, new_flow_y}},
                       SIDE_SLOT(manning));
    }
#endif
    const gauged_state gauged = {
        &b,
        {EACH_STATE_FIELD(FIELD_NAME)},
        mouth_cells,
        shifts + (purpose == TICK_SAMPLE ? SHIFT_AFTER_STEP : SHIFT_AFTER_LINK)};
    const bool stepped =
        clock[CLOCK_PHASE] == PHASE_STEPPING || clock[CLOCK_PHASE] == PHASE_LANDING;
    EACH_SHARE (gauge, stepped || purpose == TICK_SAMPLE ? gauges : 0) {
        sample_gauge(&gauged, probes + gauge * PROBE_SLOTS, clock,
                     samples + ((int)clock[CLOCK_STEPS] * gauges + gauge) * SAMPLE_SLOTS);
    }
    const flow_tables flows = GIVEN_FLOWS;
    if (FLOWS && stepped) {
        log_flows(&flows, index, clock, flow_log);
    }
    real most[LIMITS];
    gather_limits(tile_limits, tiles, parts, most);
    /* A step notes no flux where it skips still water. */
    EACH_SHARE (face, FLOWS ? face_count : 0) {
        face_flows[face] = 0;
    }
    const real link_rate = LINKS ? rate_of_links(&flows, index, parts) : 0;
#if TOTALS
    EACH_TOTAL (&b, segment) {
        global real *const own = numbers + segment_numbers(segment);
        survey_section(section_of(&b, own, parts), own);
    }
#endif
    const member m = {family, index, expected};
    if (WORK_ITEM == 0 && clock[CLOCK_STOP] != STOP_NEEDS_FORCING) {
        curves c = {purpose == TICK_GO_ON ? curve_table : 0, numbers, curve_count};
        turn_clock(clock, most, &c, m, purpose == TICK_GO_ON, link_rate);
    }
    if (is_nest(m) && WORK_ITEM == 0 && purpose == TICK_CLOSE) {
        close_nest(m, clock[CLOCK_RATE]);
    }
#if TOTALS
    local pool room[2 * MOST_PARTS];
    wait_for_group();
    EACH_TOTAL (&b, segment) {
        global const real *const own = numbers + segment_numbers(segment);
        const section across = section_of(&b, own, parts);
        share_total(across, own, numbers[NUMBER_GRAVITY], room);
        if (RATINGS) {
            follow_rating(&b, across, own);
        }
    }
#endif
}
