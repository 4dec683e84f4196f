#include "output/checkpoint.h"

#include "base/checksum.h"
#include "base/lines.h"
#include "base/machine.h"
#include "level/budget.h"
#include "level/transfer.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SEAL_BYTES = 16 };

/* Attributes of the file: see has_mark. */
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
    BUDGET_BYTES,
    TOTALS_BYTES,
    FLOWS_BYTES,
    SCHEDULE,
    MARKS = SCHEDULE + NEST_KEPT
};

static const char *const mark_names[MARKS] = {"steps",
                                              "time",
                                              "clock_high",
                                              "clock_low",
                                              "rate",
                                              "least_dt",
                                              "datum",
                                              "loop_seconds",
                                              "records",
                                              "diagnostics_bytes",
                                              "gauges_bytes",
                                              "budget_bytes",
                                              "totals_bytes",
                                              "flows_bytes",
                                              [SCHEDULE + NEST_STEPS] = "substeps",
                                              [SCHEDULE + NEST_SLACK] = "slack",
                                              [SCHEDULE + NEST_MOVING] = "moving",
                                              [SCHEDULE + NEST_RATE] = "parent_rate"};

static bool has_mark(const case_spec *spec, int which)
{
    if ((which == TOTALS_BYTES || which == FLOWS_BYTES) &&
        !has_table(spec, which - DIAGNOSTICS_BYTES)) {
        return false;
    }
    return which < DATUM || which == RECORDS || (which >= SCHEDULE) == (spec->nest.parent != NULL);
}

/* The name in the file of something that each level has. */
static phrase name_on(const case_spec *spec, const char *name)
{
    phrase own;
    if (spec->nest.parent) {
        snprintf(own.chars, sizeof own.chars, "level%zu_%s", spec->nest.index, name);
    } else {
        snprintf(own.chars, sizeof own.chars, "%s", name);
    }
    return own;
}

static bool is_saved(const case_spec *spec, int n)
{
    return has_field(spec, n) && checkpoint_name(n);
}

static size_t saved_length(const case_spec *spec, int n, int axis)
{
    return spec->grid.axes[axis].cells + has_high_faces(spec, n, axis);
}

/* The seal is a CRC-32 of the first `bytes` of a file. netCDF itself would read a truncated file as
   zeros. */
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

static void define_fields(dataset *file, const case_spec *spec)
{
    const grid_axis *const axes = spec->grid.axes;
    const int cells[AXES] = {define_dimension(file, name_on(spec, "x").chars, axes[X].cells),
                             define_dimension(file, name_on(spec, "y").chars, axes[Y].cells)};
    const int faces[AXES] = {
        define_dimension(file, name_on(spec, "x_face").chars, axes[X].cells + 1),
        define_dimension(file, name_on(spec, "y_face").chars, axes[Y].cells + 1)};
    for (int n = 0; n < LEVEL_FIELDS; n++) {
        if (is_saved(spec, n)) {
            define_variable(file, name_on(spec, checkpoint_name(n)).chars,
                            spec->single ? NC_FLOAT : NC_DOUBLE, 2,
                            (int[]){has_high_faces(spec, n, Y) ? faces[Y] : cells[Y],
                                    has_high_faces(spec, n, X) ? faces[X] : cells[X]});
        }
    }
}

static void put_marks(dataset *file, const case_spec *spec, const bookmark *mark)
{
    const size_t index = spec->nest.index;
    const level_position *const p = &mark->position.levels[index];
    double marks[MARKS] = {(double)p->steps,
                           p->time,
                           p->clock_time[0],
                           p->clock_time[1],
                           p->rate,
                           p->least_dt,
                           mark->position.datum,
                           mark->position.loop_seconds,
                           (double)mark->records[index],
                           (double)mark->table_bytes[DIAGNOSTICS_TABLE],
                           (double)mark->table_bytes[GAUGE_TABLE],
                           (double)mark->table_bytes[BUDGET_TABLE],
                           (double)mark->table_bytes[TOTALS_TABLE],
                           (double)mark->table_bytes[FLOWS_TABLE]};
    memcpy(marks + SCHEDULE, mark->position.schedule[index], sizeof mark->position.schedule[index]);
    for (int n = 0; n < MARKS; n++) {
        if (has_mark(spec, n)) {
            put_number(file, NC_GLOBAL, name_on(spec, mark_names[n]).chars, marks[n]);
        }
    }
}

