/* Setting a level up. Ranks agree after each stage, so that none waits for one that has failed. */
#include "level/boundary.h"
#include "level/budget.h"
#include "level/gauges.h"
#include "level/halo.h"
#include "level/initial.h"
#include "level/internal.h"
#include "level/nest.h"
#include "level/plan.h"
#include "level/step_limit.h"
#include "level/transects.h"
#include "level/transfer.h"

#include <math.h>
#include <stdlib.h>

static cl_mem allocate_field(level *lv, int which)
{
    return has_field(lv->spec, which) ? device_allocate(lv->device, lv->plan.field_bytes) : NULL;
}

static void allocate_maps(level *lv)
{
    const cl_ulong not_a_number = ~(cl_ulong)0; /* in either precision */
    for (int map = 0; map < MAP_FIELDS; map++) {
        lv->maps[map] = allocate_field(lv, FIRST_MAP + map);
        if (lv->maps[map] && starts_unknown(lv->spec, map)) {
            device_fill(lv->device, lv->maps[map], &not_a_number, sizeof not_a_number, 0,
                        lv->plan.field_bytes);
        }
    }
}

static void allocate_buffers(level *lv)
{
    for (int copy = 0; copy < 2; copy++) {
        for (int n = 0; n < STATE_FIELDS; n++) {
            lv->states[copy][n] = allocate_field(lv, n);
        }
    }
    lv->bottom = allocate_field(lv, BOTTOM);
    lv->evaluated = allocate_field(lv, EVALUATED);
    allocate_maps(lv);
    lv->numbers_buffer = allocate_reals(lv, NUMBERS);
    lv->clock = allocate_reals(lv, CLOCK_SLOTS);
    lv->block_limits = allocate_reals(lv, LIMITS);
    if (lv->spec->nest_count) {
        lv->family = lv->parent ? lv->parent->family
                                : allocate_reals(lv, count_levels(lv->spec) * NEST_SLOTS);
    }
}

/* A formula may shorten the step until that is both far below the grid's own and too short to reach
   the end. */
static void set_own_numbers(level *lv)
{
    const case_spec *const spec = lv->spec;
    const program *const formulas = &spec->formulas.program;
    double *const numbers = lv->numbers;
    find_theta_bounds(spec, numbers + NUMBER_LEAST_THETA);
    numbers[NUMBER_FADE_DEPTH] = spec->physics.fade_depth;
    numbers[NUMBER_MOST_HASTE] =
        spec->fixed_dt > 0 ? 2 / spec->fixed_dt : fmax(1e3 / lv->fall_time, 1e6 / spec->end);
    for (int n = 0; n < formulas->parameter_count; n++) {
        numbers[NUMBER_PARAMETER + n] = formulas->parameters[n];
    }
    for (size_t n = 0; n < spec->tracer_count; n++) {
        numbers[NUMBER_WEIGHT + n] = spec->tracers[n].theta_per_unit;
        numbers[NUMBER_WEIGHTLESS + n] = spec->tracers[n].reference;
    }
    for (size_t n = 0; n < INLETS * spec->tracer_count; n++) {
        numbers[NUMBER_ENTERING + n] = NAN;
    }
    for (size_t n = 0; n < spec->output.map_count; n++) {
        numbers[NUMBER_MAP_SIGN + n] = sign_of_map(&spec->output.maps[n]);
    }
}

