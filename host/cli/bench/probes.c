/* Measurements that need a process of their own: for its peak memory, its threads or its ranks. A
   probe prints a line of numbers, which the parent reads from a pipe. */
#include "cli/bench/bench.h"

#include "base/machine.h"
#include "base/scratch.h"
#include "output/recorder.h"

#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { RATE, PEAK_BYTES, SETUP_STEPS, SNAPSHOT_SECONDS, HELD_SECONDS, READINGS };

/* How long a snapshot holds up the stepping, and how long it takes to reach its file. */
static void time_snapshot(runner *r, double readings[READINGS], failure *why)
{
    arena scratch = {0};
    const char *const folder = temporary_folder(&scratch, why);
    if (!folder) {
        arena_free(&scratch);
        return;
    }
    recorder *files = NULL;
    const double start = seconds_now();
    if (recorder_open(&files, r->solver, folder, RIPA_START_NEW, why)) {
        readings[HELD_SECONDS] = seconds_now() - start;
        recorder_finish(files, why);
        readings[SNAPSHOT_SECONDS] = seconds_now() - start;
    }
    recorder_close(files);
    arena_free(&scratch);
}

/* The rate is that of set-ups. */
static void time_loading(const bench *b, const char *path, runner *r, double readings[READINGS])
{
    const double start = seconds_now();
    r->solver = case_from_file(&r->spec, path, NULL, 0, b->why)
                    ? solver_create(&r->spec, b->team, b->options, b->why)
                    : NULL;
    readings[RATE] = 1 / (seconds_now() - start);
    if (r->solver) {
        solver_advance(r->solver, r->spec.end, b->why);
    }
    readings[PEAK_BYTES] = peak_memory_bytes();
}

void run_probe(bench *b, const char *name)
{
    double readings[READINGS] = {0};
    runner r = {0};
    if (strchr(name, '/')) {
        time_loading(b, name, &r, readings);
    } else if (runner_open(&r, b, (bench_case){.size = b->size}) && race(&r, 1, NULL, b->why)) {
        readings[RATE] = r.rate;
        readings[SETUP_STEPS] = r.setup_seconds * r.rate / (double)grid_cells(&r.spec.grid);
        if (strcmp(name, "run") == 0) {
            solver_settle(r.solver);
            time_snapshot(&r, readings, b->why);
        }
        readings[PEAK_BYTES] = peak_memory_bytes();
        team_maximum(b->team, &readings[PEAK_BYTES], 1);
    }
    for (int n = 0; is_root(b->team) && all_well(b->why) && n < READINGS; n++) {
        printf("%.17g%c", readings[n], n + 1 < READINGS ? ' ' : '\n');
    }
    runner_close(&r);
}

bool run_child(const char *const *words, char *output, size_t room)
{
    int ends[2];
    posix_spawn_file_actions_t actions;
    if (pipe(ends) != 0) {
        return false;
    }
    pid_t child = 0;
    bool ok = posix_spawn_file_actions_init(&actions) == 0;
    if (ok) {
        ok = posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO) == 0 &&
             posix_spawnp(&child, words[0], &actions, NULL, (char *const *)words, environ) == 0;
        posix_spawn_file_actions_destroy(&actions);
    }
    close(ends[1]);
    memset(output, 0, room);
    for (ssize_t used = 0, count = 1; ok && count > 0; used += count) {
        count = read(ends[0], output + used, room - 1 - (size_t)used);
    }
    close(ends[0]);
    int status = 0;
    return ok && waitpid(child, &status, 0) == child && status == 0;
}

static bool read_from(const char *const *words, double readings[READINGS])
{
    char line[512] = "";
    const bool ran = run_child(words, line, sizeof line);
    char *next = line;
    for (int n = 0; n < READINGS; n++) {
        readings[n] = strtod(next, &next);
    }
    return ran && readings[RATE] > 0;
}

/* With 0 threads the probe uses as many as this process. */
static bool probe(const bench *b, const char *name, size_t size, int threads, int ranks,
                  double readings[READINGS])
{
    char numbers[4][48];
    snprintf(numbers[0], sizeof numbers[0], "POCL_MAX_PTHREAD_COUNT=%zu",
             threads ? (size_t)threads : b->device.compute_units);
    snprintf(numbers[1], sizeof numbers[1], "POCL_CPU_MAX_CU_COUNT=%zu",
             threads ? (size_t)threads : b->device.compute_units);
    snprintf(numbers[2], sizeof numbers[2], "--size=%zu", size);
    snprintf(numbers[3], sizeof numbers[3], "--device=%d", b->device.number);
    const char *const launcher[] = {"OMPI_ALLOW_RUN_AS_ROOT=1",
                                    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                                    "OMPI_MCA_rmaps_base_oversubscribe=1",
                                    "mpirun",
                                    "-n",
                                    "2"};
    const char *const rest[] = {b->given->program,
                                "bench",
                                "--probe",
                                name,
                                numbers[2],
                                numbers[3],
                                b->options.tiles.shape ? "--shape" : NULL,
                                last_value(b->given, "--shape")};
    const char *words[4 + COUNT_OF(launcher) + COUNT_OF(rest)] = {"env", numbers[0], numbers[1]};
    memcpy(words + 3, launcher, sizeof launcher);
    memcpy(words + 3 + (ranks > 1 ? COUNT_OF(launcher) : 0), rest, sizeof rest);
    words[3 + (ranks > 1 ? COUNT_OF(launcher) : 0) + COUNT_OF(rest)] = NULL;
    return read_from(words, readings);
}