/* Defines a level's lists of numbers, or with `writing` writes them. */
static void put_lists(dataset *file, solver *s, size_t index, const bookmark *mark, bool writing)
{
    const case_spec *const spec = case_of_level(solver_case(s), index);
    const side_budget budget = level_side_budget(solver_nest(s, index));
    const text *const waiting = solver_waiting_samples(s, index);
    const struct {
        const char *name, *dimension;
        size_t count;
        const double *values;
    } lists[] = {
        {"latest_samples", "sample", index ? 0 : spec->output.gauge_count * sample_slots(spec),
         mark->latest_samples},
        {"ledger", "entry", budget.count, budget.values},
        {"flows", "flow", index ? 0 : solver_flow_memory(s).count, solver_flow_memory(s).values},
        {"waiting_samples", "waiting", waiting->length / sizeof(double),
         (const double *)waiting->chars}};
    for (size_t n = 0; n < COUNT_OF(lists); n++) {
        const phrase name = name_on(spec, lists[n].name);
        if (lists[n].count > 0 && writing) {
            put_slab(file, name.chars, (slab){.columns = lists[n].count}, lists[n].values);
        } else if (lists[n].count > 0) {
            define_variable(file, name.chars, NC_DOUBLE, 1,
                            (int[]){define_dimension(file, name_on(spec, lists[n].dimension).chars,
                                                     lists[n].count)});
        }
    }
}

/* The oldest that can hold the case, so that an earlier release can resume it too. */
static int format_for(const case_spec *base)
{
    const bool has_own = base->tracer_count || base->output.map_count || base->output.total_count;
    if (count_flows(&base->flows) > 0) {
        return CHECKPOINT_VERSION;
    }
    return has_own ? TRACER_VERSION : base->nest_count ? NESTED_VERSION : UNNESTED_VERSION;
}

static void begin_file(dataset *file, const char *path, solver *s, const char *identity,
                       const bookmark *mark)
{
    const case_spec *const base = solver_case(s);
    size_t most_cells = 0;
    for (size_t n = 0; n < count_levels(base); n++) {
        most_cells = larger(most_cells, grid_cells(&case_of_level(base, n)->grid));
    }
    dataset_create(file, path,
                   (double)(most_cells * (base->single ? sizeof(float) : sizeof(double))));
    put_integer(file, NC_GLOBAL, "format_version", format_for(base));
    put_text(file, NC_GLOBAL, "version", RIPA_VERSION);
    put_text(file, NC_GLOBAL, "identity", identity);
    for (size_t n = 0; n < count_levels(base); n++) {
        put_marks(file, case_of_level(base, n), mark);
        define_fields(file, case_of_level(base, n));
        put_lists(file, s, n, mark, false);
    }
    NC_TRY(file, nc_enddef(file->id));
    for (size_t n = 0; n < count_levels(base); n++) {
        put_lists(file, s, n, mark, true);
    }
}

/* `file` is NULL except on the root. */
static void put_fields(dataset *file, level *lv, failure *why)
{
    const case_spec *const spec = level_case(lv);
    const size_t widest = spec->grid.axes[X].cells + 1;
    const size_t rows = rows_per_band(widest);
    double *const values = file ? malloc(rows * widest * sizeof *values) : NULL;
    if (file) {
        NC_TRY(file, values ? NC_NOERR : NC_ENOMEM);
    }
    for (int n = 0; n < LEVEL_FIELDS; n++) {
        const size_t width = saved_length(spec, n, X);
        const size_t height = saved_length(spec, n, Y);
        for (size_t first = 0; is_saved(spec, n) && first < height; first += rows) {
            const slab part = {
                .first_row = first, .rows = smaller(rows, height - first), .columns = width};
            gather_rows(lv, n, first, part.rows, width, values, why);
            if (values) {
                put_slab(file, name_on(spec, checkpoint_name(n)).chars, part, values);
            }
        }
    }
    free(values);
}

