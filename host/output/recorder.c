#include "output/recorder.h"

#include "base/machine.h"
#include "level/budget.h"
#include "level/fields.h"
#include "level/formulas.h"
#include "level/gauges.h"
#include "level/transfer.h"
#include "output/checkpoint.h"
#include "output/earlier_results.h"
#include "output/maps.h"
#include "output/pixel_file.h"
#include "output/summary.h"
#include "output/writer.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct recorder {
    solver *solver;
    const char *folder, *identity;
    arena memory;
    int lock;
    bool owns_folder;         /* and so may write the summary */
    solution_file *solutions; /* for each level; open if it is written */
    csv_file tables[TABLES];
    double *latest_samples;
    score *scores;  /* NULL until they are known */
    writer *writer; /* NULL except on the root */
};

/* A GPU leaves the host's memory free for a whole snapshot. On a CPU the queue competes with the
   state, and among ranks it must stay well below anyone's share. */
static size_t queue_bytes(const solver *s)
{
    if (solver_team(s)->size > 1) {
        return (size_t)16 << 20;
    }
    return solver_device(s)->is_gpu ? (size_t)4 << 30 : (size_t)288 << 20;
}

static bool keep_arrays(const char *folder, const case_spec *spec, failure *why)
{
    const char *const json = spec->kept_json;
    bool ok = !json || (save_file(path_in(folder, KEPT_CASE).chars, json, strlen(json), why) &&
                        make_folder(path_in(folder, ARRAY_FOLDER).chars, why));
    for (const input_file *input = spec->inputs; ok && input; input = input->next) {
        ok = !input->array || save_file(path_in(folder, input->path).chars,
                                        input->array->image.bytes, input->array->image.size, why);
    }
    return ok;
}

/* A resumed run writes them only if they are gone. */
static bool keep_pixels(recorder *r, solution_file *solution, const char *folder, failure *why)
{
    const device_info *const info = solver_device(r->solver);
    const size_t cores = info->is_gpu ? usable_cores() : info->compute_units;
    return !solution->spec->subgrid || has_pixel_file(folder) ||
           write_pixel_file(folder, solution->spec, &solution->file, smaller(cores, MAX_WORKERS),
                            why);
}

static bool reopen_solutions(recorder *r, const bookmark *mark, failure *why)
{
    const case_spec *const base = solver_case(r->solver);
    for (size_t n = 0; n < count_levels(base) && all_well(why); n++) {
        const case_spec *const spec = case_of_level(base, n);
        (void)(is_written(spec) &&
               solution_reopen(&r->solutions[n], spec, folder_of(r->folder, spec).chars,
                               mark->records[n], solver_warnings(r->solver), why));
    }
    return all_well(why);
}

static bool begin_solutions(recorder *r, ripa_start mode, failure *why)
{
    const case_spec *const base = solver_case(r->solver);
    for (size_t n = 0; n < count_levels(base) && all_well(why); n++) {
        const case_spec *const spec = case_of_level(base, n);
        const file_path folder = folder_of(r->folder, spec);
        (void)(is_written(spec) &&
               (mode == RIPA_START_RESUME ||
                (make_folder(folder.chars, why) &&
                 solution_create(&r->solutions[n], spec, folder.chars, why))) &&
               keep_pixels(r, &r->solutions[n], folder.chars, why));
    }
    return all_well(why);
}

static bool open_files(recorder *r, ripa_start mode, bookmark *mark, failure *why)
{
    const case_spec *const spec = solver_case(r->solver);
    r->identity = case_identity(spec, &r->memory, why);
    mark->latest_samples = r->latest_samples = arena_allocate(
        &r->memory, (spec->output.gauge_count + 1) * sample_slots(spec), sizeof(double), why);
    r->solutions = arena_allocate(&r->memory, count_levels(spec), sizeof *r->solutions, why);
    if (!r->identity || !r->latest_samples || !r->solutions ||
        !claim_folder(r->folder, spec, mode, &r->lock, why)) {
        return false;
    }
    r->latest_samples[SAMPLE_TIME] = -1;
    const bool begun = mode == RIPA_START_RESUME
                           ? read_bookmark(path_in(r->folder, "checkpoint.nc").chars, spec,
                                           r->identity, mark, why) &&
                                 check_earlier_results(r->folder, spec, mark, why) &&
                                 reopen_solutions(r, mark, why)
                           : clear_folder(r->folder, spec, why);
    r->owns_folder = begun;
    /* The summary comes first, while the disk still has room for it. */
    (void)(begun && record_summary(r, "running", NULL, 0, why) &&
           keep_arrays(r->folder, spec, why) && begin_solutions(r, mode, why));
    for (int n = 0; n < TABLES && all_well(why); n++) {
        if (has_table(spec, n)) {
            open_csv(&r->tables[n], n, spec, r->folder, mark->table_bytes[n], why);
        }
    }
    return all_well(why) && (r->writer = writer_start(r->tables, queue_bytes(r->solver), why));
}

