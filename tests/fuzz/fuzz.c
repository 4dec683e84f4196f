/* One entry point for the readers that we wrote. An input's first byte chooses the reader: c for a
   case, s for a series, g for a text grid, k for a checkpoint's values and K for its bytes. */
#include "fuzz.h"

#include "base/machine.h"
#include "case/case.h"
#include "output/checkpoint.h"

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
        next_output_time(&spec, 0);
    }
    case_free(&spec);
}

static void read_series(const char *path, arena *owner, failure *why)
{
    series s = {0};
    open_series open;
    if (load_series(&s, path, owner, why) && series_open(&open, &s, NULL, why)) {
        series_value(&open, 1);
    }
}

static void read_grid(const char *path, failure *why)
{
    raster r = {.path = path};
    if (describe_text_raster(&r, why)) {
        raster_window window = {
            {0, 0}, {smaller(r.axes[X].cells, 9), smaller(r.axes[Y].cells, 9)}, NULL};
        load_raster(&r, &window, why);
        free(window.values);
    }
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
    if (*data == 'c') {
        read_case(path, &why);
    } else if (*data == 's') {
        read_series(path, &memory, &why);
    } else if (*data == 'g') {
        read_grid(path, &why);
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
