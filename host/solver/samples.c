#include "solver/samples.h"

#include "level/state.h"
#include "solver/internal.h"

#include <math.h>

static size_t row_length(const solver *s)
{
    return s->spec->output.gauge_count * sample_slots(s->spec);
}

static size_t count_rows(const solver *s, const text *rows)
{
    return rows->length ? rows->length / sizeof(double) / row_length(s) : 0;
}

static const double *row_of(const solver *s, size_t level_index, size_t row)
{
    return (const double *)s->waiting[level_index].chars + row * row_length(s);
}

static bool has_own_gauge(const solver *s, size_t level_index)
{
    bool any = false;
    for (size_t n = 0; !any && n < s->spec->output.gauge_count; n++) {
        any = s->spec->output.gauges[n].level == level_index;
    }
    return any;
}

void take_samples(solver *s, const level *lv)
{
    const size_t index = level_case(lv)->nest.index;
    const gauge_samples taken = level_samples(lv);
    text *const rows = s->spec->nest_count ? &s->waiting[index] : &s->samples;
    for (size_t row = 0; has_own_gauge(s, index) && row < taken.rows; row++) {
        const double *const values = taken.values + row * row_length(s);
        /* The state on which a step lands is seen again when the next one starts. */
        const size_t held = s->spec->nest_count ? count_rows(s, rows) : 0;
        if (held == 0 ||
            values[SAMPLE_TIME] > row_of(s, index, held - 1)[SAMPLE_TIME] * (1 + 1e-13)) {
            text_append(rows, (const char *)values, row_length(s) * sizeof *values);
        }
    }
}

/* The time up to which every gauge is known. A nest that lies still stays as it was last seen. */
static double horizon_of(const solver *s)
{
    double horizon = INFINITY;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        const size_t rows = count_rows(s, &s->waiting[n]);
        if (rows > 0 && (n == 0 || s->family[n][NEST_MOVING] != 0)) {
            horizon = fmin(horizon, row_of(s, n, rows - 1)[SAMPLE_TIME]);
        }
    }
    return horizon;
}

/* `passed` counts each level's rows up to that time. */
static void add_row(solver *s, const size_t *passed, double time)
{
    for (size_t n = 0; n < s->spec->output.gauge_count; n++) {
        const size_t own = s->spec->output.gauges[n].level;
        const double *const before = row_of(s, own, passed[own] - 1) + n * sample_slots(s->spec);
        const double from = row_of(s, own, passed[own] - 1)[SAMPLE_TIME];
        const bool is_between = passed[own] < count_rows(s, &s->waiting[own]) && from < time;
        const double *const after = is_between ? before + row_length(s) : before;
        const double share =
            is_between ? (time - from) / (row_of(s, own, passed[own])[SAMPLE_TIME] - from) : 0;
        double sample[SAMPLE_SLOTS_WITH(MAX_TRACERS)] = {time};
        for (size_t slot = SAMPLE_H; slot < sample_slots(s->spec); slot++) {
            sample[slot] = before[slot] + share * (after[slot] - before[slot]);
        }
        text_append(&s->samples, (const char *)sample, sample_slots(s->spec) * sizeof *sample);
    }
}

/* Moves on to a time, and returns the next at which any level has a sample. */
static double pass_time(const solver *s, size_t *passed, double time)
{
    double next = INFINITY;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        const size_t rows = count_rows(s, &s->waiting[n]);
        while (passed[n] < rows && row_of(s, n, passed[n])[SAMPLE_TIME] <= time) {
            passed[n]++;
        }
        next = passed[n] < rows ? fmin(next, row_of(s, n, passed[n])[SAMPLE_TIME]) : next;
    }
    return next;
}

bool join_samples(solver *s, failure *why)
{
    const double horizon = horizon_of(s);
    size_t passed[MAX_LEVELS] = {0};
    bool failed = false;
    /* Each level's first row has been joined already, unless this is the start. */
    double time = 0;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        failed = failed || s->waiting[n].failed;
        time = s->waiting[n].length ? fmax(time, row_of(s, n, 0)[SAMPLE_TIME]) : time;
    }
    while (!failed && s->spec->nest_count && row_length(s) && isfinite(time) && time <= horizon) {
        const double next = pass_time(s, passed, time);
        add_row(s, passed, time);
        time = next;
    }
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        const size_t done = (passed[n] ? passed[n] - 1 : 0) * row_length(s) * sizeof(double);
        if (done > 0) {
            s->waiting[n].length -= done;
            memmove(s->waiting[n].chars, s->waiting[n].chars + done, s->waiting[n].length);
        }
    }
    return (!failed && !s->samples.failed) || out_of_memory(why);
}

gauge_samples solver_samples(const solver *s)
{
    return (gauge_samples){(const double *)s->samples.chars, count_rows(s, &s->samples)};
}

text *solver_waiting_samples(solver *s, size_t level_index)
{
    return &s->waiting[level_index];
}
