#include "run/run.h"

#include "base/machine.h"
#include "figures/figures.h"
#include "level/step_limit.h"
#include "output/solution.h"
#include "run/schedule.h"
#include "solver/listener.h"

#include <math.h>
#include <stdio.h>

solver *set_up_on_team(const case_spec *spec, const char *orders, team *team,
                       solver_options options, failure *why)
{
    if (!team_agree(team, why) || !same_case_on_all(spec, orders, team, why)) {
        return NULL;
    }
    const partition split = split_level(spec, team->size);
    return team_shrink(team, block_count(&split)) ? solver_create(spec, team, options, why) : NULL;
}

bool run_prepare(run *r, team *team, failure *why)
{
    (void)(all_well(why) && is_root(team) && inspect_folder(r->folder, r->spec, r->mode, why));
    phrase orders;
    snprintf(orders.chars, sizeof orders.chars, "--resume = %s\n-o = %.300s\n",
             r->mode == RIPA_START_RESUME ? "given" : "not given", r->folder);
    r->solver = set_up_on_team(r->spec, orders.chars, team, r->options, why);
    return r->solver != NULL;
}

/* Only the root's warnings are told and kept. */
static void tell_new_warnings(const run *r)
{
    if (is_root(solver_team(r->solver))) {
        tell_warnings(&r->listener, solver_warnings(r->solver));
    }
}

static bool step_to_end(run *r, failure *why)
{
    solver *const s = r->solver;
    const double end = r->spec->end;
    const double every = r->spec->output.checkpoint_every;
    double pause = every > 0 ? next_multiple(every, solver_time(s)) : INFINITY;
    if (every > 0 && r->mode != RIPA_START_RESUME && end > 0 &&
        !record_checkpoint(r->recorder, why)) {
        return false;
    }
    tell_progress(&r->listener, s, end);
    while (solver_time(s) < end && !(r->stop_answer = ask_to_stop(&r->listener, solver_team(s)))) {
        int stop = STOP_NONE;
        bool due[MAX_LEVELS];
        const long long steps = solver_steps(s);
        (void)(solver_step_batch(s, next_output_time(r->spec, solver_time(s), due), pause, &stop,
                                 why) &&
               level_watch_step(solver_level(s), solver_steps(s) - steps, why));
        if (!record_gauges(r->recorder, why) ||
            (stop == STOP_ARRIVED && !record_snapshot(r->recorder, due, why))) {
            return false;
        }
        if ((stop == STOP_PAUSED || solver_time(s) >= pause) && solver_time(s) < end) {
            pause = next_multiple(every, fmax(pause, solver_time(s)));
            if (!record_checkpoint(r->recorder, why)) {
                return false;
            }
        }
        tell_new_warnings(r);
        tell_progress(&r->listener, s, end);
    }
    return record_checkpoint(r->recorder, why);
}

static void draw_result(const char *folder, failure *why)
{
    const figure_request request = {
        .folders = {folder}, .count = 1, .time = INFINITY, .section_axis = -1};
    failure drawing = {0};
    if (can_draw() && !draw_figures(&request, &drawing)) {
        record_failure(why, RIPA_WRITE_FAILED, "%s", drawing.message);
    }
}

/* For the root. After a breakdown the figures show the last record. */
static void write_ending(const run *r, failure *why)
{
    recorder_finish(r->recorder, why);
    const bool has_result = !r->stop_answer && (all_well(why) || why->status == RIPA_BREAKDOWN);
    failure deriving = {0};
    if (has_result &&
        !(warn_of_idle_links(r->solver, &deriving) && record_products(r->recorder, &deriving))) {
        record_failure(why, deriving.status, "%s", deriving.message);
    }
    for (size_t n = 0; has_result && n < count_levels(r->spec); n++) {
        const case_spec *const spec = case_of_level(r->spec, n);
        if (is_written(spec) && spec->output.plot) {
            draw_result(n ? folder_of(r->folder, spec).chars : r->folder, why);
        }
    }
    const char *status = r->stop_answer ? "interrupted" : "done";
    if (!all_well(why)) {
        status = why->status == RIPA_BREAKDOWN ? "breakdown" : "failed";
    }
    failure last = {0};
    if (!record_summary(r->recorder, status, all_well(why) ? NULL : why->message,
                        seconds_now() - r->start_seconds, &last)) {
        record_failure(why, last.status, "%s", last.message);
    }
}

static bool conclude(const run *r, failure *why)
{
    share_readings(&r->spec->readings, solver_team(r->solver), solver_warnings(r->solver), why);
    if (r->recorder && is_root(solver_team(r->solver))) {
        write_ending(r, why);
    }
    return team_agree(solver_team(r->solver), why);
}

bool run_begin(run *r, failure *why)
{
    /* Every rank must be ready to be stopped before the summary says "running". */
    return (team_agree(solver_team(r->solver), why) &&
            recorder_open(&r->recorder, r->solver, r->folder, r->mode, why)) ||
           conclude(r, why);
}

bool run_to_end(run *r, failure *why)
{
    tell_new_warnings(r);
    step_to_end(r, why);
    const bool ok = conclude(r, why);
    tell_new_warnings(r);
    return ok;
}

void run_close(run *r)
{
    recorder_close(r->recorder);
    solver_destroy(r->solver);
    r->recorder = NULL;
    r->solver = NULL;
}