bool write_checkpoint(solver *s, const char *folder, const char *identity, const bookmark *mark,
                      failure *why)
{
    const size_t levels = count_levels(solver_case(s));
    const bool writes = is_root(solver_team(s));
    const file_path path = path_in(folder, "checkpoint.nc");
    dataset file = {0};
    for (size_t n = 0; n < levels; n++) {
        gather_budget(solver_nest(s, n));
    }
    if (writes) {
        gather_flow_memory(s);
        begin_file(&file, fresh_partial_path(path.chars).chars, s, identity, mark);
    }
    for (size_t n = 0; n < levels; n++) {
        if (shared_level(s, n)) {
            put_fields(writes ? &file : NULL, shared_level(s, n), why);
        }
    }
    dataset_close(&file);
    dataset_written(&file, why);
    team_agree(solver_team(s), why);
    if (writes) {
        (void)(all_well(why) && seal_checkpoint(file.path.chars, why));
        (void)(publish(path.chars, true, why) && sync_path(folder, why));
    }
    return team_agree(solver_team(s), why);
}

/* False if they make no sense. */
static bool get_marks(dataset *file, const case_spec *spec, bookmark *mark)
{
    const size_t index = spec->nest.index;
    double marks[MARKS];
    bool sane = dimension_length(file, name_on(spec, "x").chars) == spec->grid.axes[X].cells &&
                dimension_length(file, name_on(spec, "y").chars) == spec->grid.axes[Y].cells;
    for (int n = 0; n < MARKS; n++) {
        const bool is_there = has_mark(spec, n) && !(mark->version == 1 && n == BUDGET_BYTES);
        marks[n] = is_there ? get_number(file, name_on(spec, mark_names[n]).chars) : 0;
        const bool is_count = n == STEPS || n >= RECORDS;
        sane = sane && isfinite(marks[n]) && (marks[n] >= 0 || n == CLOCK_LOW || n == DATUM) &&
               (!is_count || marks[n] < 0x1p53);
    }
    if (!sane || marks[RECORDS] < is_written(spec)) {
        return false;
    }
    mark->position.levels[index] = (level_position){(long long)marks[STEPS],
                                                    marks[TIME],
                                                    {marks[CLOCK_HIGH], marks[CLOCK_LOW]},
                                                    marks[RATE],
                                                    marks[LEAST_DT]};
    memcpy(mark->position.schedule[index], marks + SCHEDULE, sizeof mark->position.schedule[index]);
    mark->records[index] = (size_t)marks[RECORDS];
    if (index == 0) {
        mark->position.datum = marks[DATUM];
        mark->position.loop_seconds = marks[LOOP_SECONDS];
        for (int n = 0; n < TABLES; n++) {
            mark->table_bytes[n] = (size_t)marks[DIAGNOSTICS_BYTES + n];
        }
    }
    return true;
}

static bool read_marks(dataset *file, const case_spec *spec, int version, bookmark *mark,
                       failure *why)
{
    mark->version = version;
    bool sane = true;
    for (size_t n = 0; sane && n < count_levels(spec); n++) {
        sane = get_marks(file, case_of_level(spec, n), mark);
    }
    const double time = mark->position.levels[0].time;
    if (spec->output.gauge_count > 0) {
        get_slab(file, "latest_samples",
                 (slab){.columns = spec->output.gauge_count * sample_slots(spec)},
                 mark->latest_samples);
        sane = sane && mark->latest_samples[SAMPLE_TIME] >= 0 &&
               mark->latest_samples[SAMPLE_TIME] <= time * (1 + 1e-9);
    }
    if (file->error || !sane) {
        return refuse(why, "the checkpoint makes no sense; start anew with --overwrite");
    }
    return time <= spec->end ||
           refuse(why,
                  "the checkpoint is at t = %.9g, past time.end; set time.end to that or later",
                  time);
}

bool read_bookmark(const char *path, const case_spec *spec, const char *identity, bookmark *mark,
                   failure *why)
{
    if (!check_seal(path, why)) {
        return fail_within(why, "%s", path);
    }
    arena scratch = {0};
    dataset file;
    dataset_open(&file, path);
    const double version = get_number(&file, "format_version");
    if (!file.error && !(version >= 1 && version <= CHECKPOINT_VERSION)) {
        (void)refuse(
            why,
            "the checkpoint has format version %g, and this ripa reads 1 to %d; resume with a "
            "newer ripa",
            version, CHECKPOINT_VERSION);
    }
    const char *const stored = get_text(&file, "identity", &scratch, why);
    if (all_well(why) && strcmp(stored, identity) != 0) {
        identity = identity_as_of(spec, stored, get_number(&file, "time"), &scratch, why);
    }
    const bool ok = all_well(why) && same_identity(stored, identity, why) &&
                    read_marks(&file, spec, (int)version, mark, why);
    dataset_close(&file);
    arena_free(&scratch);
    return ok || fail_within(why, "%s", path);
}

