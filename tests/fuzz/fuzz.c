/* One entry point for the readers that we wrote. An input's first byte chooses the reader: c for a
   case, s for a series, g for a grid, n for the values of a NetCDF grid or series, and attributes,
   d for a date, a duration or a unit, t for a tide's table, o for an outline's, z for a crest's, f
   for one of faults, k for a checkpoint's values and K for its bytes. A series or a grid may be
   gzipped or zipped. GRIB is a grid, and G takes the buckets of its variable tp. */
#include "fuzz.h"

#include "base/machine.h"
#include "case/case.h"
#include "data/files/archive.h"
#include "data/quake/fault_table.h"
#include "data/raster/resample.h"
#include "data/series/time_series.h"
#include "output/checkpoint.h"
#include "run/schedule.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void read_case(const char *path, failure *why)
{
    case_spec spec;
    if (case_from_file(&spec, path, NULL, 0, why)) {
        case_identity(&spec, &spec.memory, why);
        next_output_time(&spec, 0, (bool[MAX_LEVELS]){0});
    }
    case_free(&spec);
}

static void read_series(const char *path, file_report *report, failure *why)
{
    time_series record;
    const time_series_request request = {.path = unpack(path, NULL, report->warnings->owner, why),
                                         .order = ANY_ORDER};
    open_series open;
    if (request.path && load_time_series(&request, &record, report, why)) {
        const series s = {.line = {.times = record.time.times, .count = record.time.count},
                          .values = record.values};
        if (series_open(&open, &s, NULL, why) && isnan(series_value(&open, record.time.times[0]))) {
            abort();
        }
    }
}

static void cut_into_parts(const raster *r, arena *memory, failure *why)
{
    const size_t count = r->time.intervals ? r->time.count : 0;
    interval_record *const records = arena_allocate(memory, count, sizeof *records, why);
    interval_part *const parts = arena_allocate(memory, count, sizeof *parts, why);
    for (size_t n = 0; records && n < count; n++) {
        records[n] = (interval_record){r->time.intervals[n], r->time.issued ? r->time.issued[n] : 0,
                                       (double)(n % 2), 0, n};
    }
    for (size_t n = records && parts ? cut_intervals(records, count, parts) : 0; n > 1; n--) {
        if (!(parts[n - 2].over.until <= parts[n - 1].over.from)) {
            abort();
        }
    }
}

static void walk_on_mesh(const mesh *m)
{
    double low[AXES];
    double high[AXES];
    bounds_of_mesh(m, low, high);
    double x[] = {low[X], high[X], high[X] + 170};
    double y[] = {low[Y], high[Y], -high[Y]};
    widen_to_outline(m, COUNT_OF(x), x, y, low, high);
    for (size_t n = 0; n < COUNT_OF(x); n++) {
        move_to_mesh(m, 1, &x[n], &y[n]);
    }
}

static void read_raster(raster r, warnings *notes, failure *why)
{
    mesh_list meshes = {notes->owner, NULL};
    r.meshes = &meshes;
    r.asked = (value_request){"m", .is_elevation = true};
    if (!describe_raster(&r, notes, why)) {
        return;
    }
    cut_into_parts(&r, notes->owner, why);
    if (r.mesh) {
        walk_on_mesh(r.mesh);
    }
    r.crs.wkt = r.coordinates == IN_DEGREES ? DEGREES_CRS : r.crs.wkt;
    r.record = r.time.count / 2;
    if (!r.mesh) {
        settle_axes(&r);
    }
    const raster_window window = {{0, 0},
                                  {smaller(r.axes[X].cells, 9), smaller(r.axes[Y].cells, 9)}};
    pixels *const p =
        pixels_open(&r, (pixel_request){window, window, 40, r.axes[X].cells < 5}, why);
    if (p) {
        const reach x = reach_of(&r, X, r.axes[X].low, 3 * axis_width(&r.axes[X], 0));
        const reach y = reach_of(&r, Y, r.axes[Y].low, axis_width(&r.axes[Y], 0));
        resample(p, &x, &y, why);
    }
    pixels_close(p);
}

