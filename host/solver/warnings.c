/* Warnings that need the state or the device. */
#include "solver/warnings.h"

#include "device/idle_gpus.h"
#include "forcing/parent_warnings.h"
#include "level/gauges.h"
#include "level/internal.h"
#include "level/tiles.h"
#include "level/transfer.h"
#include "solver/build.h"
#include "solver/internal.h"
#include "solver/peak_rates.h"

#include <math.h>

/* 0 on all ranks but the one that holds the cell. */
static double depth_in(level *lv, const size_t cell[AXES])
{
    water_column water;
    double bottom = 0;
    for (int axis = 0; axis < AXES; axis++) {
        if (cell[axis] - lv->block.first[axis] >= lv->block.size[axis]) {
            return 0;
        }
    }
    read_water(lv, (cell_block){{cell[X], cell[Y]}, {1, 1}}, &water, &bottom);
    return water.h;
}

static void warn_of_cut_water(solver *s, int side, failure *why)
{
    const grid_spec *const grid = &s->spec->grid;
    const grid_axis *const across = &grid->axes[side / 2];
    const grid_axis *const along = &grid->axes[1 - side / 2];
    double most = 0;
    for (size_t n = 0; n < SIDE_STRETCHES; n++) {
        size_t cell[AXES];
        cell[side / 2] = side % 2 ? across->cells - 1 : 0;
        cell[1 - side / 2] = (2 * n + 1) * along->cells / ((size_t)2 * SIDE_STRETCHES);
        const double cut = grid->cut_off[side][n];
        if (cut > fmax(most, 0.5 * axis_width(across, 0)) &&
            depth_in(s->base, cell) > s->spec->dry_depth) {
            most = cut;
        }
    }
    team_maximum(s->team, &most, 1);
    if (most > 0) {
        add_warning(&s->warnings, why,
                    "grid: the projection cuts off wet cells, up to %.0f m beyond the %s side, and "
                    "water now meets a wall there; give a file or a region with a wider margin",
                    most, side_names[side]);
    }
}

static void warn_of_dry_gauges(solver *s, failure *why)
{
    enum { MOST_NAMED = 20 };
    const output_spec *const output = &s->spec->output;
    const gauge_samples first = solver_samples(s);
    size_t dry = 0;
    for (size_t n = 0; first.rows > 0 && n < output->gauge_count; n++) {
        const double *const sample = first.values + n * sample_slots(s->spec);
        if (sample[SAMPLE_H] <= film_depth(s->spec) && ++dry <= MOST_NAMED) {
            add_warning(&s->warnings, why,
                        "output.gauges: \"%s\" starts dry, and reads the ground, at %.6g m, as its "
                        "surface until water comes",
                        output->gauges[n].name, sample[SAMPLE_SURFACE]);
        }
    }
    if (dry > MOST_NAMED) {
        add_warning(&s->warnings, why, "output.gauges: %zu more start dry", dry - MOST_NAMED);
    }
}

/* The default depths at which terms fade and cells dry suit metres, and a layer may be in other
   units. */
static void warn_of_thin_layer(solver *s, failure *why)
{
    const case_spec *const spec = s->spec;
    const double depth = s->base->start.mean_depth;
    for (size_t n = 0; depth > spec->dry_depth && n < spec->physics.slot_count; n++) {
        const term_slot *const slot = &spec->physics.slots[n];
        if (slot->input->key && strcmp(slot->input->key, "fade_depth") == 0 &&
            slot->given.number == USUAL_FADE_DEPTH && depth < USUAL_FADE_DEPTH) {
            add_warning(
                &s->warnings, why,
                "physics.fade_depth: the water starts %.3g deep on average, and wind and "
                "heating fade below %g, here to %.2g of their strength; if that is no film, "
                "give a fade_depth well below its depth",
                depth, USUAL_FADE_DEPTH, depth / USUAL_FADE_DEPTH);
        }
    }
    const bool has_maps = spec->output.maxima || spec->output.arrival_threshold > 0;
    if (depth == 0 || lets_water_in(spec)) {
        return;
    }
    if (depth <= spec->dry_depth) {
        add_warning(&s->warnings, why,
                    "scheme.dry_depth: the water starts %.3g deep on average, and none moves below "
                    "%g; give a dry_depth well below its depth",
                    depth, spec->dry_depth);
    } else if (depth <= film_depth(s->spec) && (has_maps || spec->output.gauge_count)) {
        add_warning(&s->warnings, why,
                    "output.wet_depth: the water starts %.3g deep on average, and maps and gauges "
                    "take less than %g for dry; give a wet_depth well below its depth",
                    depth, spec->output.wet_depth);
    }
}

/* A start from an earlier run is often meant to be from its last record. There is no doubt if the
   records have dates, or if the case has a parent, whose clock it shares. */
