#include "cli/bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const part_names[] = {"rates", "features", "formulas", "sphere", "weather",
                                         "town",  "subgrid",  "accuracy", "sizes",  "run",
                                         "sweep", "parallel", "files",    "first",  NULL};
static void (*const parts[])(bench *) = {
    bench_rates, bench_features, bench_formulas, bench_sphere,    bench_weather,
    bench_town,  bench_subgrid,  bench_accuracy, bench_sizes,     bench_whole_run,
    bench_sweep, bench_parallel, bench_files,    bench_first_runs};

static cJSON *add_result(bench *b, const char *name)
{
    cJSON *const result = cJSON_CreateObject();
    if (!cJSON_AddItemToArray(b->results, result) ||
        !cJSON_AddStringToObject(result, "name", name)) {
        (void)out_of_memory(b->why);
    }
    return result;
}

void report(bench *b, const char *name, double value, const char *unit, target_kind kind,
            double target)
{
    const bool met = kind == AT_LEAST ? value >= target : value <= target;
    if (!all_well(b->why)) {
        return;
    }
    if (b->results) {
        cJSON *const result = add_result(b, name);
        (void)((cJSON_AddNumberToObject(result, "value", value) &&
                cJSON_AddStringToObject(result, "unit", unit) &&
                (kind == NO_TARGET ||
                 (cJSON_AddNumberToObject(result, kind == AT_LEAST ? "at_least" : "at_most",
                                          target) &&
                  cJSON_AddBoolToObject(result, "met", met)))) ||
               out_of_memory(b->why));
        return;
    }
    printf("%-60s %9.*g %-*s", name, value >= 1000 ? 5 : 3, value, kind == NO_TARGET ? 0 : 14,
           unit);
    if (kind != NO_TARGET) {
        printf(" %s %g%s", kind == AT_LEAST ? ">=" : "<=", target, met ? "" : ", missed");
    }
    putchar('\n');
    fflush(stdout);
}

void report_skipped(bench *b, const char *name, const char *reason)
{
    if (b->results) {
        (void)(cJSON_AddStringToObject(add_result(b, name), "skipped", reason) ||
               out_of_memory(b->why));
    } else {
        printf("%-60s skipped: %s\n", name, reason);
    }
}

static bool check_parts(const bench *b)
{
    for (size_t n = 0; nth_value(b->given, "--only", n); n++) {
        if (find_word(nth_value(b->given, "--only", n), part_names) < 0) {
            return refuse(b->why, "--only: choose from %s", list_words(part_names).chars);
        }
    }
    return true;
}

bool open_bench(bench *b)
{
    double size = 2048;
    if (!number_value("--size", last_value(b->given, "--size"), &size, b->why) || size < 32 ||
        size > 65536 || size != floor(size)) {
        return refuse(b->why, "--size: give a whole number from 32 to 65536");
    }
    b->size = (size_t)size;
    return read_one_device(b->given, &b->options, &b->device, b->why);
}

static bool is_wanted(const arguments *given, const char *part)
{
    size_t n = 0;
    while (nth_value(given, "--only", n) && strcmp(nth_value(given, "--only", n), part) != 0) {
        n++;
    }
    return n == 0 || nth_value(given, "--only", n);
}

static void run_parts(bench *b)
{
    cJSON *const table = last_value(b->given, "--json") ? cJSON_CreateObject() : NULL;
    if (!last_value(b->given, "--json")) {
        printf("%s, %zu compute units, %zu x %zu cells unless stated\n", b->device.name,
               b->device.compute_units, b->size, b->size);
    } else if (!cJSON_AddStringToObject(table, "device", b->device.name) ||
               !cJSON_AddNumberToObject(table, "size", (double)b->size) ||
               !(b->results = cJSON_AddArrayToObject(table, "results"))) {
        (void)out_of_memory(b->why);
    }
    for (size_t n = 0; n < COUNT_OF(parts) && all_well(b->why); n++) {
        if (!is_wanted(b->given, part_names[n])) {
            continue;
        }
        if (b->device.has_fp64 || parts[n] == bench_rates) {
            parts[n](b);
        } else {
            report_skipped(b, part_names[n], "the device has no fp64");
        }
    }
    char *const printed = table && all_well(b->why) ? cJSON_Print(table) : NULL;
    (void)(!table || (printed ? puts(printed) >= 0 : out_of_memory(b->why)));
    cJSON_free(printed);
    cJSON_Delete(table);
}

static int run_bench(const arguments *given, team *team, failure *why)
{
    bench b = {.given = given, .team = team, .why = why};
    (void)(check_parts(&b) && open_bench(&b));
    if (!team_agree(team, why)) {
        return 0;
    }
    if (last_value(given, "--probe")) {
        run_probe(&b, last_value(given, "--probe"));
    } else if (team->size > 1) {
        (void)refuse(why, "run `ripa bench` without mpirun; it starts its own ranks");
    } else {
        run_parts(&b);
    }
    return 0;
}

const command bench_command = {
    .name = "bench",
    .operands = "",
    .summary = "Measure speed beside the device's copy limit, and accuracy and memory.\nIt takes "
               "a few minutes, and 1 GB of space in TMPDIR.",
    .options =
        (const option[]){
            {"--json", NULL, "print the table as JSON"},
            {"--only", "PART",
             "rates, features, formulas, sphere, weather, town, subgrid, accuracy, sizes, run, "
             "sweep, parallel, "
             "files or first; may be repeated"},
            OPTION_SIZE,
            {"--against", "PROGRAM", "another ripa, whose first runs are timed too"},
            OPTION_DEVICE,
            OPTION_SHAPE,
            {"--probe", "NAME", NULL},
            {NULL, NULL, NULL}},
    .uses_team = true,
    .run = run_bench,
};
