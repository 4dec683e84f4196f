/* Throughput on the standard grid. */
#include "cli/bench/bench.h"

#include <stdio.h>

void bench_rates(bench *b)
{
    for (int n = b->device.has_fp64 ? 0 : 3; n < 6 && all_well(b->why); n++) {
        const bench_case which = {FLOW_VARIED, (scheme_kind)(n % 3), n >= 3, b->size};
        runner r;
        if (runner_open(&r, b, which) && race(&r, 1, true, b->why)) {
            const char *const labels[] = {"rate", "copy limit", "share of the copy limit"};
            const double values[] = {r.rate / 1e6, r.copy_rate / 1e6, r.rate / r.copy_rate};
            for (size_t k = 0; k < COUNT_OF(labels); k++) {
                phrase name;
                snprintf(name.chars, sizeof name.chars, "%s, %s: %s", scheme_names[which.scheme],
                         which.single ? "single" : "double", labels[k]);
                report(b, name.chars, values[k], k < 2 ? "Mcells/s" : "",
                       k < 2 ? NO_TARGET : AT_LEAST, 0.3);
            }
        }
        runner_close(&r);
    }
}

void bench_features(bench *b)
{
    runner runners[3] = {0};
    for (flow_kind flow = FLOW_VARIED; flow <= FLOW_MOSTLY_DRY; flow++) {
        runner_open(&runners[flow], b, (bench_case){flow, SCHEME_MUSCL, false, b->size});
    }
    if (all_well(b->why) && race(runners, COUNT_OF(runners), false, b->why)) {
        report(b, "all physics: rate over the plain rate",
               runners[FLOW_FORCED].rate / runners[FLOW_VARIED].rate, "", AT_LEAST, 0.7);
        report(b, "three-quarters dry: rate over the wet rate",
               runners[FLOW_MOSTLY_DRY].rate / runners[FLOW_VARIED].rate, "", AT_LEAST, 2);
    }
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_close(&runners[n]);
    }
}
