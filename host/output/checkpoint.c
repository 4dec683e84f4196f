#include "output/checkpoint.h"

#include "base/checksum.h"
#include "base/lines.h"
#include "base/machine.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAVED_FIELDS = STATE_FIELDS + MAP_FIELDS, SEAL_BYTES = 16 };

static const char *const field_names[SAVED_FIELDS] = {"mass",         "thermal",      "flow_x",
                                                      "flow_y",       "max_surface",  "max_speed",
                                                      "arrival_time", "first_surface"};

enum {
    STEPS,
    TIME,
    CLOCK_HIGH,
    CLOCK_LOW,
    RATE,
    LEAST_DT,
    DATUM,
    LOOP_SECONDS,
    RECORDS,
    DIAGNOSTICS_BYTES,
    GAUGES_BYTES,
    MARKS
};

static const char *const mark_names[MARKS] = {
    "steps", "time",         "clock_high", "clock_low",         "rate",        "least_dt",
    "datum", "loop_seconds", "records",    "diagnostics_bytes", "gauges_bytes"};

static cl_mem saved_field(const solver *s, int n)
{
    return n < STATE_FIELDS ? s->states[s->current][n] : s->maps[n - STATE_FIELDS];
}

/* The seal of the first `bytes` of a file: netCDF itself reads a truncated file as zeros. */
static bool make_seal(FILE *file, size_t bytes, char seal[SEAL_BYTES + 1])
{
    uint32_t checksum = 0;
    const bool read = checksum_file(file, bytes, &checksum);
    snprintf(seal, SEAL_BYTES + 1, "ripa-crc%08x", checksum);
    return read;
}

bool seal_checkpoint(const char *path, failure *why)
{
    char seal[SEAL_BYTES + 1];
    FILE *const file = fopen(path, "r+b");
    const long bytes = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    const bool written = bytes >= 0 && fseek(file, 0, SEEK_SET) == 0 &&
                         make_seal(file, (size_t)bytes, seal) && fseek(file, 0, SEEK_END) == 0 &&
                         fputs(seal, file) >= 0;
    return (file && fclose(file) == 0 && written) || cannot_write(why, path, strerror(errno));
}

static bool check_seal(const char *path, failure *why)
{
    size_t bytes = 0;
    char expected[SEAL_BYTES + 1];
    char found[SEAL_BYTES];
    FILE *const file = open_input(path, &bytes, why);
    if (!file) {
        return false;
    }
    const bool whole = bytes > SEAL_BYTES && make_seal(file, bytes - SEAL_BYTES, expected) &&
                       fread(found, 1, SEAL_BYTES, file) == SEAL_BYTES &&
                       memcmp(found, expected, SEAL_BYTES) == 0;
    fclose(file);
    return whole || refuse(why, "the checkpoint is truncated or damaged; restore it from a copy, "
                                "or start anew with --overwrite");
}

static void begin_file(dataset *file, const solver *s, const char *identity, const bookmark *mark)
{
    const run_position *const p = &mark->position;
    const double marks[MARKS] = {(double)p->steps,
                                 p->time,
                                 p->clock_time[0],
                                 p->clock_time[1],
                                 p->rate,
                                 p->least_dt,
                                 p->datum,
                                 mark->loop_seconds,
                                 (double)mark->records,
                                 (double)mark->diagnostics_bytes,
                                 (double)mark->gauges_bytes};
    const size_t samples = s->spec->output.gauge_count * SAMPLE_SLOTS;
    put_integer(file, NC_GLOBAL, "format_version", CHECKPOINT_VERSION);
    put_text(file, NC_GLOBAL, "version", RIPA_VERSION);
    put_text(file, NC_GLOBAL, "identity", identity);
    for (int n = 0; n < MARKS; n++) {
        put_number(file, NC_GLOBAL, mark_names[n], marks[n]);
    }
    const int rows = define_dimension(file, "y", s->split.cells[Y]);
    const int columns = define_dimension(file, "x", s->split.cells[X]);
    for (int n = 0; n < SAVED_FIELDS; n++) {
        if (saved_field(s, n)) {
            define_variable(file, field_names[n], s->spec->single ? NC_FLOAT : NC_DOUBLE, 2,
                            (int[]){rows, columns});
        }
    }
    if (samples > 0) {
        define_variable(file, "latest_samples", NC_DOUBLE, 1,
                        (int[]){define_dimension(file, "sample", samples)});
    }
    NC_TRY(file, nc_enddef(file->id));
    if (samples > 0) {
        put_slab(file, "latest_samples", (slab){.columns = samples}, mark->latest_samples);
    }
}

