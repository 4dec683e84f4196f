/* Throughput on the standard grid. */
#include "cli/bench/bench.h"

#include <stdio.h>

/* The three schemes take turns, and all are held to the best copy limit seen beside any. */
static void bench_precision(bench *b, bool single)
{
    const char *const precision = single ? "single" : "double";
    runner runners[3] = {0};
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_open(&runners[n], b,
                    (bench_case){.scheme = (scheme_kind)n, .single = single, .size = b->size});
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

const char all_physics[] = "\"coriolis\": \"1 + 0.2*y\", \"manning\": 0.02,"
                           "\"wind_stress\": {\"x\": \"0.01*cos(pi*y)*cos(t)\", \"y\": 0.002},"
                           "\"relaxation\": {\"theta\": \"1 - 0.1*y\", \"time\": 10}";

void bench_features(bench *b)
{
    enum { PLAIN, UNIFORM, FORCED, MOSTLY_DRY, SMALL_WAVE, CASES };
    runner runners[CASES] = {0};
    runner_open(&runners[PLAIN], b, (bench_case){.size = b->size});
    runner_open(&runners[UNIFORM], b, (bench_case){.uniform_theta = true, .size = b->size});
    runner_open(&runners[FORCED], b, (bench_case){.size = b->size, .physics = all_physics});
    runner_open(&runners[MOSTLY_DRY], b, (bench_case){.flow = FLOW_MOSTLY_DRY, .size = b->size});
    runner_open(&runners[SMALL_WAVE], b,
                (bench_case){.flow = FLOW_SMALL_WAVE, .uniform_theta = true, .size = b->size});
    if (all_well(b->why) && race(runners, COUNT_OF(runners), NULL, b->why)) {
        report(b, "uniform theta: rate over the plain rate",
               runners[UNIFORM].rate / runners[PLAIN].rate, "", AT_LEAST, 1.25);
        report(b, "all physics: rate over the plain rate",
               runners[FORCED].rate / runners[PLAIN].rate, "", AT_LEAST, 0.7);
        report(b, "three-quarters dry: rate over the wet rate",
               runners[MOSTLY_DRY].rate / runners[PLAIN].rate, "", AT_LEAST, 2);
        report(b, "small wave in a still sea: rate over a busy sea's",
               runners[SMALL_WAVE].rate / runners[UNIFORM].rate, "", AT_LEAST, 3);
    }
    for (size_t n = 0; n < COUNT_OF(runners); n++) {
        runner_close(&runners[n]);
    }
}

/* Each beside a plane with the same terms. */
void bench_sphere(bench *b)
{
    static const struct {
        const char *name, *on_plane, *on_sphere;
    } pairs[] = {{"with rotation", "\"coriolis\": \"sin(y)\"", "\"rotation\": 0.5"},
                 {"without rotation", NULL, "\"rotation\": 0"}};
    for (size_t n = 0; n < 2 * COUNT_OF(pairs); n++) {
        const bool single = n % 2;
        runner runners[2] = {0};
        runner_open(
            &runners[0], b,
            (bench_case){.single = single, .size = b->size, .physics = pairs[n / 2].on_plane});
        runner_open(&runners[1], b,
                    (bench_case){.single = single,
                                 .on_sphere = true,
                                 .size = b->size,
                                 .physics = pairs[n / 2].on_sphere});
        if (all_well(b->why) && race(runners, COUNT_OF(runners), NULL, b->why)) {
            phrase name;
            snprintf(name.chars, sizeof name.chars, "sphere %s, %s: rate over the plane's",
                     pairs[n / 2].name, single ? "single" : "double");
            report(b, name.chars, runners[1].rate / runners[0].rate, "", AT_LEAST, 0.85);
        }
        runner_close(&runners[0]);
        runner_close(&runners[1]);
    }
}