bool probe_loading(const bench *b, const char *path, double *seconds, double *peak_bytes)
{
    double readings[READINGS] = {0};
    const bool ran = probe(b, path, b->size, 0, 1, readings);
    *seconds = 1 / readings[RATE];
    *peak_bytes = readings[PEAK_BYTES];
    return ran;
}

static phrase at_size(size_t size, const char *what)
{
    phrase name;
    snprintf(name.chars, sizeof name.chars, "at %zu: %s", size, what);
    return name;
}

void bench_sizes(bench *b)
{
    double slowest = INFINITY;
    double fastest = 0;
    for (size_t size = b->size / 2; size <= 4 * b->size; size *= 2) {
        double readings[READINGS];
        if (!fits_device(b, size) || !probe(b, "rate", size, 0, 1, readings)) {
            report_skipped(b, at_size(size, "rate").chars, "too large for the device");
            continue;
        }
        slowest = fmin(slowest, readings[RATE]);
        fastest = fmax(fastest, readings[RATE]);
        report(b, at_size(size, "rate").chars, readings[RATE] / 1e6, "Mcells/s", NO_TARGET, 0);
        if (size == 4 * b->size && !b->device.is_gpu) {
            report(b, at_size(size, "peak memory").chars,
                   readings[PEAK_BYTES] / (double)(size * size), "bytes a cell", AT_MOST, 90);
        }
    }
    report(b, "slowest size over the fastest", slowest / fastest, "", AT_LEAST, 0.8);
}

void bench_whole_run(bench *b)
{
    const size_t size = 2 * b->size;
    double readings[READINGS];
    /* The small probe warms the kernel cache. */
    if (!fits_device(b, size) || !probe(b, "rate", 32, 0, 1, readings) ||
        !probe(b, "run", size, 0, 1, readings)) {
        report_skipped(b, at_size(size, "a whole run").chars, "too large for the device or TMPDIR");
        return;
    }
    report(b, at_size(size, "set-up").chars, readings[SETUP_STEPS], "steps", AT_MOST, 30);
    report(b, at_size(size, "a snapshot").chars, readings[SNAPSHOT_SECONDS], "s", NO_TARGET, 0);
    report(b, at_size(size, "share of it that overlaps stepping").chars,
           1 - readings[HELD_SECONDS] / readings[SNAPSHOT_SECONDS], "", NO_TARGET, 0);
    if (!b->device.is_gpu) {
        report(b, at_size(size, "peak memory, with output").chars,
               readings[PEAK_BYTES] / (double)(size * size), "bytes a cell", AT_MOST, 110);
    }
}

/* Keeps the readings of the faster of this probe and the earlier ones. */
static bool probe_again(const bench *b, int threads, int ranks, double best[READINGS])
{
    double readings[READINGS];
    const bool ran = probe(b, "rate", b->size, threads, ranks, readings);
    if (ran && readings[RATE] > best[RATE]) {
        memcpy(best, readings, sizeof readings);
    }
    return ran;
}

void bench_parallel(bench *b)
{
    double one[READINGS] = {0};
    double two[READINGS] = {0};
    double ranks[READINGS] = {0};
    bool has_threads = !b->device.is_gpu && usable_cores() >= 2;
    bool has_ranks = RIPA_WITH_MPI;
    for (int round = 0; round < 2 && has_threads; round++) {
        has_threads = probe_again(b, 1, 1, one) && probe_again(b, 2, 1, two);
        has_ranks = has_ranks && probe_again(b, 1, 2, ranks);
    }
    if (!has_threads) {
        report_skipped(b, "threads and ranks", "they need a CPU device with two cores");
        return;
    }
    report(b, "two threads over one", two[RATE] / one[RATE], "", AT_LEAST, 1.8);
    if (!has_ranks) {
        report_skipped(b, "two ranks", "they need a build with MPI, and mpirun");
        return;
    }
    const double whole = (2 * FIRST_TRACER + 1) * sizeof(double) * (double)(b->size * b->size);
    report(b, "two ranks of one thread over two threads", ranks[RATE] / two[RATE], "", AT_LEAST,
           0.85);
    report(b, "one process: peak memory beyond the state", (two[PEAK_BYTES] - whole) / 0x1p20,
           "MiB", NO_TARGET, 0);
    report(b, "each of two ranks: the same beyond its share",
           (ranks[PEAK_BYTES] - whole / 2) / 0x1p20, "MiB", NO_TARGET, 0);
}
