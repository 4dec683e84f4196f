/* Finding the cell that limits the step, or the one in which the solution broke down. */
#include "level/clock.h"
#include "level/formulas.h"
#include "level/internal.h"
#include "level/step_limit.h"

#include <float.h>
#include <math.h>

typedef struct {
    double score; /* infinite for a value that cannot be, else the cell's rate */
    double cell;  /* its place in the whole grid, row by row */
} worst_cell;

typedef enum { RATES, FINITE_VALUES, POSITIVE_VALUES } contents;

static void search(level *lv, cell_block block, cl_mem field, contents holds, worst_cell *worst)
{
    enum { RUN = 8192 };
    double values[RUN];
    const size_t rows = larger(RUN / block.size[X], 1);
    const size_t end = block.first[Y] + block.size[Y];
    for (size_t j = block.first[Y]; j < end; j += rows) {
        for (size_t done = 0; done < block.size[X]; done += RUN) {
            const cell_block part = {{block.first[X] + done, j},
                                     {smaller(RUN, block.size[X] - done), smaller(rows, end - j)}};
            const size_t width = part.size[X];
            read_cells(&lv->store, field, part, values, width);
            for (size_t n = 0; n < width * part.size[Y]; n++) {
                const bool impossible =
                    !isfinite(values[n]) || (holds == POSITIVE_VALUES && values[n] <= 0);
                const double rate = holds == RATES ? fmin(values[n], DBL_MAX) : -1;
                const double score = holds != RATES && impossible ? INFINITY : rate;
                if (score > worst->score) {
                    const size_t row = j + n / width;
                    *worst = (worst_cell){
                        score, (double)(row * lv->split.cells[X] + part.first[X] + n % width)};
                }
            }
        }
    }
}

size_t fastest_cell(level *lv, cell_block cells)
{
    worst_cell worst = {-1, (double)(cells.first[Y] * lv->split.cells[X] + cells.first[X])};
    search(lv, cells, lv->states[1 - lv->current][MASS], RATES, &worst);
    return (size_t)worst.cell;
}

double level_rate_between(level *lv, double low, double high, failure *why)
{
    worst_cell worst = {0, 0};
    measure_state(lv, false);
    for (size_t j = lv->block.first[Y]; j < lv->block.first[Y] + lv->block.size[Y]; j++) {
        const double y = axis_centre(&lv->spec->grid.axes[Y], j);
        if (y >= low && y <= high) {
            search(lv, (cell_block){{lv->block.first[X], j}, {lv->block.size[X], 1}},
                   lv->states[1 - lv->current][MASS], RATES, &worst);
        }
    }
    team_maximum(lv->team, &worst.score, 1);
    return level_sound(lv, why) ? worst.score : 0;
}

bool report_breakdown(level *lv, failure *why)
{
    const case_spec *const spec = lv->spec;
    const double dt = spec->cfl / lv->now.rate;
    worst_cell worst = {-1, 0};
    if (!check_formulas(lv, why)) {
        return false;
    }
    for (int n = 0; n < STATE_FIELDS; n++) {
        const bool positive = (n == MASS || n == THERMAL) && spec->scheme != SCHEME_MUSCL;
        if (has_field(spec, n)) {
            search(lv, lv->block, buffer_of(lv, n), positive ? POSITIVE_VALUES : FINITE_VALUES,
                   &worst);
        }
    }
    measure_state(lv, false);
    search(lv, lv->block, lv->states[1 - lv->current][MASS], RATES, &worst);
    double score = worst.score;
    team_maximum(lv->team, &score, 1);
    double first = worst.score == score ? -worst.cell : -INFINITY;
    team_maximum(lv->team, &first, 1);

    const size_t cell = (size_t)-first;
    const phrase place =
        describe_place(&spec->grid, cell % lv->split.cells[X], cell / lv->split.cells[X]);
    const char *mend = spec->scheme == SCHEME_MUSCL
                           ? "try a smaller time.cfl, and check the forcing there"
                           : "try the scheme muscl, which takes jumps and dry land";
    mend = spec->fixed_dt > 0 ? "make time.dt smaller, or remove it" : mend;
    if (dt > 0) {
        return fail(why, RIPA_BREAKDOWN,
                    "the solution broke down at t = %.9g, after %lld steps: the time step "
                    "collapsed to %.3g in %s; %s",
                    lv->now.time, lv->now.steps, dt, place.chars, mend);
    }
    return fail(why, RIPA_BREAKDOWN,
                "the solution broke down at t = %.9g, after %lld steps: a value is not finite, or "
                "h or theta not positive, in %s; %s",
                lv->now.time, lv->now.steps, place.chars, mend);
}
