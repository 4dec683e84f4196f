#include "case/series.h"

#include "base/limits.h"
#include "case/keys.h"
#include "data/table.h"

#include <math.h>

/* Counts the rows, and keeps as many as `s` has room for. */
static bool scan_series(const series *s, double *times, double *values, const char *path,
                        size_t *count, failure *why)
{
    table t;
    if (table_open(&t, path, why) && t.lines.file_bytes > MAX_SERIES_BYTES) {
        (void)refuse(why, "the file is larger than the limit of %d MiB; thin the series",
                     MAX_SERIES_BYTES >> 20);
    }
    double row[MAX_COLUMNS] = {0};
    double last = -INFINITY;
    for (*count = 0; all_well(why) && table_next_record(&t, row, why); ++*count) {
        if (t.columns != 2 || !isfinite(row[0]) || !isfinite(row[1])) {
            (void)refuse(why, "line %zu: a series needs two finite numbers a row, time and value",
                         t.lines.number);
        } else if (row[0] <= last) {
            (void)refuse(why,
                         "line %zu: the time %g is not after the %g before it; sort the rows and "
                         "remove repeats",
                         t.lines.number, row[0], last);
        } else if (*count < s->count) {
            times[*count] = row[0];
            values[*count] = row[1];
        }
        last = row[0];
    }
    return table_close(&t, why) &&
           (*count > 0 || refuse(why, "holds no rows of numbers; give time and value on each"));
}

bool load_series(series *s, const char *path, arena *owner, failure *why)
{
    size_t count = 0;
    s->count = 0;
    if (!scan_series(s, NULL, NULL, path, &count, why)) {
        return fail_within(why, "%s", path);
    }
    double *const times = arena_allocate(owner, 2 * count, sizeof *times, why);
    if (!times) {
        return false;
    }
    *s = (series){.key = s->key, .times = times, .values = times + count, .count = count};
    return scan_series(s, times, times + count, path, &count, why);
}

bool read_series(node n, series *s)
{
    case_spec *const spec = n.reader->spec;
    failure *const why = n.reader->why;
    if (!n.json) {
        return true;
    }
    s->key = arena_format(&spec->memory, why, "%s", n.key);
    if (cJSON_IsString(n.json)) {
        int uses = 0;
        if (!formula_check(n.json->valuestring, &spec->constants, USES_T, &uses, &s->number, why)) {
            return blame_key(n);
        }
        return !uses || read_string(n, &s->formula);
    }
    if (!cJSON_IsObject(n.json)) {
        return read_number(n, ANY_NUMBER, &s->number);
    }
    const char *path = NULL;
    if (!read_object(n, WORDS("file")) || !read_path(child(n, "file"), &path)) {
        return false;
    }
    if (!load_series(s, path, &spec->memory, why)) {
        return blame_key(n);
    }
    if (s->times[0] > 0 || s->times[s->count - 1] < spec->end) {
        warn_key(n, "covers t = %g to %g only; beyond, it holds its end values", s->times[0],
                 s->times[s->count - 1]);
    }
    return true;
}

bool series_open(open_series *open, const series *s, const constants *known, failure *why)
{
    *open = (open_series){.series = s};
    open->formula = s->formula ? formula_compile(s->formula, known, open->variables, why) : NULL;
    return !s->formula || open->formula;
}

double series_value(open_series *open, double time)
{
    const series *const s = open->series;
    if (open->formula) {
        open->variables[VARIABLE_T] = time;
        return formula_value(open->formula);
    }
    if (s->count < 2) {
        return s->count ? s->values[0] : s->number;
    }
    const size_t n = axis_find(&(grid_axis){.cells = s->count - 1, .edges = s->times}, time);
    const double share = fmin(fmax((time - s->times[n]) / (s->times[n + 1] - s->times[n]), 0), 1);
    return s->values[n] + share * (s->values[n + 1] - s->values[n]);
}

double series_next_row(const series *s, double time)
{
    if (s->count < 2 || time >= s->times[s->count - 1]) {
        return INFINITY;
    }
    const grid_axis rows = {.cells = s->count - 1, .edges = s->times};
    return s->times[time < s->times[0] ? 0 : axis_find(&rows, time) + 1];
}

void series_close(open_series *open)
{
    formula_free(open->formula);
    open->formula = NULL;
}
