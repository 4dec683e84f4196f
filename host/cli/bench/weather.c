/* What fields in time cost, in speed and in memory. */
#include "cli/bench/bench.h"

#include "base/scratch.h"
#include "output/dataset.h"

#include <math.h>
#include <stdio.h>

/* As with hourly records and a step of a minute. */
enum { STEPS_A_RECORD = 60, TIMED_RECORDS = 2 };
enum { PIXELS = 64, HOURS_A_DAY = 24, HOURS_A_YEAR = 8760 };

static const char *const variables[] = {"u", "v", "p"};

/* The first `fields` of a pattern that travels across the square from -1 to 1. */
static bool write_weather(const char *path, size_t fields, size_t first, size_t records,
                          double every)
{
    dataset file;
    double values[PIXELS * PIXELS];
    dataset_create(&file, path, 0);
    const int axes[] = {define_dimension(&file, "time", records),
                        define_dimension(&file, "y", PIXELS), define_dimension(&file, "x", PIXELS)};
    put_text(&file, define_variable(&file, "time", NC_DOUBLE, 1, &axes[0]), "units", "seconds");
    define_variable(&file, "y", NC_DOUBLE, 1, &axes[1]);
    define_variable(&file, "x", NC_DOUBLE, 1, &axes[2]);
    for (size_t field = 0; field < fields; field++) {
        define_variable(&file, variables[field], NC_FLOAT, 3, axes);
    }
    NC_TRY(&file, nc_enddef(file.id));
    for (size_t i = 0; i < PIXELS; i++) {
        values[i] = 2 * (double)i / (PIXELS - 1) - 1;
    }
    put_slab(&file, "x", (slab){.columns = PIXELS}, values);
    put_slab(&file, "y", (slab){.columns = PIXELS}, values);
    for (size_t record = 0; record < records; record++) {
        put_slab(&file, "time", (slab){.first_column = record, .columns = 1},
                 &(double){(double)(first + record) * every});
        for (size_t field = 0; field < fields; field++) {
            for (size_t n = 0; n < COUNT_OF(values); n++) {
                const double wave = sin(0.1 * (double)(n + record + 9 * field));
                values[n] = field < 2 ? 3 * wave : 101325 + 50 * wave;
            }
            put_slab(&file, variables[field],
                     (slab){.record = record, .rows = PIXELS, .columns = PIXELS}, values);
        }
    }
    dataset_close(&file);
    return !file.error;
}

/* The keys of a wind and a pressure: from the file at `path`, or else from formulas. */
static bool describe_weather(text *physics, const char *path, double every, size_t records)
{
    static const char *const keys[] = {"\"wind\": {\"u\"", ", \"v\"", "}, \"air_pressure\""};
    static const char *const formulas[] = {"3*sin(y - t)", "3*cos(x - t)",
                                           "101325 - 50*exp(-(x - t)^2 - y^2)"};
    cJSON *const name = cJSON_CreateString(path ? path : "");
    char *const quoted = name ? cJSON_PrintUnformatted(name) : NULL;
    const bool ok = quoted != NULL;
    for (size_t n = 0; ok && n < COUNT_OF(keys); n++) {
        if (path) {
            text_format(physics, "%s: {\"file\": %s, \"variable\": \"%s\", \"cycle\": %.17g}",
                        keys[n], quoted, variables[n], (double)records * every);
        } else {
            text_format(physics, "%s: {\"formula\": \"%s\", \"every\": %.17g}", keys[n],
                        formulas[n], every);
        }
    }
    cJSON_free(quoted);
    cJSON_Delete(name);
    return ok && !physics->failed;
}

static void time_records(runner *r, failure *why)
{
    for (int record = 0; record < TIMED_RECORDS && all_well(why); record++) {
        r->rate = fmax(r->rate, run_steps(r, STEPS_A_RECORD, why));
    }
}

/* Records are made ready while others are in use, so the forced case takes no turns: a pause would
   hide that work. Each timed stretch holds one whole change of records. */
