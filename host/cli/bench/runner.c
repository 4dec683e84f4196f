/* The benchmark's cases, and how they are timed. */
#include "cli/bench/bench.h"

#include "base/machine.h"

#include <math.h>

/* No two neighbouring cells agree in any field, so no shortcut for uniform water applies. */
#define VARIED_BOTTOM "0.1*sin(3*x + 1)*cos(2*y + 0.5) - 1"
#define VARIED_WATER                                                                             \
    "\"initial\": {\"surface\": \"0.05*sin(4*x + 3*y)\", \"theta\": \"1 + 0.1*cos(2*x - 5*y)\"," \
    "\"u\": \"0.1*cos(x + 2*y)\", \"v\": \"0.1*sin(3*x - y)\"}, \"time\": {\"end\": 1000}"

static const char *const flows[] = {
    [FLOW_VARIED] = "\"bottom\": \"" VARIED_BOTTOM "\", " VARIED_WATER,
    [FLOW_FORCED] = "\"bottom\": \"" VARIED_BOTTOM "\", " VARIED_WATER
                    ", \"physics\": {\"coriolis\": \"1 + 0.2*y\", \"manning\": 0.02,"
                    "\"wind_stress\": {\"x\": \"0.01*cos(pi*y)*cos(t)\", \"y\": 0.002}, "
                    "\"relaxation\": {\"theta\": \"1 - 0.1*y\", \"time\": 10}}",
    [FLOW_MOSTLY_DRY] = "\"bottom\": \"" VARIED_BOTTOM " + (x^2 + y^2)*pi\", " VARIED_WATER,
    [FLOW_DAM_BREAK] = "\"initial\": {\"h\": \"x^2 + y^2 < 0.25 ? 2 : 1\", \"sampling\": "
                       "\"average\"}, \"time\": {\"end\": 0.15}",
};

bool runner_open(runner *r, const bench *b, bench_case which)
{
    *r = (runner){0};
    text json = {0};
    text_format(&json,
                "{\"grid\": {\"x\": [-1, 1], \"nx\": %zu, \"y\": [-1, 1], \"ny\": %zu}, "
                "\"gravity\": 1, \"scheme\": {\"name\": \"%s\"}, \"precision\": \"%s\", %s}",
                which.size, which.size, scheme_names[which.scheme],
                which.single ? "single" : "double", flows[which.flow]);
    const double start = seconds_now();
    if (all_well(b->why) &&
        (json.failed ? out_of_memory(b->why) : case_from_string(&r->spec, json.chars, b->why))) {
        r->solver = solver_create(&r->spec, b->crew, b->options, b->why);
    }
    r->setup_seconds = seconds_now() - start;
    text_free(&json);
    return r->solver != NULL;
}

void runner_close(runner *r)
{
    solver_destroy(r->solver);
    case_free(&r->spec);
    r->solver = NULL;
}

bool fits_device(const bench *b, size_t size)
{
    const double field = (double)size * (double)size * sizeof(double);
    return 10 * field < (double)b->device.memory && 1.05 * field < (double)b->device.largest_buffer;
}

double run_steps(runner *r, double steps, failure *why)
{
    solver *const s = r->solver;
    const double pause = s->now.time + (steps - 0.5) * solver_next_dt(s);
    const long long first = s->now.steps;
    const double start = seconds_now();
    for (int stop = STOP_NONE;
         stop == STOP_NONE && solver_step_batch(s, r->spec.end, pause, &stop, why);) {
    }
    return (double)(s->now.steps - first) * (double)grid_cells(&r->spec.grid) /
           (seconds_now() - start);
}

bool race(runner *runners, size_t count, bool with_copy_limit, failure *why)
{
    enum { ROUNDS = 6 };
    for (int round = 0; round < ROUNDS; round++) {
        for (runner *r = runners; r < runners + count && all_well(why); r++) {
            /* Ranks must take the same steps, so their number cannot follow a clock. */
            const double cells = (double)grid_cells(&r->spec.grid);
            const double steps =
                fmin(ceil((r->solver->device.info.is_gpu ? 2e8 : 2.5e7) / cells), 100);
            r->rate = fmax(r->rate, run_steps(r, steps, why));
            if (with_copy_limit) {
                r->copy_rate =
                    fmax(r->copy_rate, steps * cells / time_copy_limit(r->solver, (int)steps));
                solver_restart(r->solver, why);
            }
        }
    }
    return all_well(why);
}
