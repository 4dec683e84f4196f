/* The wait for the compiler: whole runs of a few steps, from an empty kernel cache. */
#include "cli/bench/bench.h"

#include "base/machine.h"
#include "base/scratch.h"

#include <math.h>

enum { ROUNDS = 3, STARTS = 3 };

static const struct {
    const char *name;
    bench_case which;
} starts[STARTS] = {{"the very first run", {.size = 64}},
                    {"then a new kind of case", {.size = 64, .physics = all_physics}},
                    {"then a new size of grid", {.size = 600, .physics = all_physics}}};

static const char *save_case(const char *folder, bench_case which, arena *owner, failure *why)
{
    text json = {0};
    write_case(&json, which);
    const char *const path = arena_format(owner, why, "%s/case.json", folder);
    FILE *const file = path && !json.failed ? fopen(path, "w") : NULL;
    const bool put = file && fputs(json.chars, file) >= 0;
    text_free(&json);
    if (!file || !close_written(file) || !put) {
        record_failure(why, RIPA_WRITE_FAILED, "cannot write to %s", folder);
    }
    return path;
}

/* Lowers each of `seconds` to this round's. */
static void time_starts(const bench *b, const char *program, double seconds[STARTS])
{
    arena scratch = {0};
    failure *const why = b->why;
    const char *const folder = temporary_folder(&scratch, why);
    for (size_t n = 0; folder && n < STARTS && all_well(why); n++) {
        const char *const words[] = {"env",
                                     arena_format(&scratch, why, "POCL_CACHE_DIR=%s", folder),
                                     arena_format(&scratch, why, "CUDA_CACHE_PATH=%s", folder),
                                     arena_format(&scratch, why, "XDG_CACHE_HOME=%s", folder),
                                     program,
                                     "run",
                                     save_case(folder, starts[n].which, &scratch, why),
                                     "-o",
                                     arena_format(&scratch, why, "%s/%zu", folder, n),
                                     "--device",
                                     b->options.device,
                                     "--set=time.end=0.002",
                                     "--set=output.plot=false",
                                     "--quiet",
                                     NULL};
        char printed[4096];
        const double start = seconds_now();
        if (all_well(why) && !run_child(words, printed, sizeof printed)) {
            (void)refuse(why, "%s could not run a case; --against takes the path of a ripa command",
                         program);
        }
        seconds[n] = fmin(seconds[n], seconds_now() - start);
    }
    arena_free(&scratch);
}

void bench_first_runs(bench *b)
{
    const char *const other = last_value(b->given, "--against");
    double own[STARTS] = {INFINITY, INFINITY, INFINITY};
    double others[STARTS] = {INFINITY, INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        time_starts(b, b->given->program, own);
        if (other) {
            time_starts(b, other, others);
        }
    }
    for (size_t n = 0; n < STARTS; n++) {
        report(b, starts[n].name, own[n], "s", NO_TARGET, 0);
        if (other) {
            phrase name;
            snprintf(name.chars, sizeof name.chars, "%s, over the other program's", starts[n].name);
            report(b, name.chars, own[n] / others[n], "", AT_MOST, 0.5);
        }
    }
}