static double forced_rate(const bench *b, const char *path, double every, size_t records)
{
    text physics = {0};
    runner r = {0};
    if ((describe_weather(&physics, path, every, records) || out_of_memory(b->why)) &&
        runner_open(&r, b, (bench_case){.size = b->size, .physics = physics.chars})) {
        run_steps(&r, STEPS_A_RECORD + 3, b->why);
        time_records(&r, b->why);
    }
    runner_close(&r);
    text_free(&physics);
    return r.rate;
}

static void compare_rates(bench *b, const char *folder)
{
    enum { RECORDS = 8 };
    const file_path path = path_in(folder, "storm.nc");
    runner plain;
    if (runner_open(&plain, b, (bench_case){.size = b->size})) {
        const double every = STEPS_A_RECORD * solver_next_dt(plain.solver);
        if (write_weather(path.chars, COUNT_OF(variables), 0, RECORDS, every)) {
            const double from_file = forced_rate(b, path.chars, every, RECORDS);
            time_records(&plain, b->why);
            const double from_formulas = forced_rate(b, NULL, every, 0);
            report(b, "wind and pressure from a file: rate over the plain rate",
                   from_file / plain.rate, "", AT_LEAST, 0.6);
            report(b, "the same from formulas with `every`", from_formulas / plain.rate, "",
                   AT_LEAST, 0.6);
        } else {
            report_skipped(b, "wind and pressure", "TMPDIR has no room");
        }
    }
    runner_close(&plain);
}

static bool write_hours(const char *folder, size_t hours, bool apart)
{
    bool ok = true;
    for (size_t first = 0; ok && first <= (apart ? hours : 0); first++) {
        char name[32];
        snprintf(name, sizeof name, "%s_%zu.nc", apart ? "hour" : "all", first);
        ok = write_weather(path_in(folder, name).chars, 1, first, apart ? 1 : hours + 1, 3600);
    }
    return ok;
}

/* A step a record, on so little water that an hour is stable. */
static bool peak_over(const bench *b, const char *folder, size_t hours, bool apart, double *bytes)
{
    const file_path path = path_in(folder, "case.json");
    FILE *const json = fopen(path.chars, "w");
    double seconds = 0;
    if (!json) {
        return false;
    }
    const bool written =
        fprintf(json,
                "{\"grid\": {\"x\": [-1, 1], \"nx\": %d, \"y\": [-1, 1], \"ny\": %d}, "
                "\"gravity\": 1e-30, \"initial\": {\"h\": 1}, \"physics\": {\"heating\": "
                "{\"file\": \"%s_*.nc\", \"scale\": 1e-9}}, "
                "\"time\": {\"end\": \"%zu h\", \"dt\": 3600}}",
                PIXELS, PIXELS, apart ? "hour" : "all", hours) > 0;
    return fclose(json) == 0 && written && write_hours(folder, hours, apart) &&
           probe_loading(b, path.chars, &seconds, bytes);
}

static void compare_memory(bench *b, const char *folder, bool apart)
{
    const char *const name = apart ? "the same with a file for each hour"
                                   : "a year of hourly records: peak memory over a day's";
    double day = 0;
    double year = 0;
    /* The first run may have to compile. */
    if (peak_over(b, folder, 1, apart, &day) && peak_over(b, folder, HOURS_A_DAY, apart, &day) &&
        peak_over(b, folder, HOURS_A_YEAR, apart, &year)) {
        report(b, name, year / day, "", AT_MOST, 1.05);
    } else {
        report_skipped(b, name, "TMPDIR has no room");
    }
}

void bench_weather(bench *b)
{
    arena scratch = {0};
    const char *const folder = temporary_folder(&scratch, b->why);
    if (folder) {
        compare_rates(b, folder);
        compare_memory(b, folder, false);
        compare_memory(b, folder, true);
    }
    arena_free(&scratch);
}
