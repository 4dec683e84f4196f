/* From a case's fields to the device, on all cores. */
#include "solver/parts.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    const loading *job;
    cell_block cells;
    size_t threads;
    double *values[MAX_LOADED];
    failure *failures;
} band_work;

size_t loading_threads(const solver *s)
{
    const size_t cores = s->device.info.is_gpu
                             ? larger(usable_cores() / (size_t)s->crew->node_size, 1)
                             : s->device.info.compute_units;
    return smaller(smaller(cores, MAX_WORKERS),
                   divide_up(s->block.size[X] * s->block.size[Y], 1 << 15));
}

static void sample_share(void *context, size_t thread)
{
    const band_work *const w = context;
    const size_t width = w->cells.size[X];
    const size_t runs_in_row = divide_up(width, SAMPLER_RUN);
    const size_t runs = runs_in_row * w->cells.size[Y];
    for (size_t n = thread * runs / w->threads; n < (thread + 1) * runs / w->threads; n++) {
        const size_t i = n % runs_in_row * SAMPLER_RUN;
        const size_t j = n / runs_in_row;
        const sampling where = {.set = w->job->samplers,
                                .thread = thread,
                                .time = w->job->time,
                                .run = {w->cells.first[X] + i, smaller(SAMPLER_RUN, width - i),
                                        w->cells.first[Y] + j, -1}};
        double *values[MAX_LOADED];
        for (size_t k = 0; k < w->job->count; k++) {
            values[k] = w->values[k] + j * width + i;
        }
        if (!w->job->sample(w->job->context, &where, values, &w->failures[thread])) {
            return;
        }
    }
}

bool load_cells(solver *s, const loading *job, cell_block cells, failure *why)
{
    const size_t width = cells.size[X];
    const size_t rows = smaller(rows_per_band(width), cells.size[Y]);
    band_work w = {.job = job, .cells = cells, .threads = samplers_threads(job->samplers)};
    double *const storage = malloc(job->count * rows * width * sizeof *storage);
    w.failures = calloc(w.threads, sizeof *w.failures);
    for (size_t k = 0; storage && k < job->count; k++) {
        w.values[k] = storage + k * rows * width;
    }
    bool ok = (storage && w.failures) || out_of_memory(why);
    for (size_t done = 0; ok && done < cells.size[Y]; done += rows) {
        w.cells.first[Y] = cells.first[Y] + done;
        w.cells.size[Y] = smaller(rows, cells.size[Y] - done);
        run_workers(w.threads, sample_share, &w);
        for (const failure *f = w.failures; ok && f < w.failures + w.threads; f++) {
            ok = all_well(f) || fail(why, f->status, "%s", f->message);
        }
        for (size_t k = 0; ok && k < job->count; k++) {
            if (job->targets[k]) {
                write_cells(s, job->targets[k], w.cells, w.values[k], width);
            }
        }
    }
    free(storage);
    free(w.failures);
    return ok;
}

bool check_values(const case_spec *spec, const char *key, cell_run run, const double *values,
                  value_rule rule, failure *why)
{
    const double largest = spec->single ? FLT_MAX : DBL_MAX;
    const double least[] = {[ANY_FINITE] = -largest,
                            [FINITE_NOT_NEGATIVE] = 0,
                            [FINITE_POSITIVE] = spec->single ? FLT_MIN : DBL_MIN};
    for (size_t n = 0; n < run.count; n++) {
        if (values[n] >= least[rule] && values[n] <= largest) {
            continue;
        }
        const phrase place = describe_place(&spec->grid, run.first + n, run.row);
        if (!(fabs(values[n]) <= largest)) {
            return refuse(why,
                          "%s: is not finite in %s; look there for a division by zero, a root or "
                          "logarithm of a negative number, or an overflow",
                          key, place.chars);
        }
        return refuse(why, "%s: is %g in %s; make it %s everywhere", key, values[n], place.chars,
                      rule == FINITE_POSITIVE ? "positive" : "positive or zero");
    }
    return true;
}