static void read_grid(const char *path, warnings *notes, failure *why)
{
    read_raster((raster){.name = path, .may_have_times = true}, notes, why);
}

static void read_buckets(const char *path, warnings *notes, failure *why)
{
    static const selection buckets = {"sum", NO_INDEX, "bucket"};
    read_raster((raster){.name = path,
                         .variable = "tp",
                         .selections = &buckets,
                         .selection_count = 1,
                         .may_have_times = true},
                notes, why);
}

static void read_tide(const char *path, file_report *report, failure *why)
{
    tide t = {0};
    if (load_harmonics(path, NULL, &t, report, why)) {
        tide_level(&t, 0);
    }
}

static void read_outline(const char *path, bool is_crest, file_report *report, failure *why)
{
    static const grid_spec grid = {.axes = {{9, 0, 9, NULL}, {7, 0, 7, NULL}}, .radius = 1};
    shape_set set = {0};
    burner b = {.grid = &grid};
    if (load_shapes(&(shape_request){.path = path,
                                     .by_heights = is_crest,
                                     .as_lines = is_crest,
                                     .with_attributes = is_crest},
                    &set, report, why)) {
        burn_shapes(&b, &set);
        finish_burning(&b, &(footprint){0}, report->warnings->owner, why);
    }
    shapes_free(&set);
}

static void read_faults(const char *path, file_report *report, failure *why)
{
    fault_table t = {.constants = {NAN, NAN, NAN, NAN, NAN, NAN, 90}, .anchor = -1};
    load_faults(&t, path, report, why);
    shapes_free(&t.places);
    text_free(&t.rows);
}

static void read_words(const char *words)
{
    double number = 0;
    if (parse_date(words, (date_style){DAY_FIRST, true, 0}, &number)) {
        iso_date(number);
    }
    if (parse_duration(words, &number, &(failure){0})) {
        describe_span(number);
    }
    parse_time_units(words, &(time_units){0}, &(failure){0});
    find_conversion(words, "m", &(conversion){0}, &(failure){0});
}

/* Each line is a dimension's name, or "VARIABLE ATTRIBUTE TEXT" with the variable as a digit, or
   "VARIABLE = NUMBERS". The dimensions are 4 long, and variable 0 lies over them all. With three,
   variables 4 to 7 are bounds and a step along the first, and a mesh over the others. */
static void forge_netcdf(const char *path, char *script)
{
    enum { LENGTH = 4, RANK = 3, MOST = RANK + 5 };
    dataset file;
    int dimensions[RANK];
    int ids[MOST];
    double values[MOST][LENGTH * LENGTH * LENGTH] = {{0}, {0, 1, 2, 3}, {0, 1, 2, 3}, {0, 1, 2, 3}};
    int rank = 0;
    dataset_create(&file, path, 0);
    char *line = strsep(&script, "\n");
    for (; line && rank < RANK && !strchr(line, ' '); line = strsep(&script, "\n"), rank++) {
        dimensions[rank] = define_dimension(&file, line, LENGTH);
        ids[rank + 1] = define_variable(&file, line, NC_DOUBLE, 1, &dimensions[rank]);
    }
    ids[0] = define_variable(&file, "z", NC_DOUBLE, rank, dimensions);
    int count = rank + 1;
    if (rank == RANK) {
        const int ends[] = {dimensions[0], define_dimension(&file, "nv", 2)};
        ids[count++] = define_variable(&file, "t_bnds", NC_DOUBLE, 2, ends);
        ids[count++] = define_variable(&file, "lead", NC_DOUBLE, 1, dimensions);
        ids[count++] = define_variable(&file, "nav_lon", NC_DOUBLE, 2, dimensions + 1);
        ids[count++] = define_variable(&file, "nav_lat", NC_DOUBLE, 2, dimensions + 1);
    }
    for (; line; line = strsep(&script, "\n")) {
        const int which = (unsigned char)*strsep(&line, " ") % MOST % count;
        const char *const name = strsep(&line, " ");
        for (size_t n = 0; line && *name == '=' && n < COUNT_OF(values[0]) && *line; n++) {
            values[which][n] = strtod(line, &line);
        }
        if (line && *name != '=') {
            put_text(&file, ids[which], name, line);
        }
    }
    NC_TRY(&file, nc_enddef(file.id));
    for (int n = 0; n < count; n++) {
        NC_TRY(&file, nc_put_var_double(file.id, ids[n], values[n]));
    }
    dataset_close(&file);
}

