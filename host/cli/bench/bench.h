/* `ripa bench`. docs/performance.md gives the method of each figure. */
#ifndef RIPA_BENCH_H
#define RIPA_BENCH_H

#include "cli/cli.h"

#include <cjson/cJSON.h>
#include <stdio.h>

typedef struct {
    const arguments *given;
    const team *team;
    solver_options options;
    device_info device;
    size_t size;    /* cells along each side of the standard grid */
    cJSON *results; /* NULL unless they are wanted as JSON */
    failure *why;
} bench;

/* clang-format off */
#define OPTION_SIZE {"--size", "N", "cells along a side of the standard grid; by default 2048"}
/* clang-format on */

typedef enum { NO_TARGET, AT_LEAST, AT_MOST } target_kind;

/* Reads --size, --device and --shape. */
bool open_bench(bench *b);

void report(bench *b, const char *name, double value, const char *unit, target_kind kind,
            double target);
void report_skipped(bench *b, const char *name, const char *reason);

typedef enum {
    FLOW_VARIED,
    FLOW_MOSTLY_DRY,
    FLOW_ISLANDS,
    FLOW_SHALLOWS,
    FLOW_SMALL_WAVE,
    FLOW_DAM_BREAK
} flow_kind;

typedef struct {
    flow_kind flow;
    scheme_kind scheme;
    bool single, on_sphere, uniform_theta;
    size_t size, subgrid;
    const char *physics;      /* its keys in JSON, or NULL */
    const char *tracers;      /* likewise */
    const char *bottom_layer; /* likewise */
} bench_case;                 /* by default the plain one: varied water, `muscl`, double */

/* A case under test, and its best rate in cell updates a second. It must not move while open. */
typedef struct {
    case_spec spec;
    solver *solver;
    double setup_seconds, rate;
} runner;

void write_case(text *json, bench_case which);
bool runner_open(runner *r, const bench *b, bench_case which);
void runner_close(runner *r);
bool fits_device(const bench *b, size_t size);

/* Takes about `steps` steps, and returns their rate. */
double run_steps(runner *r, double steps, failure *why);

/* Times the runners in turns, so that a noisy machine slows them alike. Unless it is NULL,
   `copy_rate` is raised to the best copy limit seen beside any. */
bool race(runner *runners, size_t count, double *copy_rate, failure *why);

extern const char all_physics[];

/* False if anything written to it was lost. */
bool close_written(FILE *file);

/* Each of these measures one part of the table. */
void bench_rates(bench *b);
void bench_features(bench *b);
void bench_formulas(bench *b);
void bench_sphere(bench *b);
void bench_weather(bench *b);
void bench_town(bench *b);
void bench_subgrid(bench *b);
void bench_accuracy(bench *b);
void bench_sizes(bench *b);
void bench_whole_run(bench *b);
void bench_sweep(bench *b);
void bench_parallel(bench *b);
void bench_files(bench *b);
void bench_first_runs(bench *b);

/* The set-up of subgrid terrain from a NetCDF file of 10000 x 10000 pixels, 8 along a cell. */
bool measure_survey(bench *b, double *seconds, double *bytes);

/* What needs a process of its own: the parts above start `ripa bench --probe NAME`. */
void run_probe(bench *b, const char *name);

/* Runs a command, and keeps the start of what it prints. False unless it ends with status 0. */
bool run_child(const char *const *words, char *output, size_t room);

/* The case at `path`, set up and run to its end in such a process. */
bool probe_loading(const bench *b, const char *path, double *seconds, double *peak_bytes);

#endif
