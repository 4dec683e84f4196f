/* The water that the sides are about to let in, and the step that it allows. */
#include "solver/drivers.h"

#include <math.h>

enum { MOST_LOOKS = 1 << 20 };

/* What is sought along each side, all as maxima. */
enum { BELOW_BOTTOM, BELOW_WET_SURFACE, WARMTH, SOUGHT };

static void survey_cells(solver *s, cell_block cells, double most[SOUGHT])
{
    double mass[SAMPLER_RUN];
    double thermal[SAMPLER_RUN];
    double bottom[SAMPLER_RUN];
    read_cells(&s->store, s->states[s->current][MASS], cells, mass, cells.size[X]);
    read_cells(&s->store, s->states[s->current][THERMAL], cells, thermal, cells.size[X]);
    read_cells(&s->store, s->bottom, cells, bottom, cells.size[X]);
    for (size_t n = 0; n < cells.size[X] * cells.size[Y]; n++) {
        const water_column c = decode_cell(s->spec, s->now.datum, mass[n], thermal[n], bottom[n]);
        most[BELOW_BOTTOM] = fmax(most[BELOW_BOTTOM], -bottom[n]);
        most[BELOW_WET_SURFACE] =
            fmax(most[BELOW_WET_SURFACE], c.h > s->spec->dry_depth ? -c.surface : -INFINITY);
        most[WARMTH] = fmax(most[WARMTH], c.theta);
    }
}

void survey_sides(solver *s)
{
    struct drivers *const d = s->drivers;
    d->hottest = 0;
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        const grid_axis *const a = &s->spec->grid.axes[axis];
        double most[SOUGHT] = {-INFINITY, -INFINITY, 0};
        for (size_t done = 0; s->side_kinds[side] >= SIDE_LEVEL && done < s->block.size[1 - axis];
             done += SAMPLER_RUN) {
            cell_block cells = cells_along(s, side);
            cells.first[1 - axis] += done;
            cells.size[1 - axis] = smaller(SAMPLER_RUN, cells.size[1 - axis] - done);
            survey_cells(s, cells, most);
        }
        team_maximum(s->crew, most, SOUGHT);
        d->side_spans[side] = axis_width(a, side % 2 ? a->cells - 1 : 0);
        d->side_bottoms[side] = -most[BELOW_BOTTOM];
        d->side_rests[side] =
            -most[isfinite(most[BELOW_WET_SURFACE]) ? BELOW_WET_SURFACE : BELOW_BOTTOM];
        d->hottest = fmax(d->hottest, most[WARMTH]);
    }
}

/* The rate of the waves in the water that the sides let in. Over dry land nothing else bounds the
   step; over water this is less than the cells' own rate. */
static double inflow_rate(const solver *s, double time)
{
    struct drivers *const d = s->drivers;
    double rate = 0;
    for (int side = 0; side < SIDES; side++) {
        const int kind = s->spec->sides[side].kind;
        if (kind >= SIDE_LEVEL) {
            const double buoyancy =
                s->spec->gravity * fmax(d->hottest, series_value(&d->side_thetas[side], time));
            const double value = series_value(&d->side_values[side], time);
            const double speed = kind == SIDE_DISCHARGE
                                     ? 2 * cbrt(buoyancy * fmax(value, 0))
                                     : sqrt(buoyancy * fmax(value - d->side_bottoms[side], 0));
            rate = isfinite(speed) ? fmax(rate, speed / d->side_spans[side]) : rate;
        }
    }
    return rate;
}

/* The next time at which to look at a series: a table's next row, or for a formula, sooner than
   any water can cross a cell. `span` is all the time that is being looked at. */
static double next_look(const solver *s, const series *values, double time, double span)
{
    if (!values->formula) {
        return series_next_row(values, time);
    }
    return fmax(time + fmax(s->fall_time, span / MOST_LOOKS), nextafter(time, INFINITY));
}

/* Cuts a step short of any inflow that it could not follow. Dry land sets no step, and a film a
   very long one, which would pass over a whole flood. */
static double stop_short_of_inflow(solver *s, double time, double dt)
{
    const double span = dt;
    for (double seen = time; seen < time + dt;) {
        double next = time + dt;
        for (int side = 0; side < SIDES; side++) {
            next = fmin(next, next_look(s, &s->spec->sides[side].value, seen, span));
        }
        dt = fmin(dt, fmax(seen - time, s->spec->cfl / inflow_rate(s, next)));
        seen = next;
    }
    return dt;
}

double foresee_step(solver *s, double time, double rate, double longest)
{
    const case_spec *const spec = s->spec;
    double least = inflow_rate(s, time);
    if (s->drivers->vary && spec->fixed_dt == 0) {
        const double unhindered = fmin(spec->cfl / fmax(rate, least), longest);
        const double dt = stop_short_of_inflow(s, time, unhindered);
        least = dt < unhindered ? spec->cfl / dt : least;
    }
    s->numbers[NUMBER_LEAST_RATE] = least;
    return fmin(spec->fixed_dt > 0 ? spec->fixed_dt : spec->cfl / fmax(rate, least), longest);
}

double mean_side_value(solver *s, int side, double time, double dt)
{
    open_series *const open = &s->drivers->side_values[side];
    const double end = time + dt;
    if (next_look(s, open->series, time, dt) >= end) {
        return series_value(open, time + 0.5 * dt);
    }
    double sum = 0;
    for (double from = time; from < end;) {
        const double to = fmin(next_look(s, open->series, from, dt), end);
        sum += (to - from) * series_value(open, 0.5 * (from + to));
        from = to;
    }
    return sum / (end - time);
}
