#include "solver/solver.h"

#include "level/clock.h"
#include "level/fields.h"
#include "level/plan.h"
#include "solver/build.h"
#include "solver/family.h"
#include "solver/flow_warnings.h"
#include "solver/flows.h"
#include "solver/internal.h"
#include "solver/warnings.h"

#include <math.h>
#include <stdlib.h>

/* A small grid is left to be checked with its level, so that a fault in its case is reported even
   where there is no device. */
static bool fits_device(const case_spec *spec, const void *context, failure *why)
{
    enum { SMALL_GRID = 1 << 22 };
    const solver_placement *const placement = context;
    if (grid_cells(&spec->grid) <= SMALL_GRID) {
        return true;
    }
    catalogue *const found = malloc(sizeof *found);
    device_info chosen;
    const bool ok = found ? list_devices(found, why) &&
                                choose_device(found, placement->device, !spec->single,
                                              placement->team->node_rank, &chosen, why) &&
                                check_fit(spec, placement->team, &chosen, SHAPE_CPU, why)
                          : out_of_memory(why);
    free(found);
    return ok;
}

size_check size_check_for(const solver_placement *placement)
{
    return (size_check){fits_device, placement};
}

static bool open_device(solver *s, solver_options options, failure *why)
{
    catalogue *found = malloc(sizeof *found);
    device_info chosen;
    const bool ok = found ? list_devices(found, why) &&
                                choose_device(found, options.device, !s->spec->single,
                                              s->team->node_rank, &chosen, why) &&
                                (options.device || warn_of_idle_gpus(s, found, &chosen, why))
                          : out_of_memory(why);
    free(found);
    if (ok) {
        device_open(&s->device, &chosen);
        device_sound(&s->device, why);
    }
    return team_agree(s->team, why);
}

/* The first rank on each machine goes alone, because PoCL's cache is not safe for two writers. */
static bool build_in_turn(solver *s, level *lv, void (*build)(solver *, level *), failure *why)
{
    for (int turn = 0; turn < 2 && all_well(why); turn++) {
        if ((s->team->node_rank > 0) == turn) {
            build(s, lv);
        }
        level_sound(s->base, why);
    }
    return all_well(why);
}

/* A small nest costs more to share than to step, so every rank steps all of it. */
static const team *team_for(const solver *s, const case_spec *spec)
{
    enum { LEAST_SHARE = 4096 };
    const partition split = split_level(spec, s->team->size);
    const bool is_shared = block_count(&split) == s->team->size &&
                           grid_cells(&spec->grid) >= LEAST_SHARE * (size_t)s->team->size;
    return is_shared || !spec->nest.parent ? s->team : &s->alone;
}

double level_device_bytes(const solver *s, size_t index)
{
    const case_spec *const spec = case_of_level(s->spec, index);
    const team *const own = team_for(s, spec);
    const partition split = split_level(spec, own->size);
    return device_bytes_needed(spec, block_of(&split, own->rank));
}

double solver_device_bytes(const solver *s)
{
    double bytes = 0;
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        bytes += level_device_bytes(s, n);
    }
    return bytes;
}

static bool check_room_for_nests(const solver *s, failure *why)
{
    const device_info *const info = &s->device.info;
    const double memory = (double)info->memory / (info->is_gpu ? 1 : s->team->node_size);
    size_t largest = 1;
    for (size_t n = 2; n < count_levels(s->spec); n++) {
        largest = level_device_bytes(s, n) > level_device_bytes(s, largest) ? n : largest;
    }
    if (s->spec->nest_count && solver_device_bytes(s) > memory) {
        record_failure(why, RIPA_NO_DEVICE,
                       "%s: takes %s, and all levels together %s, but %s has %s; make it smaller "
                       "or coarser, or use single precision",
                       case_of_level(s->spec, largest)->nest.label,
                       describe_bytes(level_device_bytes(s, largest)).chars,
                       describe_bytes(solver_device_bytes(s)).chars, info->name,
                       describe_bytes(memory).chars);
    }
    return team_agree(s->team, why);
}

static bool create_level(solver *s, size_t index, tiling wish, failure *why)
{
    const case_spec *const spec = case_of_level(s->spec, index);
    level *const parent = index ? s->levels[spec->nest.parent->nest.index] : NULL;
    s->levels[index] = level_create(
        (level_context){team_for(s, spec), &s->device, &s->datum, parent}, spec, wish, why);
    s->base = s->levels[0];
    (void)(s->levels[index] || blame_level(s, index, why));
    return team_agree(s->team, why);
}

/* Makes a new level ready to step. */
static bool prepare_level(solver *s, size_t index, failure *why)
{
    level *const lv = s->levels[index];
    (void)(build_in_turn(s, lv, build_support, why) &&
           (level_open_forcing(lv, why) || blame_level(s, index, why)));
    return team_agree(s->team, why) && build_in_turn(s, lv, build_step, why);
}

/* A level's kernels depend on the water of all, so all are loaded first. */
static bool set_up(solver *s, solver_options options, failure *why)
{
    bool ok = open_device(s, options, why) && check_room_for_nests(s, why);
    for (size_t n = 0; ok && n < count_levels(s->spec); n++) {
        ok = create_level(s, n, options.tiles, why);
    }
    ok = ok && open_flows(s, why);
    for (size_t n = 0; ok && n < count_levels(s->spec); n++) {
        ok = prepare_level(s, n, why);
    }
    return ok && begin_levels(s, why) && gather_warnings(s, options.threads, why) &&
           warn_of_flows(s, why);
}

