#include "device/loading.h"

#include "base/machine.h"

#include <stdlib.h>

typedef struct {
    const loading *job;
    cell_block cells;
    size_t threads;
    double *values[MAX_LOADED];
    failure *failures;
} band_work;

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

bool load_cells(const real_store *store, const loading *job, cell_block cells, failure *why)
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
                write_cells(store, job->targets[k], w.cells, w.values[k], width);
            }
        }
    }
    free(storage);
    free(w.failures);
    return ok;
}
