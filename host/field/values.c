/* Checks a field's values, and says where and when they are wrong. */
#include "field/values.h"
#include "grid/dates.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

phrase describe_place(const grid_spec *grid, size_t i, size_t j)
{
    phrase place;
    const double x = axis_centre(&grid->axes[X], i);
    const char *const unit = grid->subdivision ? "pixel" : "cell";
    if (grid->dimensions == 1) {
        snprintf(place.chars, sizeof place.chars, "%s %zu (x = %.9g)", unit, i, x);
    } else {
        snprintf(place.chars, sizeof place.chars, "%s (%zu, %zu) (%s = %.9g, %s = %.9g)", unit, i,
                 j, axis_name(grid, X), x, axis_name(grid, Y), axis_centre(&grid->axes[Y], j));
    }
    return place;
}

phrase describe_key(const field *f)
{
    phrase key;
    snprintf(key.chars, sizeof key.chars, "%s%s", f->key ? f->key : "",
             f->is_temperature ? ", as theta" : "");
    return key;
}

phrase describe_time(double start, double time)
{
    phrase when = iso_date(start + time);
    if (isnan(start)) {
        snprintf(when.chars, sizeof when.chars, "t = %.9g", time);
    }
    return when;
}

phrase describe_record(double start, const field *f, long long knot)
{
    phrase words = {""};
    const raster *const r =
        f->records ? &f->records[knot_row(&f->line, knot)].file->raster : f->raster;
    if (has_knots(&f->line)) {
        const double time = knot_time(&f->line, f->records && f->line.cycle == 0
                                                    ? (long long)knot_row(&f->line, knot)
                                                    : knot);
        snprintf(words.chars, sizeof words.chars, "%.320s at %.60s", r ? r->name : "the formula",
                 describe_time(start, time).chars);
    } else if (r) {
        snprintf(words.chars, sizeof words.chars, "%s", r->name);
    }
    return words;
}

bool obeys(bool single, double value, value_rule rule)
{
    const double largest = single ? FLT_MAX : DBL_MAX;
    const double least[] = {[ANY_FINITE] = -largest,
                            [FINITE_NOT_NEGATIVE] = 0,
                            [FINITE_POSITIVE] = single ? FLT_MIN : DBL_MIN};
    return rule == ANY_VALUE || (value >= least[rule] && value <= largest);
}

bool check_values(field_context context, const char *key, cell_run run, const double *values,
                  value_rule rule, failure *why)
{
    for (size_t n = 0; n < run.count; n++) {
        if (obeys(context.single, values[n], rule)) {
            continue;
        }
        const phrase place = describe_place(context.grid, run.first + n, run.row);
        if (!obeys(context.single, values[n], ANY_FINITE)) {
            return refuse(why, "%s: is not finite in %s; " NOT_FINITE_MEND, key, place.chars);
        }
        return refuse(why, "%s: is %g in %s; make it %s everywhere", key, values[n], place.chars,
                      rule == FINITE_POSITIVE ? "positive" : "positive or zero");
    }
    return true;
}
