/* Many small runs in one process, through the public interface, as in a notebook. */
#include "cli/bench/bench.h"

#include "base/machine.h"
#include "base/scratch.h"
#include "figures/figures.h"

#include <math.h>

enum { SIDE = 32, RUNS = 100, WARM_UPS = 10 };

static void run_small(const bench *b, const char *folder, int number, bool draws)
{
    static const char json[] =
        "{\"grid\": {\"x\": [0, 1], \"nx\": 32, \"y\": [0, 1], \"ny\": 32},"
        " \"bottom\": {\"array\": \"b\"}, \"initial\": {\"surface\": \"x/9\"},"
        " \"time\": {\"end\": 0.05}}";
    double bottom[SIDE * SIDE];
    for (int n = 0; n < SIDE * SIDE; n++) {
        bottom[n] = 0.6 * sin(n * n + number) - 0.4;
    }
    const ripa_array array = {.values = bottom,
                              .rank = 2,
                              .dimensions = (ripa_dimension[]){{.size = SIDE}, {.size = SIDE}}};
    ripa_case *made = NULL;
    ripa_status status = ripa_case_from_string(json, &made);
    status = status ? status : ripa_case_add_array(made, "b", &array);
    status =
        status ? status : ripa_case_set(made, draws ? "output.plot=true" : "output.plot=false");
    status =
        status ? status : ripa_run(made, folder, RIPA_START_OVERWRITE, b->options.device, NULL);
    if (status) {
        record_failure(b->why, status, "%s", ripa_last_error(NULL));
    }
    ripa_case_destroy(made);
}

/* The milliseconds of each. */
static double time_runs(const bench *b, const char *folder, int count, bool draws)
{
    const double start = seconds_now();
    for (int n = 0; n < count && all_well(b->why); n++) {
        run_small(b, folder, n, draws);
    }
    return 1000 * (seconds_now() - start) / count;
}

void bench_sweep(bench *b)
{
    arena scratch = {0};
    const char *const folder = temporary_folder(&scratch, b->why);
    time_runs(b, folder, WARM_UPS, false);
    const double before = present_memory_bytes();
    const double each = time_runs(b, folder, RUNS, false);
    const double kept = (present_memory_bytes() - before) / RUNS;
    report(b, "a small run from an array, with its ten steps", each, "ms", AT_MOST, 50);
    report(b, "growth of memory over 100 of them", kept / 1024, "KiB a run", AT_MOST, 4);
    if (can_draw()) {
        report(b, "the same run with its five figures", time_runs(b, folder, WARM_UPS, true), "ms",
               NO_TARGET, 0);
    }
    arena_free(&scratch);
}