/* netCDF's own parser is not ours to fuzz, so the input fills a file that is well formed. */
static void forge_checkpoint(const char *path, const uint8_t *data, size_t size, failure *why)
{
    static const char *const names[] = {
        "steps", "time",         "clock_high", "clock_low",         "rate",        "least_dt",
        "datum", "loop_seconds", "records",    "diagnostics_bytes", "gauges_bytes"};
    double values[COUNT_OF(names)] = {0};
    const size_t numeric = smaller(size, sizeof values);
    memcpy(values, data, numeric);
    dataset file;
    dataset_create(&file, path, 0);
    put_integer(&file, NC_GLOBAL, "format_version", CHECKPOINT_VERSION);
    for (size_t n = 0; n < COUNT_OF(names); n++) {
        put_number(&file, NC_GLOBAL, names[n], values[n]);
    }
    put_number(&file, NC_GLOBAL, "budget_bytes", values[COUNT_OF(names) - 1]);
    NC_TRY(&file, nc_put_att_text(file.id, NC_GLOBAL, "identity", size - numeric,
                                  (const char *)data + numeric));
    define_dimension(&file, "x", 1);
    define_dimension(&file, "y", 1);
    dataset_close(&file);
    seal_checkpoint(path, why);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) {
        return 0;
    }
    const int descriptor = memfd_create("input", 0);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    if (write(descriptor, data + 1, size - 1) < 0) {
        abort();
    }
    arena memory = {0};
    failure why = {0};
    warnings notes = {&memory, NULL};
    file_report report = {.warnings = &notes, .name = "", .asked = {"m", .is_elevation = true}};
    char *const words = arena_format(&memory, &why, "%.*s", (int)size - 1, (const char *)data + 1);
    if (*data == 'c') {
        read_case(path, &why);
    } else if (*data == 's') {
        read_series(path, &report, &why);
    } else if (*data == 'g') {
        read_grid(path, &notes, &why);
    } else if (*data == 'G') {
        read_buckets(path, &notes, &why);
    } else if (*data == 'n' && words) {
        forge_netcdf(path, words);
        read_series(path, &report, &(failure){0});
        read_grid(path, &notes, &why);
    } else if (*data == 't') {
        read_tide(path, &report, &why);
    } else if (*data == 'f') {
        read_faults(path, &report, &why);
    } else if (*data == 'o' || *data == 'z') {
        read_outline(path, *data == 'z', &report, &why);
    } else if (*data == 'd' && words) {
        read_words(words);
    } else if (*data == 'k' || *data == 'K') {
        const case_spec spec = {.end = 1, .grid.axes = {{.cells = 1}, {.cells = 1}}};
        if (*data == 'k') {
            forge_checkpoint(path, data + 1, size - 1, &why);
        }
        read_bookmark(path, &spec, "gravity = 1\ngrid = 1D\n", &(bookmark){0}, &why);
    }
    arena_free(&memory);
    close(descriptor);
    /* Whatever is wrong with an input, it must be reported as that. */
    if (!all_well(&why) && (why.status != RIPA_BAD_INPUT || !*why.message)) {
        abort();
    }
    return 0;
}