static void warn_of_first_record(solver *s, failure *why)
{
    const case_spec *const spec = s->spec;
    const field *const f = spec->surface.key ? &spec->surface : &spec->depth;
    bool in_doubt = f->raster && f->file_count == 1 && f->line.count > 1 && !f->raster->time.dated;
    for (size_t n = 0; n < spec->segment_count; n++) {
        in_doubt = in_doubt && !spec->segments[n].parent;
    }
    if (in_doubt) {
        add_warning(&s->warnings, why,
                    "%s: %s has %zu records without dates, and is read at t = 0; for its last, add "
                    "\"select\": {\"time\": %zu}",
                    f->key, f->raster->name, f->line.count, f->line.count - 1);
    }
}

static void warn_of_free_runoff(solver *s, failure *why)
{
    const physics_spec *const physics = &s->spec->physics;
    if (find_slot(physics, INPUT_RAIN) >= 0 && !(physics->hooks & HOOK_QUADRATIC_DRAG) &&
        s->base->start.wet_share < 1 && !has_flat_bottom(s)) {
        add_warning(
            &s->warnings, why,
            "physics.rain: without friction its runoff falls freely, takes very short steps "
            "and depends on them; give physics.manning or physics.quadratic_drag");
    }
}

static void warn_of_cut_uplift(solver *s, failure *why)
{
    const initial_statistics start = level_statistics(s->base);
    if (start.open_uplift > 0.01 * start.uplift) {
        add_warning(&s->warnings, why,
                    "initial.uplift: reaches %.2g m on an open boundary, which holds the sea "
                    "outside at that height for the whole run; widen the grid, or give the "
                    "boundary the sea's level, as in {\"type\": \"open\", \"surface\": 0}",
                    start.open_uplift);
    }
}

/* Only a case in metres can be judged. The roughest ground has an n of about 0.4, and 10 is a usual
 * stand-in for buildings. */
static void warn_of_unlikely_inputs(solver *s, failure *why)
{
    static const char in_metres_a_second[] =
        "is too great for m/s; give its units, as in {\"series\": 5, \"units\": \"mm/h\"}";
    static const struct {
        shared_input input;
        double most;
        const char *advice;
    } limits[] = {
        {INPUT_MANNING, 10,
         "is too great for Manning's n; give n in s/m^(1/3), not Strickler's 1/n, and for codes of "
         "land cover add \"classes\""},
        {INPUT_INFILTRATION, 0.1, in_metres_a_second},
        {INPUT_HORTON_INITIAL, 0.01, in_metres_a_second},
        {INPUT_CONDUCTIVITY, 0.01, in_metres_a_second},
        {INPUT_SUCTION, 4,
         "is too great for metres; give its units, as in {\"series\": 110, \"units\": \"mm\"}"},
        {INPUT_DEFICIT, 1, "is too great for a share of the soil's volume; give 0.3 for 30 %"},
        {INPUT_CURVE_NUMBER, 100.001, "counts as 100, the greatest curve number"}};
    for (size_t n = 0; n < COUNT_OF(limits) && fabs(s->spec->gravity - 9.8) < 0.1; n++) {
        const int slot = find_slot(&s->spec->physics, limits[n].input);
        const double most = slot < 0 ? 0 : forcing_first_maximum(s->base->forcing, (size_t)slot);
        if (most > limits[n].most) {
            add_warning(&s->warnings, why, "%s: reaches %.6g, which %s",
                        s->spec->physics.slots[slot].given.key, most, limits[n].advice);
        }
    }
}

static void look_for_bounded_heat(solver *s, level *lv, failure *why)
{
    const case_spec *const spec = lv->spec;
    const tile_limit found = greatest_limit(lv, LIMIT_BOUNDED, why);
    s->met_bound = found.value > 0;
    if (s->met_bound) {
        const cell_block tile = cells_of_tile(lv, found.tile);
        const size_t n = (size_t)found.value - 1;
        size_t cell[AXES] = {tile.first[X] + n % tile.size[X], tile.first[Y] + n / tile.size[X]};
        team_broadcast(lv->team, found.rank, cell, sizeof cell);
        const phrase place = describe_place(&spec->grid, cell[X], cell[Y]);
        const phrase time = describe_time(spec->start, s->base->now.time);
        if (has_temperature_limits(spec)) {
            add_warning(
                &s->warnings, why,
                "temperature.limits: by %s the flux of heat would take water outside %g to %g "
                "degrees, as in %s, and is held back there; a given flux overdoes the "
                "shallows, so raise physics.fade_depth, add a relaxation, or widen the limits",
                time.chars, spec->temperature_limits[0], spec->temperature_limits[1], place.chars);
        } else {
            add_warning(
                &s->warnings, why,
                "physics.heating: by %s cooling would take theta to 0, as in %s, and is held "
                "back there; weaken it, or raise physics.fade_depth",
                time.chars, place.chars);
        }
    }
}

