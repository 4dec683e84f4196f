/* Throughput on the standard grid. */
#include "cli/bench/bench.h"

#include <stdio.h>

/* The three schemes take turns, and all are held to the best copy limit seen beside any. */
static void bench_precision(bench *b, bool single)
{
    const char *const precision = single ? "single" : "double";
    runner runners[3] = {0};
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_open(&runners[n], b, (bench_case){FLOW_VARIED, (scheme_kind)n, single, b->size});
    }
    double limit = 0;
    if (all_well(b->why) && race(runners, COUNT_OF(runners), &limit, b->why)) {
        phrase name;
        snprintf(name.chars, sizeof name.chars, "%s: copy limit", precision);
        report(b, name.chars, limit / 1e6, "Mcells/s", NO_TARGET, 0);
        for (size_t n = 0; n < COUNT_OF(runners); n++) {
            snprintf(name.chars, sizeof name.chars, "%s, %s: rate", scheme_names[n], precision);
            report(b, name.chars, runners[n].rate / 1e6, "Mcells/s", NO_TARGET, 0);
            snprintf(name.chars, sizeof name.chars, "%s, %s: share of the copy limit",
                     scheme_names[n], precision);
            report(b, name.chars, runners[n].rate / limit, "", AT_LEAST, 0.3);
        }
    }
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_close(&runners[n]);
    }
}

void bench_rates(bench *b)
{
    if (b->device.has_fp64) {
        bench_precision(b, false);
    }
    bench_precision(b, true);
}

void bench_features(bench *b)
{
    runner runners[3] = {0};
    for (flow_kind flow = FLOW_VARIED; flow <= FLOW_MOSTLY_DRY; flow++) {
        runner_open(&runners[flow], b, (bench_case){flow, SCHEME_MUSCL, false, b->size});
    }
    if (all_well(b->why) && race(runners, COUNT_OF(runners), NULL, b->why)) {
        report(b, "all physics: rate over the plain rate",
               runners[FLOW_FORCED].rate / runners[FLOW_VARIED].rate, "", AT_LEAST, 0.7);
        report(b, "three-quarters dry: rate over the wet rate",
               runners[FLOW_MOSTLY_DRY].rate / runners[FLOW_VARIED].rate, "", AT_LEAST, 2);
    }
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_close(&runners[n]);
    }
}
