/* The water that the sides are about to let in, and the step that it allows. */
#include "solver/drivers.h"

#include <math.h>

/* The lowest bottom along each side that lets water in, and the warmest water beside any. */
void survey_sides(solver *s)
{
    struct drivers *const d = s->drivers;
    double highest[SIDES + 1] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, 0};
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        const grid_axis *const a = &s->spec->grid.axes[axis];
        d->side_spans[side] = axis_width(a, side % 2 ? a->cells - 1 : 0);
        for (size_t done = 0; s->side_kinds[side] >= SIDE_LEVEL && done < s->block.size[1 - axis];
             done += SAMPLER_RUN) {
            double bottom[SAMPLER_RUN];
            double theta[SAMPLER_RUN];
            cell_block cells = s->block;
            cells.first[axis] += side % 2 ? cells.size[axis] - 1 : 0;
            cells.size[axis] = 1;
            cells.first[1 - axis] += done;
            cells.size[1 - axis] = smaller(SAMPLER_RUN, cells.size[1 - axis] - done);
            read_cells(s, s->bottom, cells, bottom, cells.size[X]);
            read_cells(s, s->states[s->current][THERMAL], cells, theta, cells.size[X]);
            for (size_t n = 0; n < cells.size[1 - axis]; n++) {
                highest[side] = fmax(highest[side], -bottom[n]);
                highest[SIDES] = fmax(highest[SIDES], theta[n]);
            }
        }
    }
    team_maximum(s->crew, highest, COUNT_OF(highest));
    for (int side = 0; side < SIDES; side++) {
        d->side_bottoms[side] = -highest[side];
    }
    d->hottest = highest[SIDES];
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

/* The step that the clock will choose, having set the rate that it must respect. */
double foresee_step(solver *s, double time, double rate, double longest)
{
    const case_spec *const spec = s->spec;
    double least = inflow_rate(s, time);
    if (s->drivers->vary) {
        /* Land that is all dry sets no step, and one long step could miss a whole flood. */
        least = rate > 0 ? least : fmax(least, 1000 / fmax(spec->end, longest));
        least = fmax(least, inflow_rate(s, time + fmin(spec->cfl / fmax(rate, least), longest)));
    }
    s->numbers[NUMBER_LEAST_RATE] = least;
    return fmin(spec->fixed_dt > 0 ? spec->fixed_dt : spec->cfl / fmax(rate, least), longest);
}
