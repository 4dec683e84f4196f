/* Evaluates a time series at any time. */
#include "field/series.h"

bool series_open(open_series *open, const series *s, const constants *known, failure *why)
{
    *open = (open_series){.series = s};
    open->formula =
        s->formula ? formula_compile(s->formula, WHOLE_FORMULA, known, open->variables, why) : NULL;
    return !s->formula || open->formula;
}

static double exact_value(open_series *open, double time)
{
    open->variables[VARIABLE_T] = time;
    const series *const s = open->series;
    const double otherwise = s->tide ? tide_level(s->tide, time) : s->number;
    return converted(s->meaning, open->formula ? formula_value(open->formula) : otherwise);
}

double series_at_knot(open_series *open, long long knot)
{
    const series *const s = open->series;
    return s->values ? converted(s->meaning, s->values[knot_row(&s->line, knot)])
                     : exact_value(open, knot_time(&s->line, knot));
}

double series_value(open_series *open, double time)
{
    const timeline *const line = &open->series->line;
    if (!has_knots(line)) {
        return exact_value(open, time);
    }
    const long long knot = knot_before(line, time);
    const double share = share_past(line, knot, time);
    const double earlier = series_at_knot(open, knot);
    return share == 0 ? earlier : earlier + share * (series_at_knot(open, knot + 1) - earlier);
}

void series_close(open_series *open)
{
    formula_free(open->formula);
    open->formula = NULL;
}