solver *solver_create(const case_spec *spec, const team *team, solver_options options, failure *why)
{
    solver *const s = malloc(sizeof *s);
    if (!s) {
        (void)out_of_memory(why);
    }
    if (!team_agree(team, why) || !s) {
        free(s);
        return NULL;
    }
    *s = (solver){.spec = spec,
                  .team = team,
                  .datum = NAN,
                  .alone = TEAM_OF_ONE,
                  .trusted_steps = spec->nest_count ? 1 : 1 << 16,
                  .warnings.owner = &s->memory};
    if (!set_up(s, options, why)) {
        record_context(why, "%s", spec->name);
        solver_destroy(s);
        return NULL;
    }
    return s;
}

void solver_destroy(solver *s)
{
    if (s) {
        for (size_t n = 0; n < count_levels(s->spec); n++) {
            level_destroy(s->levels[n]);
            text_free(&s->waiting[n]);
            text_free(&s->flows.logs[n]);
        }
        text_free(&s->samples);
        text_free(&s->flows.steps);
        device_close(&s->device);
        arena_free(&s->memory);
        free(s);
    }
}

const case_spec *solver_case(const solver *s)
{
    return s->spec;
}

const team *solver_team(const solver *s)
{
    return s->team;
}

const device_info *solver_device(const solver *s)
{
    return &s->device.info;
}

level *solver_level(const solver *s)
{
    return s->base;
}

level *solver_nest(const solver *s, size_t index)
{
    return s->levels[index];
}

level *shared_level(const solver *s, size_t index)
{
    return is_root(s->team) || team_for(s, case_of_level(s->spec, index)) == s->team
               ? s->levels[index]
               : NULL;
}

warnings *solver_warnings(solver *s)
{
    return &s->warnings;
}

run_position solver_position(const solver *s)
{
    run_position position = {.datum = s->datum, .loop_seconds = s->loop_seconds};
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        position.levels[n] = level_now(s->levels[n]);
        memcpy(position.schedule[n], s->family[n], n ? sizeof position.schedule[n] : 0);
    }
    return position;
}

double solver_time(const solver *s)
{
    return level_now(s->base).time;
}

long long solver_steps(const solver *s)
{
    return level_now(s->base).steps;
}

double solver_next_dt(const solver *s)
{
    double dt = level_next_dt(s->base);
    for (size_t n = next_nest(s, 0, 0); s->spec->fixed_dt == 0 && n; n = next_nest(s, 0, n)) {
        dt = expected_steps(s, n) ? fmin(dt, s->spec->cfl / s->family[n][NEST_RATE]) : dt;
    }
    return dt;
}

bool solver_restart(solver *s, const run_position *position, failure *why)
{
    /* A checkpoint of format 1 may have another datum. */
    const double datum_drop = s->datum - position->datum;
    s->datum = position->datum;
    s->loop_seconds = position->loop_seconds;
    for (size_t n = 1; n < count_levels(s->spec); n++) {
        memcpy(s->family[n], position->schedule[n], sizeof position->schedule[n]);
    }
    send_family(s);
    pass_means_up(s, AT_RESTART);
    for (size_t n = 0; n < count_levels(s->spec) && team_agree(s->team, why); n++) {
        level_restart(s->levels[n], position->levels[n], datum_drop, why);
    }
    return team_agree(s->team, why);
}

bool solver_inspect_forcing(solver *s, failure *why)
{
    for (size_t n = 0; n < count_levels(s->spec) && team_agree(s->team, why); n++) {
        (void)(level_inspect_forcing(s->levels[n], why) || blame_level(s, n, why));
    }
    return team_agree(s->team, why) || fail_within(why, "%s", s->spec->name);
}

bool solver_diagnose(solver *s, ripa_diagnostics *found, failure *why)
{
    tally sums = tally_begin();
    for (size_t n = 0; n < count_levels(s->spec); n++) {
        (void)(shared_level(s, n) && level_tally(s->levels[n], &sums, why));
    }
    *found = tally_end(&sums, solver_steps(s), solver_time(s), solver_next_dt(s));
    return all_well(why);
}

bool solver_get_field(solver *s, ripa_field which, double *values, failure *why)
{
    return level_get_field(s->base, which, values, why);
}

static bool takes_fields(const solver *s, failure *why)
{
    return !s->spec->nest_count ||
           refuse(why, "a case with nests takes no new fields, since the nests would keep their "
                       "own; give it in the case, or take the nests out");
}

static bool begin_again(solver *s, failure *why)
{
    if (level_begin(s->base, level_starts_afresh(s->base), why)) {
        solver_settle(s);
    }
    return all_well(why);
}

bool solver_set_tracer(solver *s, const char *name, const double *values, failure *why)
{
    const int tracer = find_tracer(s->spec, name);
    bool changed = false;
    return (tracer >= 0 ||
            refuse(why, "\"%.100s\" can only be read; set h, theta, the velocity or a tracer",
                   name)) &&
           takes_fields(s, why) &&
           level_set_tracer(s->base, (size_t)tracer, values, &changed, why) &&
           (!changed || begin_again(s, why));
}

bool solver_set_field(solver *s, ripa_field which, const double *values, failure *why)
{
    if (!takes_fields(s, why)) {
        return false;
    }
    level *const lv = s->base;
    const bool was_flat = has_flat_bottom(s);
    const bool theta_varied = theta_varies(s);
    bool changed = false;
    const bool ok = level_set_field(lv, which, values, &changed, why);
    if (!ok || !changed) {
        return ok;
    }
    if (was_flat != has_flat_bottom(s) || theta_varied != theta_varies(s)) {
        device_forget_kernels(&s->device);
        s->copy_kernel = NULL;
        build_support(s, lv);
        build_step(s, lv);
    }
    return begin_again(s, why);
}
