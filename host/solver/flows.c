#include "solver/flows.h"

#include "level/internal.h"
#include "level/links.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

static size_t log_length(const solver *s)
{
    return LOG_VOLUME + count_flows(&s->spec->flows);
}

/* The memory has each flow's volume, each section's discharge and the last step, and then the
   links' part. */
static size_t own_memory_size(const solver *s)
{
    return count_flows(&s->spec->flows) + s->spec->flows.section_count + 1;
}

bool open_flows(solver *s, failure *why)
{
    s->flows.memory =
        arena_allocate(&s->memory, solver_flow_memory(s).count + 1, sizeof(double), why);
    (void)(s->flows.memory && open_links(s->levels, why));
    return level_sound(s->base, why);
}

void take_flows(solver *s, const level *lv)
{
    if (lv->flow_log.rows > 0) {
        text_append(&s->flows.logs[lv->spec->nest.index], (const char *)lv->flow_log.values,
                    lv->flow_log.rows * log_length(s) * sizeof(double));
    }
}

static const double *logged(const solver *s, size_t level_index, size_t row)
{
    const text *const log = &s->flows.logs[level_index];
    return row < log->length / sizeof(double) / log_length(s)
               ? (const double *)log->chars + row * log_length(s)
               : NULL;
}

static double start_of(const double *row)
{
    return row[LOG_TIME] + row[LOG_TIME + 1];
}

/* A shore's cell may pass its water by fits of a few steps, and a step that is cut short has other
   fluxes than a whole one. So a section's discharge is an exponential mean of the last steps. */
static void smooth_sections(solver *s, double dt, double *discharges)
{
    enum { MOST_STEPS = 16 };
    const size_t count = s->spec->flows.section_count;
    double *const means = s->flows.memory + count_flows(&s->spec->flows);
    const double last_dt = means[count];
    const double step = fmax(dt, last_dt);
    const double time = fmax(fmin(0.5 * s->spec->output.gauge_every, MOST_STEPS * step), step);
    for (size_t k = 0; k < count; k++) {
        discharges[k] = means[k] += (last_dt > 0 ? dt / time : 1) * (discharges[k] - means[k]);
    }
    means[count] = dt;
}

/* `taken` counts each level's rows so far. */
static bool join_step(solver *s, size_t *taken, double *step, failure *why)
{
    const size_t count = count_flows(&s->spec->flows);
    const double *const own = logged(s, 0, taken[0]++);
    const double *const next = logged(s, 0, taken[0]);
    double *const passed = step + FLOW_VALUES;
    step[FLOW_START] = start_of(own);
    step[FLOW_END] = next ? start_of(next) : s->base->now.time;
    memcpy(passed, own + LOG_VOLUME, count * sizeof *passed);
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        for (const double *row = NULL;
             (row = logged(s, n, taken[n])) &&
             (!next || start_of(row) + 0.5 * row[LOG_DT] < step[FLOW_END]);
             taken[n]++) {
            for (size_t k = 0; k < count; k++) {
                passed[k] += row[LOG_VOLUME + k];
            }
        }
    }
    for (size_t k = 0; k < count; k++) {
        if (!isfinite(passed[k]) && k >= s->spec->flows.section_count) {
            return fail(why, RIPA_BREAKDOWN,
                        "%s: %s: its discharge is not finite at %s; look for a root of a negative "
                        "number or a division by zero, and guard it, as in sqrt(max(..., 0))",
                        s->spec->name, s->spec->flows.links[k - s->spec->flows.section_count].label,
                        describe_time(s->spec->start, step[FLOW_START]).chars);
        }
        passed[count + k] = s->flows.memory[k] += passed[k];
        passed[k] /= own[LOG_DT];
    }
    memcpy(passed + 2 * count, passed, count * sizeof *passed);
    smooth_sections(s, own[LOG_DT], passed + 2 * count);
    return true;
}

bool join_flows(solver *s, failure *why)
{
    const size_t bytes = flow_step_length(s->spec) * sizeof(double);
    double *const step = logged(s, 0, 0) ? malloc(bytes) : NULL;
    size_t taken[MAX_LEVELS] = {0};
    while (logged(s, 0, taken[0]) && (step || out_of_memory(why)) &&
           join_step(s, taken, step, why)) {
        text_append(&s->flows.steps, (const char *)step, bytes);
    }
    free(step);
    bool failed = s->flows.steps.failed;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        failed = failed || s->flows.logs[n].failed;
        s->flows.logs[n].length = 0;
    }
    return (!failed || out_of_memory(why)) && all_well(why);
}

flow_steps solver_flows(const solver *s)
{
    return (flow_steps){(const double *)s->flows.steps.chars,
                        s->flows.steps.length / sizeof(double) / flow_step_length(s->spec)};
}

flow_memory solver_flow_memory(const solver *s)
{
    return (flow_memory){s->flows.memory, count_flows(&s->spec->flows)
                                              ? own_memory_size(s) + link_memory_size(s->spec)
                                              : 0};
}

void gather_flow_memory(solver *s)
{
    read_link_memory(s->base, s->flows.memory + own_memory_size(s));
}

void scatter_flow_memory(solver *s)
{
    write_link_memory(s->base, s->flows.memory + own_memory_size(s));
}