static void set_numbers(level *lv)
{
    const case_spec *const spec = lv->spec;
    double *const numbers = lv->numbers;
    lv->fall_time = sqrt(narrowest_cell(&spec->grid) / spec->gravity);
    numbers[NUMBER_GRAVITY] = spec->gravity;
    numbers[NUMBER_DRY_DEPTH] = spec->dry_depth;
    numbers[NUMBER_WET_DEPTH] = film_depth(spec);
    numbers[NUMBER_ALPHA] = spec->alpha;
    numbers[NUMBER_BETA] = spec->beta;
    numbers[NUMBER_GAMMA] = spec->gamma;
    numbers[NUMBER_CFL] = spec->cfl;
    numbers[NUMBER_FIXED_DT] = spec->fixed_dt;
    numbers[NUMBER_MAX_DT] = spec->max_dt;
    numbers[NUMBER_ARRIVAL_HEIGHT] = spec->output.arrival_threshold;
    numbers[NUMBER_SLIP] = find_parameter(&spec->physics, INPUT_NO_SLIP) != 0 ? -1 : 1;
    numbers[NUMBER_SEGMENTS] = (double)spec->segment_count;
    for (int axis = 0; axis < AXES; axis++) {
        numbers[NUMBER_INV_SIZE + axis] = 1 / plane_width(&spec->grid, axis, 0);
        numbers[NUMBER_BLOCK + BLOCK_FIRST + axis] = (double)lv->block.first[axis];
        numbers[NUMBER_BLOCK + BLOCK_GRID + axis] = (double)lv->split.cells[axis];
        numbers[NUMBER_BLOCK + BLOCK_WRAPS + axis] =
            spec->sides[axis == X ? WEST : SOUTH] == SIDE_PERIODIC;
    }
}

static bool set_up(level *lv, tiling wish, failure *why)
{
    lv->split = split_level(lv->spec, lv->team->size);
    lv->block = block_of(&lv->split, lv->team->rank);
    find_sides(lv);
    set_numbers(lv);
    set_own_numbers(lv);
    if (plan_launch(lv, wish, why)) {
        allocate_buffers(lv);
        (void)(load_metrics(lv, why) && place_gauges(lv, why) && open_budget(lv, why) &&
               allocate_sides(lv, why) && plan_exchange(lv, why) && allocate_edges(lv, why) &&
               open_step_limits(lv, why) && load_transects(lv, why));
    }
    return level_sound(lv, why) && load_initial_state(lv, why);
}

level *level_create(level_context shared, const case_spec *spec, tiling wish, failure *why)
{
    level *const lv = malloc(sizeof *lv);
    if (lv || out_of_memory(why)) {
        *lv = (level){shared.team, shared.device, shared.datum, shared.parent, .spec = spec};
    }
    if (!team_agree(shared.team, why) || !lv || !set_up(lv, wish, why)) {
        level_destroy(lv);
        return NULL;
    }
    return lv;
}

/* Which cells of the block are dry. */
static const bool *find_land(level *lv, failure *why)
{
    const cell_block block = lv->block;
    bool *const land =
        arena_allocate(&lv->memory, block.size[X] * block.size[Y], sizeof *land, why);
    for (size_t j = 0; land && j < block.size[Y]; j++) {
        for (size_t i = 0; i < block.size[X]; i += SAMPLER_RUN) {
            const size_t count = smaller(SAMPLER_RUN, block.size[X] - i);
            water_column water[SAMPLER_RUN];
            double bottom[SAMPLER_RUN];
            read_water(lv, (cell_block){{block.first[X] + i, block.first[Y] + j}, {count, 1}},
                       water, bottom);
            for (size_t n = 0; n < count; n++) {
                land[j * block.size[X] + i + n] = water[n].h <= lv->spec->dry_depth;
            }
        }
    }
    return land;
}

static void fill_forcing_halo(void *owner, cl_mem field, ghost_rule rule)
{
    fill_field_halo(owner, field, rule);
}

bool level_open_forcing(level *lv, failure *why)
{
    read_initial_sides(lv);
    const forcing_setup setup = {.spec = lv->spec,
                                 .team = lv->team,
                                 .store = lv->store,
                                 .threads = loading_threads(lv),
                                 .land = wants_land(lv->spec) ? find_land(lv, why) : NULL,
                                 .side_starts = lv->side_starts,
                                 .fill_halo = fill_forcing_halo,
                                 .owner = lv};
    lv->forcing = forcing_open(setup, why);
    if (level_sound(lv, why)) {
        forcing_load(lv->forcing);
    }
    return level_sound(lv, why);
}

bool level_inspect_forcing(level *lv, failure *why)
{
    forcing_inspect(lv->forcing);
    return level_sound(lv, why);
}

void level_destroy(level *lv)
{
    if (lv) {
        forcing_close(lv->forcing);
        arena_free(&lv->memory);
        free(lv);
    }
}
