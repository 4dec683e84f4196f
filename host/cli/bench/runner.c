/* The benchmark's cases, and how they are timed. */
#include "cli/bench/bench.h"

#include "base/machine.h"

#include <math.h>

/* No two neighbouring cells agree in any field, so no shortcut for uniform water applies. */
static const char varied_bottom[] = "0.1*sin(3*x + 1)*cos(2*y + 0.5) - 1";
static const char varied_water[] = "\"surface\": \"0.05*sin(4*x + 3*y)\", \"u\": \"0.1*cos(x + "
                                   "2*y)\", \"v\": \"0.1*sin(3*x - y)\"";
static const char small_wave[] = "\"surface\": \"0.05*cos(20*x)*(x^2 + y^2 < 0.0625)\"";
static const char varied_theta[] = ", \"theta\": \"1 + 0.1*cos(2*x - 5*y)\"";
static const char square[] = "\"x\": [-1, 1], \"y\": [-1, 1]";
static const char unit_sphere[] =
    "\"geometry\": \"sphere\", \"radius\": 1, \"lon\": [-57.3, 57.3], \"lat\": [-57.3, 57.3]";
static const char dam[] = "\"h\": \"x^2 + y^2 < 0.25 ? 2 : 1\", \"sampling\": \"average\"";

/* On the unit sphere x and y are radians. The formulas have those letters nowhere else. */
static void add_formulas(text *json, bench_case which, const char *formulas)
{
    for (const char *c = formulas; *c; c++) {
        if (which.on_sphere && (*c == 'x' || *c == 'y')) {
            text_format(json, "%s*pi/180", *c == 'x' ? "lon" : "lat");
        } else {
            text_append(json, c, 1);
        }
    }
}

void write_case(text *json, bench_case which)
{
    text_format(json, "{\"grid\": {%s, \"nx\": %zu, \"ny\": %zu, \"subgrid\": %zu},",
                which.on_sphere ? unit_sphere : square, which.size, which.size,
                larger(which.subgrid, 1));
    text_format(json, "\"gravity\": 1, \"scheme\": {\"name\": \"%s\"}, \"precision\": \"%s\",",
                scheme_names[which.scheme], which.single ? "single" : "double");
    if (which.flow == FLOW_DAM_BREAK) {
        text_format(json, "\"initial\": {%s}, \"time\": {\"end\": 0.15}}", dam);
        return;
    }
    if (which.physics) {
        text_format(json, "\"physics\": {%s},", which.physics);
    }
    if (which.tracers) {
        text_format(json, "\"tracers\": {%s},", which.tracers);
    }
    const char *const land[] = {[FLOW_VARIED] = "",
                                [FLOW_MOSTLY_DRY] = " + (x^2 + y^2)*pi",
                                [FLOW_ISLANDS] = " + 1.3*sin(9*x)*cos(7*y)",
                                [FLOW_SHALLOWS] = " + 0.7 + 0.4*sin(1201*x + 300*y)*cos(997*y)",
                                [FLOW_SMALL_WAVE] = ""};
    text_format(json, "\"bottom\": %s\"", which.bottom_layer ? "[" : "");
    add_formulas(json, which, varied_bottom);
    add_formulas(json, which, land[which.flow]);
    text_format(json, which.bottom_layer ? "\", %s]" : "\"%s",
                which.bottom_layer ? which.bottom_layer : "");
    text_format(json, ", \"initial\": {");
    add_formulas(json, which, which.flow == FLOW_SMALL_WAVE ? small_wave : varied_water);
    add_formulas(json, which, which.uniform_theta ? "" : varied_theta);
    text_format(json, "}, \"time\": {\"end\": 1000}}");
}

bool runner_open(runner *r, const bench *b, bench_case which)
{
    *r = (runner){0};
    text json = {0};
    write_case(&json, which);
    const double start = seconds_now();
    if (all_well(b->why) &&
        (json.failed ? out_of_memory(b->why) : case_from_string(&r->spec, json.chars, b->why))) {
        r->solver = solver_create(&r->spec, b->team, b->options, b->why);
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
    const double pause = solver_time(s) + (steps - 0.5) * solver_next_dt(s);
    const long long first = solver_steps(s);
    const double start = seconds_now();
    for (int stop = STOP_NONE;
         stop == STOP_NONE && solver_step_batch(s, r->spec.end, pause, &stop, why);) {
    }
    return (double)(solver_steps(s) - first) * (double)grid_cells(&r->spec.grid) /
           (seconds_now() - start);
}

bool race(runner *runners, size_t count, double *copy_rate, failure *why)
{
    const int rounds = count > 1 ? 8 : 4;
    for (int round = 0; round < rounds; round++) {
        for (runner *r = runners; r < runners + count && all_well(why); r++) {
            /* Ranks must take the same steps, so their number cannot follow a clock. */
            const double cells = (double)grid_cells(&r->spec.grid);
            const double steps =
                fmin(ceil((solver_device(r->solver)->is_gpu ? 2e8 : 1.6e7) / cells), 100);
            r->rate = fmax(r->rate, run_steps(r, steps, why));
            if (copy_rate) {
                *copy_rate =
                    fmax(*copy_rate, steps * cells / time_copy_limit(r->solver, (int)steps));
            }
        }
    }
    return all_well(why);
}