/* NULL except on the root. */
static solution_file *solution_of(const recorder *r, const level *lv)
{
    return r->solutions ? &r->solutions[level_case(lv)->nest.index] : NULL;
}

static slab slab_of_band(const level *lv, size_t first_row)
{
    const size_t *const cells = level_partition(lv)->cells;
    return (slab){.first_row = first_row,
                  .rows = smaller(rows_per_band(cells[X]), cells[Y] - first_row),
                  .columns = cells[X]};
}

static void submit_map(recorder *r, level *lv, int map, size_t first_row, failure *why)
{
    const slab part = slab_of_band(lv, first_row);
    const size_t width = part.columns;
    double *const values = r->writer ? malloc(part.rows * width * sizeof *values) : NULL;
    gather_rows(lv, FIRST_MAP + map, first_row, part.rows, width, values, why);
    if (!values) {
        (void)(r->writer && out_of_memory(why));
        return;
    }
    decode_map(level_case(lv), map, solver_position(r->solver).datum, solver_time(r->solver),
               values, part.rows * width);
    writer_submit(r->writer,
                  (write_job){.kind = WRITE_MAP,
                              .solution = solution_of(r, lv),
                              .name = name_of_map(level_case(lv), map),
                              .part = part,
                              .values = values},
                  why);
}

static void submit_maps(recorder *r, level *lv, size_t first_row, failure *why)
{
    for (int map = 0; map < MAP_FIELDS; map++) {
        if (name_of_map(level_case(lv), map) && has_field(level_case(lv), FIRST_MAP + map)) {
            submit_map(r, lv, map, first_row, why);
        }
    }
}

/* The file's maps may be of a record that has been dropped, or half written. */
static bool restore_maps(recorder *r, failure *why)
{
    for (size_t n = 0; n < count_levels(solver_case(r->solver)); n++) {
        level *const lv = shared_level(r->solver, n);
        const size_t *const cells =
            lv && is_written(level_case(lv)) ? level_partition(lv)->cells : NULL;
        for (size_t first = 0; cells && first < cells[Y]; first += rows_per_band(cells[X])) {
            submit_maps(r, lv, first, why);
        }
    }
    return team_agree(solver_team(r->solver), why);
}

/* A checkpoint of format 1 has no budget, so that starts here. */
static bool begin_budget(recorder *r, failure *why)
{
    tally held = tally_begin();
    if (level_tally(solver_level(r->solver), &held, why) && r->writer) {
        add_budget(&r->tables[BUDGET_TABLE], solver_case(r->solver), solver_time(r->solver), &held,
                   &(budget_totals){0}, why);
    }
    return team_agree(solver_team(r->solver), why);
}

bool recorder_open(recorder **opened, solver *s, const char *folder, ripa_start mode, failure *why)
{
    recorder *const r = *opened = malloc(sizeof *r);
    bookmark mark = {0};
    if (r) {
        *r = (recorder){.solver = s, .folder = folder, .lock = -1};
        (void)(is_root(solver_team(s)) && open_files(r, mode, &mark, why));
    } else {
        (void)out_of_memory(why);
    }
    if (!team_agree(solver_team(s), why) || !r) {
        return false;
    }
    if (mode == RIPA_START_RESUME) {
        team_broadcast(solver_team(s), 0, &mark, sizeof mark);
        return restore_checkpoint(s, folder, &mark, why) && restore_maps(r, why) &&
               (mark.table_bytes[BUDGET_TABLE] > 0 || begin_budget(r, why));
    }
    return record_gauges(r, why) && record_snapshot(r, NULL, why);
}

bool record_gauges(recorder *r, failure *why)
{
    const solver *const s = r->solver;
    const gauge_samples samples = solver_samples(s);
    if (r->writer && writer_sound(r->writer, why) && r->tables[GAUGE_TABLE].open) {
        add_gauge_rows(&r->tables[GAUGE_TABLE], solver_case(s), samples.values, samples.rows,
                       r->latest_samples, why);
    }
    if (r->writer && all_well(why) && r->tables[FLOWS_TABLE].open) {
        add_flow_rows(&r->tables[FLOWS_TABLE], solver_case(s), solver_flows(s), why);
    }
    return team_agree(solver_team(s), why);
}

static void submit_coriolis(recorder *r, level *lv, size_t first_row, failure *why)
{
    const write_job job = {
        .kind = WRITE_MAP,
        .solution = solution_of(r, lv),
        .name = derived_names[POTENTIAL_VORTICITY],
        .part = slab_of_band(lv, first_row),
        .values = gather_forcing(lv, find_slot(&level_case(lv)->physics, INPUT_CORIOLIS), first_row,
                                 why)};
    if (job.values) {
        writer_submit(r->writer, job, why);
    }
}

