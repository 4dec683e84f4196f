/* What tracers and formulas of the state cost. */
#include "cli/bench/bench.h"

#include <stdio.h>

#define DYE(name, wave) "\"" name "\": {\"initial\": \"sin(" wave ")\"}"

static void report_ratio(bench *b, const char *name, bench_case over, bench_case under,
                         double target)
{
    runner runners[2] = {0};
    over.size = under.size = b->size;
    runner_open(&runners[0], b, over);
    runner_open(&runners[1], b, under);
    if (all_well(b->why) && race(runners, COUNT_OF(runners), NULL, b->why)) {
        report(b, name, runners[0].rate / runners[1].rate, "", AT_LEAST, target);
    }
    runner_close(&runners[0]);
    runner_close(&runners[1]);
}

void bench_formulas(bench *b)
{
    static const struct {
        const char *name, *built_in, *formula;
    } terms[] = {{"linear drag", "\"linear_drag\": 0.1",
                  "\"tendencies\": {\"u\": \"-0.1*u\", \"v\": \"-0.1*v\"}"},
                 {"quadratic drag", "\"quadratic_drag\": 0.1",
                  "\"tendencies\": {\"u\": \"-0.1*speed*u/h\", \"v\": \"-0.1*speed*v/h\"}"},
                 {"heating", "\"heating\": \"0.01*cos(x)\"",
                  "\"tendencies\": {\"theta\": \"0.01*cos(x)/h\"}"},
                 {"relaxation", "\"relaxation\": {\"theta\": \"1 - 0.1*y\", \"time\": 10}",
                  "\"tendencies\": {\"theta\": \"(1 - 0.1*y - theta)/10\"}"}};
    report_ratio(b, "one tracer: rate over the plain rate",
                 (bench_case){.tracers = DYE("a1", "5*x + 2*y")}, (bench_case){0}, 0.7);
    report_ratio(b, "four tracers: rate over the plain rate",
                 (bench_case){.tracers = DYE("a1", "5*x + 2*y") "," DYE("a2", "3*x - 4*y") "," DYE(
                                  "a3", "x + 6*y") "," DYE("a4", "7*x - y")},
                 (bench_case){0}, 0.45);
    for (size_t n = 0; n < COUNT_OF(terms); n++) {
        phrase name;
        snprintf(name.chars, sizeof name.chars, "%s as a formula: rate over the built-in term's",
                 terms[n].name);
        report_ratio(b, name.chars, (bench_case){.physics = terms[n].formula},
                     (bench_case){.physics = terms[n].built_in}, 0.85);
    }
}