bool warn_of_bounded_heat(solver *s, failure *why)
{
    if (!(s->spec->physics.hooks & HOOK_BOUND) || s->met_bound) {
        return true;
    }
    for (size_t n = 0; n < count_levels(s->spec) && !s->met_bound; n++) {
        look_for_bounded_heat(s, s->levels[n], why);
    }
    return level_sound(s->base, why);
}

static void warn_of_few_cores(solver *s, size_t wanted_threads, failure *why)
{
    const device_info *const info = &s->device.info;
    const size_t threads = info->is_pocl ? larger(wanted_threads, info->compute_units)
                                         : smaller(info->compute_units, machine_cores());
    const size_t cores = usable_cores();
    if (!info->is_gpu && threads > cores) {
        add_warning(&s->warnings, why,
                    "this process has work for %zu threads, but is bound to %zu core%s; %s",
                    threads, cores, cores == 1 ? "" : "s",
                    find_launcher().variable
                        ? "start it with mpirun --bind-to none, or srun --cpus-per-task"
                        : "give it more, or lower POCL_MAX_PTHREAD_COUNT");
    }
}

/* Cards built for double take 2 to 4 times as long over it, and the others 16 to 64 times. */
static void warn_of_slow_double(solver *s, failure *why)
{
    const device_info *const info = &s->device.info;
    const double slowness = info->is_gpu && !s->spec->single ? slowness_in_double(s) : 0;
    if (slowness < 8) {
        return;
    }
    const double rates[] = {recall_tuning(info, false).rate, recall_tuning(info, true).rate};
    const bool tuned = rates[0] > 0 && rates[1] > 0;
    add_warning(
        &s->warnings, why,
        "precision: %s is slow in double; with \"precision\": \"single\" it %s %.*f times as "
        "fast%s",
        info->name, tuned ? "steps" : "computes", tuned, tuned ? rates[1] / rates[0] : slowness,
        tuned ? "" : ", and `ripa tune` measures what a step gains of that");
}

/* A run that has been given a GPU with memory of its own needs no advice. */
bool warn_of_idle_gpus(solver *s, const catalogue *found, const device_info *chosen, failure *why)
{
    static const char silence[] = "To run as now without this warning, give --device";
    if (chosen->is_gpu && !chosen->shares_host_memory) {
        return true;
    }
    const idle_gpus idle = find_idle_gpus(found);
    for (size_t n = 0; n < idle.count; n++) {
        add_warning(&s->warnings, why, "%s. %s %d", idle.reasons[n], silence, chosen->number);
    }
    for (const device_info *d = found->devices; d < found->devices + found->count; d++) {
        if (!chosen->is_gpu && d->is_gpu && !d->is_accelerator) {
            add_warning(&s->warnings, why, "%s is left idle: %s. %s %d", d->name,
                        d->is_too_old ? "it is older than OpenCL 1.2; update its driver"
                                      : "it has no double precision; use \"precision\": \"single\"",
                        silence, chosen->number);
        }
    }
    return all_well(why);
}

static void warn_of_cpu_shape(solver *s, failure *why)
{
    if (s->device.info.is_gpu && s->base->plan.largest.shape == SHAPE_CPU) {
        add_warning(&s->warnings, why,
                    "the CPU shape leaves nearly all of %s idle, and may exhaust its memory; leave "
                    "out --shape",
                    s->device.info.name);
    }
}

bool gather_warnings(solver *s, size_t wanted_threads, failure *why)
{
    const case_spec *const spec = s->spec;
    for (const warning *w = spec->warnings.first; w; w = w->next) {
        add_warning(&s->warnings, why, "%s", w->message);
    }
    /* Beyond an open side the water is taken to go on. */
    for (int side = 0; side < 2 * spec->grid.dimensions; side++) {
        if (spec->sides[side] < SIDE_SEGMENTED) {
            warn_of_cut_water(s, side, why);
        }
    }
    warn_of_dry_gauges(s, why);
    warn_of_thin_layer(s, why);
    warn_of_free_runoff(s, why);
    warn_of_first_record(s, why);
    warn_of_cut_uplift(s, why);
    warn_of_unlikely_inputs(s, why);
    if (s->base->start.wet_share == 0 && first_raster(&spec->bottom) && !has_open_sides(spec) &&
        !(spec->physics.hooks & HOOK_WET)) {
        add_warning(
            &s->warnings, why,
            "bottom: all is dry, and no water can enter; if %s holds depths, add \"scale\": -1",
            first_raster(&spec->bottom)->name);
    }
    warn_of_few_cores(s, wanted_threads, why);
    warn_of_cpu_shape(s, why);
    warn_of_slow_double(s, why);
    (void)(all_well(why) && is_root(s->team) &&
           warn_of_parents(spec, s->base->side_starts, &s->warnings, why));
    return level_sound(s->base, why);
}
