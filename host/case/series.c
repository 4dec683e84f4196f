#include "case/series.h"

#include "data/axis.h"

#include <math.h>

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
    if (s->count == 0) {
        return s->number;
    }
    if (s->count == 1 || time < s->times[0] || time > s->times[s->count - 1]) {
        return s->values[time < s->times[0] ? 0 : s->count - 1];
    }
    const size_t n = axis_find(&(grid_axis){.cells = s->count - 1, .edges = s->times}, time);
    const double share =
        s->times[n + 1] > s->times[n] ? (time - s->times[n]) / (s->times[n + 1] - s->times[n]) : 1;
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
