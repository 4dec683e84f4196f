#include "level/clock.h"

#include "level/boundary.h"
#include "level/formulas.h"
#include "level/gauges.h"
#include "level/halo.h"
#include "level/internal.h"
#include "level/launches.h"
#include "level/nest.h"
#include "level/transfer.h"

#include <math.h>

static double rounded(const level *lv, double value)
{
    return lv->spec->single ? (float)value : value;
}

static void set_clock(level *lv, int phase, double target, double pause)
{
    double clock[CLOCK_SLOTS] = {[CLOCK_TIME] = lv->now.clock_time[0],
                                 [CLOCK_TIME + 1] = lv->now.clock_time[1],
                                 [CLOCK_TARGET] = target,
                                 [CLOCK_TARGET + 1] = target - rounded(lv, target),
                                 [CLOCK_PAUSE] = pause,
                                 [CLOCK_PHASE] = phase,
                                 [CLOCK_RATE] = lv->now.rate,
                                 [CLOCK_EARLIER_STEPS] = (double)(lv->now.steps % DITHER_PERIOD)};
    write_reals(&lv->store, lv->clock, clock, CLOCK_SLOTS);
}

/* Ends the step under way, and waits for the device. */
static void read_clock(level *lv, int newest, double clock[CLOCK_SLOTS])
{
    launch_tick(lv, newest, TICK_STOP, 0);
    read_reals(&lv->store, lv->clock, clock, CLOCK_SLOTS);
    lv->now.clock_time[0] = clock[CLOCK_TIME];
    lv->now.clock_time[1] = clock[CLOCK_TIME + 1];
    lv->now.rate = clock[CLOCK_RATE];
    lv->inflow_rate = clock[CLOCK_INFLOW_RATE];
}

static void set_forcing_time(level *lv)
{
    forcing_set_time(lv->forcing, lv->now.time, *lv->datum, lv->numbers);
    write_numbers(lv);
}

void level_settle(level *lv)
{
    double clock[CLOCK_SLOTS];
    set_clock(lv, PHASE_IDLE, lv->now.time, INFINITY);
    set_forcing_time(lv);
    share_state(lv, lv->current);
    evaluate_side_inputs(lv, lv->current);
    if (has_open_sides(lv->spec) || (lv->spec->physics.hooks & HOOK_WET)) {
        read_clock(lv, lv->current, clock);
    }
    launch_fill_state(lv, lv->current, false);
    if (lv->spec->output.gauge_count > 0) {
        launch_tick(lv, lv->current, TICK_SAMPLE, 0);
    }
    collect_gauges(lv, 1);
    for (size_t n = 0; n < lv->spec->output.gauge_count; n++) {
        lv->gauges.samples[n * sample_slots(lv->spec) + SAMPLE_TIME] = lv->now.time;
    }
}

void measure_state(level *lv, bool remember_outside)
{
    double clock[CLOCK_SLOTS];
    set_forcing_time(lv);
    share_state(lv, lv->current);
    if (lv->parent) {
        level_open_edge(lv, AT_RESTART);
    }
    set_clock(lv, PHASE_IDLE, lv->now.time, INFINITY);
    evaluate_side_inputs(lv, lv->current);
    if (lv->sections.buffer) {
        launch_tick(lv, lv->current, TICK_STOP, 0);
    }
    set_clock(lv, PHASE_MEASURING, lv->now.time, INFINITY);
    launch_fill_state(lv, lv->current, remember_outside);
    launch_step(lv, lv->current, TILES_ALL);
    share_limits(lv);
    read_clock(lv, lv->current, clock);
}

void measure_tile(level *lv, size_t tile)
{
    set_clock(lv, PHASE_MEASURING, lv->now.time, INFINITY);
    launch_fill_state(lv, lv->current, false);
    launch_step(lv, lv->current, TILES_ONE + (int)tile);
    set_clock(lv, PHASE_IDLE, lv->now.time, INFINITY);
}

bool level_begin(level *lv, bool afresh, failure *why)
{
    fill_field_halo(lv, lv->bottom, (ghost_rule){{1, 1}, false});
    if (lv->links.mouth_cells) {
        fill_field_halo(lv, lv->links.mouth_cells, (ghost_rule){{1, 1}, false});
    }
    if (afresh) {
        read_initial_sides(lv);
        set_forcing_time(lv);
        detect_inverted_barometer(lv, why);
    }
    measure_state(lv, afresh);
    /* A step this much shorter than the first counts as a breakdown, since it would not reach the
       end in any useful time. A dry start allows a step far longer than its flood will, so there
       the free-fall time stands in. */
    const double collapse = is_paper_scheme(lv->spec->scheme) ? 1e-3 : 1e-6;
    const double first = fmin(lv->spec->cfl / lv->now.rate, lv->spec->end);
    lv->now.least_dt =
        collapse * (lv->spec->scheme == SCHEME_MUSCL ? fmin(first, lv->fall_time) : first);
    lv->time_resolution =
        fmin(lv->spec->fixed_dt > 0 ? lv->spec->fixed_dt : lv->spec->cfl / lv->now.rate,
             fmin(lv->fall_time, lv->spec->max_dt));
    return level_sound(lv, why) &&
           (isfinite(lv->now.rate) ||
            (check_formulas(lv, why) &&
             refuse(why, "initial: the state overflows the run's precision; check the sizes of "
                         "gravity, h, theta and the velocity")));
}

