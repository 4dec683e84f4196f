/* The time loop. Steps are enqueued in batches, and the host waits once for each batch. */
#include "level/clock.h"
#include "level/gauges.h"
#include "level/links.h"
#include "level/nest.h"
#include "level/step_limit.h"
#include "solver/family.h"
#include "solver/flows.h"
#include "solver/internal.h"
#include "solver/listener.h"
#include "solver/samples.h"
#include "solver/warnings.h"

#include <math.h>

/* A batch has few enough cell updates that a request to stop is soon answered. Its length is the
   same on every rank, since it follows from the grids and the clocks alone. */
static size_t batch_length(const solver *s, double stop_time)
{
    enum { UPDATES_IN_A_BATCH = 1 << 26 };
    double updates = 0;
    double most = (double)longest_batch(s->base);
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        const double steps = steps_to_one(s, n);
        updates += steps * (double)divide_up(grid_cells(&case_of_level(s->spec, n)->grid),
                                             (size_t)s->team->size);
        most = fmin(most, (double)longest_batch(s->levels[n]) / steps);
    }
    most = fmin(most, fmax(floor(UPDATES_IN_A_BATCH / updates), s->spec->nest_count ? 1 : 4));
    return (size_t)fmax(fmin((stop_time - solver_time(s)) / solver_next_dt(s) + 1, most), 1);
}

/* Sends the forcing for a batch, and returns its length. It ends where the records run out. */
static size_t prepare_batch(solver *s, double target, double pause)
{
    const double stop_time = fmin(target, pause);
    const double span = 2 * (double)batch_length(s, stop_time) * solver_next_dt(s);
    double records_end = INFINITY;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        const double lag = solver_time(s) - level_now(s->levels[n]).time;
        records_end = fmin(records_end, level_send_forcing(s->levels[n], span + lag, target));
    }
    return batch_length(s, fmin(stop_time, records_end + solver_next_dt(s)));
}

/* These three enqueue. They return false where the batch must end, and the next goes on from
   there. */
static bool catch_up(solver *s, size_t nest, size_t steps, bool has_stepped);

/* One step of a level, of which `due` are left, and then its nests' steps.
   NOLINTNEXTLINE(misc-no-recursion): levels lie only so deep. */
static bool advance(solver *s, size_t index, size_t due)
{
    level *const lv = s->levels[index];
    if (!level_choose_dt(lv, due)) {
        return false;
    }
    level_move_water(lv);
    level_fill_ghosts(lv);
    level_step(lv);
    if (index > 0) {
        level_turn_edge(lv);
    }
    for (size_t n = next_nest(s, index, 0); n; n = next_nest(s, index, n)) {
        level_open_edge(s->levels[n], IN_STEP);
    }
    bool goes_on = true;
    for (size_t n = next_nest(s, index, 0); goes_on && n; n = next_nest(s, index, n)) {
        goes_on = catch_up(s, n, expected_steps(s, n), false);
    }
    return goes_on;
}

/* NOLINTNEXTLINE(misc-no-recursion): levels lie only so deep. */
static bool catch_up(solver *s, size_t nest, size_t steps, bool has_stepped)
{
    bool goes_on = true;
    for (size_t due = steps; goes_on && due > 0; due--) {
        goes_on = advance(s, nest, due);
    }
    return goes_on && level_close_edge(s->levels[nest], IN_STEP, has_stepped || steps > 0);
}

/* What the last batch left undone of a level's step.
   NOLINTNEXTLINE(misc-no-recursion): levels lie only so deep. */
static bool finish_step(solver *s, size_t index)
{
    bool goes_on = true;
    for (size_t n = next_nest(s, index, 0); goes_on && n; n = next_nest(s, index, n)) {
        goes_on = !is_behind(s, n) || (finish_step(s, n) && catch_up(s, n, steps_due(s, n), true));
    }
    return goes_on;
}

/* Of the finest level that has one, since it passes on to the others. */
static bool report_any_breakdown(solver *s, const int *stops, failure *why)
{
    for (size_t n = count_levels(s->spec); n-- > 0;) {
        if (stops[n] == STOP_BROKEN) {
            return report_breakdown(s->levels[n], why) || blame_level(s, n, why);
        }
    }
    return true;
}

/* With `finishing` it takes no new step of the base. `stops` gets each level's. */
static bool run_batch(solver *s, double target, double pause, bool finishing, int *stops,
                      failure *why)
{
    const size_t length = smaller(prepare_batch(s, target, pause), s->trusted_steps);
    if (!family_sound(s, why)) {
        return false;
    }
    send_family(s);
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        level_begin_batch(s->levels[n], target, n == 0 ? pause : INFINITY);
    }
    bool goes_on = finish_step(s, 0) && !finishing;
    for (size_t n = 0; goes_on && n < length; n++) {
        goes_on = advance(s, 0, 0);
    }
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        level_end_batch(s->levels[n], target, &stops[n]);
        take_samples(s, s->levels[n]);
        take_flows(s, s->levels[n]);
    }
    return fetch_family(s, why);
}

/* All that was enqueued after a halt is lost, so batches then start short again. */
static bool run_to_whole_step(solver *s, double target, double pause, int *stop, failure *why)
{
    for (bool finishing = false;; finishing = true) {
        int stops[MAX_LEVELS] = {0};
        if (!run_batch(s, target, pause, finishing, stops, why)) {
            return fail_within(why, "%s", s->spec->name);
        }
        s->trusted_steps = s->family[0][FAMILY_HALTED] != 0
                               ? s->trusted_steps / 4 + 1
                               : smaller(2 * s->trusted_steps, 1 << 16);
        *stop = stops[0];
        if (!report_any_breakdown(s, stops, why)) {
            return false;
        }
        if (!is_behind(s, 0)) {
            keep_time(s);
            return join_flows(s, why);
        }
    }
}

bool solver_step_batch(solver *s, double target, double pause, int *stop, failure *why)
{
    const double start = seconds_now();
    s->samples.length = s->flows.steps.length = 0;
    if (run_to_whole_step(s, target, pause, stop, why) && *stop == STOP_ARRIVED) {
        pass_means_up(s, AT_RECORD);
        settle_levels(s);
    }
    s->loop_seconds += seconds_now() - start;
    return join_samples(s, why) && all_well(why) && warn_of_bounded_heat(s, why);
}

bool solver_advance_with_listener(solver *s, double target, const ripa_callbacks *listener,
                                  failure *why)
{
    for (int stop = STOP_NONE; stop != STOP_ARRIVED;) {
        if (ask_to_stop(listener, s->team)) {
            solver_settle(s);
            return fail(why, RIPA_STOPPED, "stopped at t = %.9g", solver_time(s));
        }
        if (!solver_step_batch(s, target, INFINITY, &stop, why)) {
            return false;
        }
        tell_progress(listener, s, target);
    }
    return family_sound(s, why);
}

bool solver_advance(solver *s, double target, failure *why)
{
    return solver_advance_with_listener(s, target, &(ripa_callbacks){0}, why);
}