/* Copies `cells` of the file to the device, `shift` cells further along each axis. */
static void restore_cells(level *lv, dataset *file, int n, cell_block cells,
                          const size_t shift[AXES])
{
    const size_t width = cells.size[X];
    const size_t rows = rows_per_band(width);
    double *const values = malloc(rows * width * sizeof *values);
    NC_TRY(file, values ? NC_NOERR : NC_ENOMEM);
    for (size_t done = 0; !file->error && done < cells.size[Y]; done += rows) {
        const slab part = {0, cells.first[Y] + done, smaller(rows, cells.size[Y] - done),
                           cells.first[X], width};
        get_slab(file, name_on(level_case(lv), checkpoint_name(n)).chars, part, values);
        level_write_cells(lv, n,
                          (cell_block){{part.first_column + shift[X], part.first_row + shift[Y]},
                                       {width, part.rows}},
                          values);
    }
    free(values);
}

static void restore_field(level *lv, dataset *file, int n, int version)
{
    restore_cells(lv, file, n, level_block(lv), (size_t[AXES]){0});
    for (int axis = 0; axis < AXES; axis++) {
        if (has_high_faces(level_case(lv), n, axis)) {
            /* Format 1 lacks them, and there the faces before stand in. */
            size_t shift[AXES] = {0};
            shift[axis] = version == 1;
            cell_block faces = level_block(lv);
            faces.first[axis] += faces.size[axis] - shift[axis];
            faces.size[axis] = 1;
            restore_cells(lv, file, n, faces, shift);
        }
    }
}

/* A level has some if it had any at the start. */
static void restore_samples(dataset *file, const case_spec *spec, text *waiting)
{
    const size_t count = dimension_length(file, name_on(spec, "waiting").chars);
    const bool fits = count > 0 && count % (spec->output.gauge_count * sample_slots(spec)) == 0;
    double *const values = fits ? calloc(count, sizeof *values) : NULL;
    NC_TRY(file, values ? NC_NOERR : fits ? NC_ENOMEM : NC_EBADDIM);
    if (values) {
        get_slab(file, name_on(spec, "waiting_samples").chars, (slab){.columns = count}, values);
        waiting->length = 0;
        text_append(waiting, (const char *)values, count * sizeof *values);
    }
    free(values);
}

static void restore_level(solver *s, size_t index, dataset *file, int version)
{
    level *const lv = solver_nest(s, index);
    const case_spec *const spec = level_case(lv);
    const side_budget budget = level_side_budget(lv);
    const bool has_budget = version > 1;
    for (int n = 0; n < LEVEL_FIELDS; n++) {
        if (is_saved(spec, n) && (has_budget || n != FIRST_MAP + MAP_SOURCE_HEAT)) {
            restore_field(lv, file, n, version);
        }
    }
    if (has_budget && budget.count > 0) {
        get_slab(file, name_on(spec, "ledger").chars, (slab){.columns = budget.count},
                 budget.values);
        scatter_budget(lv);
    }
    if (solver_waiting_samples(s, index)->length > 0) {
        restore_samples(file, spec, solver_waiting_samples(s, index));
    }
}

bool restore_checkpoint(solver *s, const char *folder, const bookmark *mark, failure *why)
{
    dataset file;
    dataset_open(&file, path_in(folder, "checkpoint.nc").chars);
    for (size_t n = 0; n < count_levels(solver_case(s)); n++) {
        restore_level(s, n, &file, mark->version);
    }
    const flow_memory flows = solver_flow_memory(s);
    if (flows.count > 0) {
        get_slab(&file, "flows", (slab){.columns = flows.count}, flows.values);
        scatter_flow_memory(s);
    }
    dataset_close(&file);
    dataset_read(&file, why);
    return team_agree(solver_team(s), why) && solver_restart(s, &mark->position, why);
}
