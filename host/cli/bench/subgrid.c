/* What subgrid terrain costs: to step, and to make its tables. */
#include "cli/bench/bench.h"

#include <stdio.h>

/* Beside the same case on plain cells. Over the rough pixels every face is a shore. */
static void bench_terrain(bench *b, const char *name, flow_kind flow)
{
    for (int single = 0; single < 2; single++) {
        bench_case which = {
            .flow = flow, .single = single, .size = b->size / 2, .physics = "\"manning\": 0.02"};
        runner runners[2] = {0};
        runner_open(&runners[0], b, which);
        which.subgrid = 4;
        runner_open(&runners[1], b, which);
        if (all_well(b->why) && race(runners, COUNT_OF(runners), NULL, b->why)) {
            phrase words;
            snprintf(words.chars, sizeof words.chars, "subgrid, %s, %s: rate over plain cells'",
                     name, single ? "single" : "double");
            report(b, words.chars, runners[1].rate / runners[0].rate, "", AT_LEAST, 0.4);
        }
        runner_close(&runners[0]);
        runner_close(&runners[1]);
    }
}

void bench_subgrid(bench *b)
{
    bench_terrain(b, "open water", FLOW_VARIED);
    bench_terrain(b, "rough shallows", FLOW_SHALLOWS);
    double seconds = 0;
    double bytes = 0;
    if (!measure_survey(b, &seconds, &bytes)) {
        report_skipped(b, "subgrid: tables", "it needs more memory, or room in TMPDIR");
        return;
    }
    report(b, "subgrid: set-up from 100 million pixels", seconds, "s", AT_MOST, 60);
    report(b, "subgrid: its peak memory", bytes / 1e6, "MB", AT_MOST, 1000);
}
