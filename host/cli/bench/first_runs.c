/* The wait for the compiler: whole runs of a few steps, from an empty kernel cache. */
#include "cli/bench/bench.h"

#include "base/machine.h"
#include "base/scratch.h"
#include "output/folder.h"

#include <math.h>

enum { ROUNDS = 3, STARTS = 3 };

static const struct {
    const char *name;
    bench_case which;
} starts[STARTS] = {{"the very first run", {.size = 64}},
                    {"then a new kind of case", {.size = 64, .physics = all_physics}},
                    {"then a new size of grid", {.size = 600, .physics = all_physics}}};

static bool save_case(const char *path, bench_case which, failure *why)
{
    text json = {0};
    write_case(&json, which);
    const bool saved =
        json.failed ? out_of_memory(why) : save_file(path, json.chars, json.length, why);
    text_free(&json);
    return saved;
}

/* Lowers each of `seconds` to this round's. */
static void time_starts(const bench *b, const char *program, double seconds[STARTS])
{
    arena scratch = {0};
    failure *const why = b->why;
    const char *const folder = temporary_folder(&scratch, why);
    for (size_t n = 0; folder && n < STARTS && all_well(why); n++) {
        const file_path path = path_in(folder, "case.json");
        save_case(path.chars, starts[n].which, why);
        const char *const words[] = {"env",
                                     arena_format(&scratch, why, "POCL_CACHE_DIR=%s", folder),
                                     arena_format(&scratch, why, "CUDA_CACHE_PATH=%s", folder),
                                     arena_format(&scratch, why, "XDG_CACHE_HOME=%s", folder),
                                     program,
                                     "run",
                                     path.chars,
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