bool level_restart(level *lv, level_position position, double datum_drop, failure *why)
{
    raise_outsides(lv, datum_drop, why);
    /* A checkpoint of format 1 may have a least step so long that a dry start would break down. */
    position.least_dt = fmin(position.least_dt, lv->now.least_dt);
    /* Measuring wakes every tile. The rate that it finds may differ in the last digit, so the
       checkpoint's is put back. */
    lv->now = position;
    measure_state(lv, false);
    lv->now = position;
    level_settle(lv);
    return level_sound(lv, why);
}

double level_next_dt(const level *lv)
{
    const double rate = fmax(lv->now.rate, lv->inflow_rate);
    if (lv->spec->fixed_dt > 0) {
        return lv->spec->fixed_dt;
    }
    return fmin(rate > 0 ? lv->spec->cfl / rate : lv->spec->end, lv->spec->max_dt);
}

double level_send_forcing(level *lv, double span, double target)
{
    const time_window coming = {
        .from = lv->now.time,
        .until = fmin(lv->lacked_forcing ? INFINITY : lv->now.time + span, target) +
                 1e-6 * (target - lv->now.time),
        .target = target,
        .datum = *lv->datum,
        .time_resolution = lv->time_resolution,
        .fall_time = lv->fall_time};
    return forcing_send_curves(lv->forcing, coming);
}

void level_begin_batch(level *lv, double target, double pause)
{
    set_clock(lv, PHASE_IDLE, target, pause);
    share_state(lv, lv->current);
}

/* For live forcing the host must learn the step that the clock has planned, and so waits for it.
   Ranks that join a nest's tables must learn whether there is one. */
bool level_choose_dt(level *lv, size_t due)
{
    if (lv->enqueued == longest_batch(lv)) {
        return false;
    }
    if (lv->sections.buffer && !lv->exchange) {
        launch_roughness(lv, newest_state(lv));
    }
    launch_tick(lv, newest_state(lv), TICK_GO_ON, due);
    const bool joins_tables = lv->exchange && lv->family;
    if (!joins_tables && !forcing_is_live(lv->forcing)) {
        return true;
    }
    double clock[CLOCK_SLOTS];
    read_reals(&lv->store, lv->clock, clock, CLOCK_SLOTS);
    if (forcing_is_live(lv->forcing)) {
        forcing_sample_live(lv->forcing, clock[CLOCK_TIME] + clock[CLOCK_TIME + 1],
                            clock[CLOCK_DT]);
    }
    double steps = clock[CLOCK_PHASE] != PHASE_IDLE;
    if (joins_tables) {
        team_maximum(lv->team, &steps, 1); /* a rank whose device has failed must follow */
    }
    return !joins_tables || steps != 0;
}

void level_fill_ghosts(level *lv)
{
    evaluate_side_inputs(lv, newest_state(lv));
    for (int side = 0; side < 2 * lv->spec->grid.dimensions; side++) {
        if (lv->side_kinds[side] != SIDE_NEST && lv->side_kinds[side] != SIDE_NEIGHBOUR) {
            launch_fill_state(lv, newest_state(lv), false);
            return;
        }
    }
}

void level_step(level *lv)
{
    const int from = newest_state(lv);
    lv->enqueued++;
    if (lv->exchange) {
        step_with_neighbours(lv, from);
    } else {
        launch_step(lv, from, TILES_ALL);
    }
}

void level_end_batch(level *lv, double target, int *stop)
{
    double clock[CLOCK_SLOTS];
    read_clock(lv, newest_state(lv), clock);
    lv->enqueued = 0;
    if (!level_sound(lv, &(failure){0})) {
        lv->gauges.rows = lv->flow_log.rows = 0;
        return;
    }
    const size_t taken = (size_t)clock[CLOCK_STEPS];
    *stop = (int)clock[CLOCK_STOP];
    lv->current = (lv->current + (int)taken) % 2;
    lv->now.steps += (long long)taken;
    lv->now.time = *stop == STOP_ARRIVED && !lv->parent
                       ? target
                       : fmin(clock[CLOCK_TIME] + clock[CLOCK_TIME + 1], nextafter(target, 0));
    collect_gauges(lv, taken);
    collect_flows(lv, taken);
    lv->lacked_forcing = *stop == STOP_NEEDS_FORCING && taken == 0;
    if (*stop == STOP_NEEDS_FORCING) {
        forcing_swap_records(lv->forcing, lv->numbers);
        write_numbers(lv);
        *stop = STOP_NONE;
    }
}