static void submit_level(recorder *r, level *lv, bool is_due, bool is_summed, failure *why)
{
    const size_t *const cells = level_partition(lv)->cells;
    for (size_t first = 0; first < cells[Y]; first += rows_per_band(cells[X])) {
        band *const b = gather_band(lv, first, why);
        if (b) {
            writer_submit(
                r->writer,
                (write_job){WRITE_BAND, is_due ? solution_of(r, lv) : NULL, is_summed, .band = b},
                why);
        }
        if (is_due && level_case(lv)->output.derived[POTENTIAL_VORTICITY]) {
            submit_coriolis(r, lv, first, why);
        }
        if (is_due) {
            submit_maps(r, lv, first, why);
        }
    }
}

/* The base comes last, since its record ends with the sums over all levels. */
bool record_snapshot(recorder *r, const bool *due, failure *why)
{
    solver *const s = r->solver;
    const bool is_summed = !due || due[0];
    write_job end = {.kind = END_RECORD,
                     .step = solver_steps(s),
                     .time = solver_time(s),
                     .dt = solver_next_dt(s)};
    for (size_t n = count_levels(solver_case(s)); n-- > 0;) {
        level *const lv = shared_level(s, n);
        const bool is_due = is_written(case_of_level(solver_case(s), n)) && (!due || due[n]);
        if (lv && (is_due || is_summed)) {
            submit_level(r, lv, is_due, is_summed, why);
        }
        if (lv && is_summed) {
            level_add_budget(lv, &end.entered, why);
            level_add_totals(lv, end.totals, why);
        }
        if (!team_agree(solver_team(s), why)) {
            return false;
        }
        if (is_due && r->writer) {
            end.solution = &r->solutions[n];
            end.is_summed = n == 0;
            writer_submit(r->writer, end, why);
        }
    }
    return team_agree(solver_team(s), why);
}

bool record_checkpoint(recorder *r, failure *why)
{
    solver *const s = r->solver;
    bookmark mark = {.position = solver_position(s), .latest_samples = r->latest_samples};
    /* What the checkpoint counts must reach the disk before it does. */
    const bool is_drained = r->writer && writer_drain(r->writer, why);
    for (size_t n = 0; is_drained && n < count_levels(solver_case(s)); n++) {
        mark.records[n] = r->solutions[n].records;
        (void)(r->solutions[n].file.open && all_well(why) &&
               sync_path(r->solutions[n].path.chars, why));
    }
    for (int n = 0; n < TABLES; n++) {
        mark.table_bytes[n] = r->tables[n].bytes;
        (void)(r->tables[n].open && all_well(why) && sync_path(r->tables[n].path.chars, why));
    }
    return team_agree(solver_team(s), why) &&
           write_checkpoint(s, r->folder, r->identity, &mark, why);
}

bool recorder_finish(recorder *r, failure *why)
{
    if (r->writer) {
        writer_stop(r->writer, why);
        r->writer = NULL;
    }
    for (size_t n = 0; r->solutions && n < count_levels(solver_case(r->solver)); n++) {
        solution_close(&r->solutions[n], why);
    }
    for (int n = 0; n < TABLES; n++) {
        close_csv(&r->tables[n]);
    }
    return all_well(why);
}

bool record_products(recorder *r, failure *why)
{
    const case_spec *const spec = solver_case(r->solver);
    score *const scores =
        spec->output.gauge_count > 0
            ? arena_allocate(&r->memory, spec->output.gauge_count, sizeof *scores, why)
            : NULL;
    const bool scored =
        scores && score_gauges(r->folder, spec, scores, solver_warnings(r->solver), why);
    r->scores = scored && spec->output.compares ? scores : NULL;
    for (size_t n = 0; n < count_levels(spec) && all_well(why); n++) {
        const case_spec *const own = case_of_level(spec, n);
        (void)(is_written(own) &&
               (own->output.geotiff || (own->output.own_geotiff && own->output.map_count)) &&
               export_maps(folder_of(r->folder, own).chars, own, why));
    }
    return all_well(why);
}

const score *recorded_scores(const recorder *r)
{
    return r->scores;
}

bool record_summary(recorder *r, const char *status, const char *message, double wall_seconds,
                    failure *why)
{
    return !r->owns_folder ||
           write_summary(r->folder, r->solver, r->scores, status, message, wall_seconds, why);
}

void recorder_close(recorder *r)
{
    if (!r) {
        return;
    }
    failure already_reported = {0};
    recorder_finish(r, &already_reported);
    if (r->lock >= 0) {
        close(r->lock);
    }
    arena_free(&r->memory);
    free(r);
}