bool write_checkpoint(solver *s, const char *folder, const char *identity, const bookmark *mark,
                      failure *why)
{
    const file_path path = path_in(folder, "checkpoint.nc");
    const size_t width = s->split.cells[X];
    const size_t rows = rows_per_band(width);
    dataset file = {0};
    double *values = NULL;
    if (is_root(s->crew)) {
        dataset_create(&file, partial_path(path.chars).chars,
                       (double)(grid_cells(&s->spec->grid) * s->plan.real_bytes));
        begin_file(&file, s, identity, mark);
        values = malloc(rows * width * sizeof *values);
        NC_TRY(&file, values ? NC_NOERR : NC_ENOMEM);
    }
    for (int n = 0; n < SAVED_FIELDS; n++) {
        for (size_t first = 0; saved_field(s, n) && first < s->split.cells[Y]; first += rows) {
            const slab part = {.first_row = first,
                               .rows = smaller(rows, s->split.cells[Y] - first),
                               .columns = width};
            gather_rows(s, saved_field(s, n), first, part.rows, width, values, why);
            if (values) {
                put_slab(&file, field_names[n], part, values);
            }
        }
    }
    free(values);
    dataset_close(&file);
    dataset_written(&file, why);
    team_agree(s->crew, why);
    if (is_root(s->crew)) {
        (void)(all_well(why) && seal_checkpoint(file.path.chars, why));
        (void)(publish(path.chars, true, why) && sync_path(folder, why));
    }
    return team_agree(s->crew, why);
}

static bool read_marks(dataset *file, const case_spec *spec, bookmark *mark, failure *why)
{
    double marks[MARKS];
    bool sane = dimension_length(file, "x") == spec->grid.axes[X].cells &&
                dimension_length(file, "y") == spec->grid.axes[Y].cells;
    for (int n = 0; n < MARKS; n++) {
        marks[n] = get_number(file, mark_names[n]);
        const bool is_count = n == STEPS || n >= RECORDS;
        sane = sane && isfinite(marks[n]) && (marks[n] >= 0 || n == CLOCK_LOW || n == DATUM) &&
               (!is_count || marks[n] < 0x1p53);
    }
    if (spec->output.gauge_count > 0) {
        get_slab(file, "latest_samples", (slab){.columns = spec->output.gauge_count * SAMPLE_SLOTS},
                 mark->latest_samples);
        sane = sane && mark->latest_samples[SAMPLE_TIME] >= 0 &&
               mark->latest_samples[SAMPLE_TIME] <= marks[TIME] * (1 + 1e-9);
    }
    if (file->error || !sane || marks[RECORDS] < 1) {
        return refuse(why, "the checkpoint makes no sense; start anew with --overwrite");
    }
    *mark = (bookmark){{(long long)marks[STEPS],
                        marks[TIME],
                        {marks[CLOCK_HIGH], marks[CLOCK_LOW]},
                        marks[RATE],
                        marks[LEAST_DT],
                        marks[DATUM]},
                       marks[LOOP_SECONDS],
                       (size_t)marks[RECORDS],
                       (size_t)marks[DIAGNOSTICS_BYTES],
                       (size_t)marks[GAUGES_BYTES],
                       mark->latest_samples};
    return marks[TIME] <= spec->end ||
           refuse(why,
                  "the checkpoint is at t = %.9g, past time.end; set time.end to that or later",
                  marks[TIME]);
}

bool read_bookmark(const char *path, const case_spec *spec, const char *identity, bookmark *mark,
                   failure *why)
{
    if (!check_seal(path, why)) {
        return fail_within(why, "%s", path);
    }
    arena scratch = {0};
    dataset file;
    dataset_open(&file, path, false);
    const double version = get_number(&file, "format_version");
    if (!file.error && version != CHECKPOINT_VERSION) {
        (void)refuse(why,
                     "the checkpoint has format version %g, and this ripa reads %d; resume with a "
                     "newer ripa",
                     version, CHECKPOINT_VERSION);
    }
    const char *const stored = get_text(&file, "identity", &scratch, why);
    const bool ok =
        all_well(why) && same_identity(stored, identity, why) && read_marks(&file, spec, mark, why);
    dataset_close(&file);
    arena_free(&scratch);
    return ok || fail_within(why, "%s", path);
}

bool restore_checkpoint(solver *s, const char *folder, const bookmark *mark, failure *why)
{
    const cell_block block = s->block;
    const size_t rows = rows_per_band(block.size[X]);
    double *const values = malloc(rows * block.size[X] * sizeof *values);
    dataset file;
    dataset_open(&file, path_in(folder, "checkpoint.nc").chars, false);
    NC_TRY(&file, values ? NC_NOERR : NC_ENOMEM);
    for (int n = 0; n < SAVED_FIELDS; n++) {
        for (size_t done = 0; saved_field(s, n) && !file.error && done < block.size[Y];
             done += rows) {
            const cell_block cells = {{block.first[X], block.first[Y] + done},
                                      {block.size[X], smaller(rows, block.size[Y] - done)}};
            get_slab(&file, field_names[n],
                     (slab){0, cells.first[Y], cells.size[Y], cells.first[X], cells.size[X]},
                     values);
            write_cells(s, saved_field(s, n), cells, values, block.size[X]);
        }
    }
    free(values);
    dataset_close(&file);
    dataset_read(&file, why);
    s->now = mark->position;
    s->loop_seconds = mark->loop_seconds;
    return team_agree(s->crew, why) && solver_restart(s, why);
}
