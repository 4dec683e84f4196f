/* The bottom and the initial state. */
#include "level/initial.h"

#include "common/inputs.h"
#include "device/loading.h"
#include "level/band.h"
#include "level/internal.h"
#include "level/plan.h"
#include "level/terrain.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double bottom_low, bottom_high, theta_low, theta_high, surface_low, deepest;
    double wet_cells, damp_cells, depth_sum;
    double uplift, open_uplift;
    double pixel_low, pixel_high;
    double tracer_lows[MAX_TRACERS];
} extremes;

typedef struct {
    const level *level;
    double *surfaces;   /* of the block, kept until the datum is known; for muscl only */
    double *uplifts;    /* of the block; NULL if the case has none */
    cell_start *starts; /* of the block; NULL without subgrid terrain */
    extremes found[MAX_WORKERS];
} initial_work;

bool check_depths(const case_spec *spec, const char *key, cell_run run, const double *h,
                  failure *why)
{
    for (size_t n = 0; spec->scheme != SCHEME_MUSCL && n < run.count; n++) {
        if (h[n] <= 0) {
            return refuse(why,
                          "%s: the depth is %g in %s, and the scheme %s cannot take dry land; make "
                          "h positive everywhere, or use the scheme muscl",
                          key, h[n], describe_place(&spec->grid, run.first + n, run.row).chars,
                          scheme_names[spec->scheme]);
        }
    }
    return check_values(context_of(spec), key, run, h, FINITE_NOT_NEGATIVE, why);
}

static bool sample_depth(const case_spec *spec, const sampling *where, double *h, double *surface,
                         failure *why)
{
    const field *const given = spec->surface.key ? &spec->surface : &spec->depth;
    double *const values = spec->surface.key ? surface : h;
    if (!sample_checked(where, given, ANY_FINITE, values, why)) {
        return false;
    }
    for (size_t n = 0; n < where->run.count; n++) {
        if (spec->surface.key) {
            h[n] = surface[n] > where->b[n] ? surface[n] - where->b[n] : 0;
        }
        surface[n] = spec->surface.key && h[n] > 0 ? surface[n] : h[n] + where->b[n];
    }
    return check_depths(spec, given->key, where->run, h, why);
}

static double as_stored(const case_spec *spec, double value)
{
    return spec->single ? (float)value : value;
}

/* Turns a cell's level into its depth, or the reverse if the level is NaN. A level is rounded as
   the device will find it, so that a sea starts at rest. */
static void settle_water(const case_spec *spec, const storage *s, double bottom, double *h,
                         double *level)
{
    if (isnan(*level)) {
        *level = bottom + *h + pond_of(s, *h).drop;
        return;
    }
    const double height = as_stored(spec, *level) - as_stored(spec, bottom);
    const double depth = depth_at_height(s, height);
    if (depth > height) {
        *h = depth;
        *level = depth > 0 ? *level : bottom + pond_of(s, 0).drop;
    } else {
        *h = spec->surface.key ? fmax(*level - bottom, 0) : *h;
    }
}

/* The same over subgrid terrain, where the surface is the level. */
static bool sample_ponds(const initial_work *w, const sampling *where, const cell_start *starts,
                         double *h, double *level, failure *why)
{
    const case_spec *const spec = w->level->spec;
    const field *const given = context_of(spec).water;
    const cell_block cells = {{where->run.first, where->run.row}, {where->run.count, 1}};
    /* A result's dry land is given the ground's level, which must leave the cell dry. */
    double lowest[SAMPLER_RUN];
    sampling of_file = *where;
    of_file.b = lowest;
    for (size_t n = 0; n < where->run.count; n++) {
        lowest[n] = starts[n].lowest;
    }
    if (!given->on_pixels &&
        !sample_checked(&of_file, given, spec->surface.key ? ANY_FINITE : FINITE_NOT_NEGATIVE,
                        spec->surface.key ? level : h, why)) {
        return false;
    }
    for (size_t n = 0; n < where->run.count; n++) {
        if (given->on_pixels) {
            h[n] = starts[n].water.depth;
            level[n] = starts[n].water.level;
        } else if (!spec->surface.key) {
            level[n] = NAN;
        }
        settle_water(spec, storage_among(w->level, cells, n), where->b[n], &h[n], &level[n]);
    }
    return true;
}

/* A dry cell has no temperature, so a formula may fail there. */
static bool sample_theta(const case_spec *spec, const sampling *where, double *theta, failure *why)
{
    if (!sample_field(where, &spec->theta, theta, why)) {
        return false;
    }
    for (size_t n = 0; n < where->run.count; n++) {
        theta[n] = where->h[n] == 0 && !(theta[n] > 0 && isfinite(theta[n])) ? 1 : theta[n];
    }
    return check_values(context_of(spec), describe_key(&spec->theta).chars, where->run, theta,
                        FINITE_POSITIVE, why);
}

/* A dry cell has no water to hold a tracer, so a formula may fail there too. Theta gains their
   weights. */
static bool sample_tracers(const case_spec *spec, const sampling *where, double *const *values,
                           extremes *found, failure *why)
{
    double *const theta = values[THERMAL];
    for (size_t k = 0; k < spec->tracer_count; k++) {
        const tracer_spec *const t = &spec->tracers[k];
        double *const own = values[FIRST_TRACER + k];
        if (!sample_field(where, &t->initial, own, why)) {
            return false;
        }
        for (size_t n = 0; n < where->run.count; n++) {
            own[n] = where->h[n] == 0 && t->moves && !isfinite(own[n]) ? t->reference : own[n];
            theta[n] += t->theta_per_unit * (own[n] - t->reference);
            found->tracer_lows[k] = fmin(found->tracer_lows[k], own[n]);
        }
        if (!check_values(context_of(spec), t->initial.key, where->run, own, ANY_FINITE, why)) {
            return false;
        }
    }
    return !weighing_tracers(spec) ||
           check_values(context_of(spec), "theta, with each tracer's theta_per_unit", where->run,
                        theta, FINITE_POSITIVE, why);
}

/* Rotates the velocity from east and north to an axis of the grid. */
static bool turn_flow(const case_spec *spec, const sampling *where, int axis, double *flow,
                      failure *why)
{
    double other[SAMPLER_RUN];
    double north[AXES][SAMPLER_RUN];
    const bool ok = sample_field(where, &spec->velocity[1 - axis], other, why) &&
                    sample_field(where, &spec->north[X], north[X], why) &&
                    sample_field(where, &spec->north[Y], north[Y], why);
    for (size_t n = 0; ok && n < where->run.count; n++) {
        flow[n] = ROTATED(axis, flow[n], other[n], north[X][n], north[Y][n]);
    }
    return ok;
}

static bool sample_flow(const case_spec *spec, sampling where, int axis, double *flow, failure *why)
{
    const double *const h = where.h;
    if (spec->scheme != SCHEME_RUSANOV) {
        where.run.staggered_axis = axis;
        where.b = where.h = NULL;
    }
    if (!sample_field(&where, &spec->velocity[axis], flow, why) ||
        (spec->north[X].frame && !turn_flow(spec, &where, axis, flow, why))) {
        return false;
    }
    for (size_t n = 0; spec->scheme == SCHEME_RUSANOV && n < where.run.count; n++) {
        flow[n] *= h[n];
    }
    return check_values(context_of(spec), axis == X ? "initial.u" : "initial.v", where.run, flow,
                        ANY_FINITE, why);
}

/* Adds the uplift to the bottom. With faults, `uplift` already holds it. */
static bool lift_bottom(const case_spec *spec, const sampling *where, double *uplift,
                        double *bottom, failure *why)
{
    const bool ok =
        (spec->faults || sample_field(where, &spec->uplift, uplift, why)) &&
        check_values(context_of(spec), "initial.uplift", where->run, uplift, ANY_FINITE, why);
    for (size_t n = 0; ok && n < where->run.count; n++) {
        bottom[n] += uplift[n];
    }
    return ok;
}

static void note_extremes(const case_spec *spec, const sampling *where, const double *surface,
                          const double *uplift, const double *theta, extremes *so_far)
{
    extremes e = *so_far;
    for (size_t n = 0; n < where->run.count; n++) {
        e.bottom_low = where->b[n] < e.bottom_low ? where->b[n] : e.bottom_low;
        e.bottom_high = where->b[n] > e.bottom_high ? where->b[n] : e.bottom_high;
        e.theta_low = theta[n] < e.theta_low ? theta[n] : e.theta_low;
        e.theta_high = theta[n] > e.theta_high ? theta[n] : e.theta_high;
        const double lifted = uplift ? surface[n] + uplift[n] : surface[n];
        e.surface_low = lifted < e.surface_low ? lifted : e.surface_low;
        e.deepest = where->h[n] > e.deepest ? where->h[n] : e.deepest;
        e.wet_cells += where->h[n] > spec->dry_depth;
        e.damp_cells += where->h[n] > 0;
        e.depth_sum += where->h[n];
    }
    *so_far = e;
}

/* Whether the cell lies on an `open` boundary whose external surface is the initial one. */
static bool sets_outside(const case_spec *spec, const size_t cell[AXES])
{
    bool found = false;
    for (const segment_spec *s = spec->segments; s < spec->segments + spec->segment_count; s++) {
        const int axis = s->side / 2;
        found = found || (s->kind == SIDE_OPEN && s->inputs[SIDE_VALUE].pace == PACE_ABSENT &&
                          cell[axis] == (s->side % 2 ? spec->grid.axes[axis].cells - 1 : 0) &&
                          cell[1 - axis] - s->first < s->count);
    }
    return found;
}

static void note_uplift(const case_spec *spec, const sampling *where, const double *uplift,
                        extremes *e)
{
    for (size_t n = 0; n < where->run.count; n++) {
        const double height = where->h[n] > spec->dry_depth ? fabs(uplift[n]) : 0;
        e->uplift = fmax(e->uplift, height);
        if (height > e->open_uplift &&
            sets_outside(spec, (size_t[AXES]){where->run.first + n, where->run.row})) {
            e->open_uplift = height;
        }
    }
}

static bool sample_state(void *context, const sampling *cells, double *const *values, failure *why)
{
    initial_work *const w = context;
    const case_spec *const spec = w->level->spec;
    const cell_block block = w->level->block;
    sampling where = *cells;
    double unkept[SAMPLER_RUN] = {0};
    const size_t at =
        (where.run.row - block.first[Y]) * block.size[X] + (where.run.first - block.first[X]);
    double *const surface = w->surfaces ? w->surfaces + at : unkept;
    double *const uplift = w->uplifts ? w->uplifts + at : NULL;
    for (size_t n = 0; w->starts && n < where.run.count; n++) {
        extremes *const e = &w->found[where.thread];
        values[BOTTOM][n] = w->starts[at + n].bottom;
        e->pixel_low = fmin(e->pixel_low, w->starts[at + n].lowest);
        e->pixel_high = fmax(e->pixel_high, w->starts[at + n].top);
    }
    if (!w->starts &&
        (!sample_field(&where, &spec->bottom, values[BOTTOM], why) ||
         !check_values(context_of(spec), "bottom", where.run, values[BOTTOM], ANY_FINITE, why))) {
        return false;
    }
    where.b = values[BOTTOM];
    if (!(w->starts ? sample_ponds(w, &where, w->starts + at, values[MASS], surface, why)
                    : sample_depth(spec, &where, values[MASS], surface, why))) {
        return false;
    }
    where.h = values[MASS];
    bool ok = sample_theta(spec, &where, values[THERMAL], why) &&
              sample_tracers(spec, &where, values, &w->found[where.thread], why);
    for (int axis = 0; ok && axis < spec->grid.dimensions; axis++) {
        ok = sample_flow(spec, where, axis, values[FLOW_X + axis], why);
    }
    ok = ok && (!uplift || lift_bottom(spec, &where, uplift, values[BOTTOM], why));
    note_extremes(spec, &where, surface, uplift, values[THERMAL], &w->found[where.thread]);
    if (ok && uplift) {
        note_uplift(spec, &where, uplift, &w->found[where.thread]);
    }
    for (size_t n = 0; ok && n < where.run.count; n++) {
        encode_cell(spec, INFINITY, &values[MASS][n], &values[THERMAL][n]);
    }
    return ok;
}

/* Sets the statistics, and returns the lowest surface. */
static double gather_statistics(level *lv, const initial_work *w)
{
    double highest[] = {-INFINITY, -INFINITY, -INFINITY, 0,         -INFINITY,
                        0,         0,         0,         -INFINITY, -INFINITY};
    double sums[3] = {0};
    for (const extremes *e = w->found; e < w->found + MAX_WORKERS; e++) {
        highest[0] = fmax(highest[0], -e->bottom_low);
        highest[1] = fmax(highest[1], e->bottom_high);
        highest[2] = fmax(highest[2], -e->surface_low);
        highest[3] = fmax(highest[3], e->deepest);
        highest[4] = fmax(highest[4], -e->theta_low);
        highest[5] = fmax(highest[5], e->theta_high);
        highest[6] = fmax(highest[6], e->uplift);
        highest[7] = fmax(highest[7], e->open_uplift);
        highest[8] = fmax(highest[8], -e->pixel_low);
        highest[9] = fmax(highest[9], e->pixel_high);
        sums[0] += e->wet_cells;
        sums[1] += e->damp_cells;
        sums[2] += e->depth_sum;
    }
    team_maximum(lv->team, highest, COUNT_OF(highest));
    team_sum(lv->team, sums, COUNT_OF(sums));
    lv->start = (initial_statistics){0 - highest[0],
                                     highest[1],
                                     -highest[4],
                                     highest[5],
                                     highest[3],
                                     sums[0] / (double)grid_cells(&lv->spec->grid),
                                     sums[2] / fmax(sums[1], 1),
                                     highest[6],
                                     highest[7],
                                     0 - highest[8],
                                     highest[9],
                                     {0}};
    for (size_t n = 0; n < lv->spec->tracer_count; n++) {
        double negated = -INFINITY;
        for (const extremes *e = w->found; e < w->found + MAX_WORKERS; e++) {
            negated = fmax(negated, -e->tracer_lows[n]);
        }
        team_maximum(lv->team, &negated, 1);
        lv->start.tracer_lows[n] = 0 - negated;
    }
    return 0 - highest[2];
}

/* The band of the block that starts `done` rows in. */
static cell_block band_of_block(const level *lv, size_t done)
{
    const cell_block b = lv->block;
    return (cell_block){{b.first[X], b.first[Y] + done},
                        {b.size[X], smaller(rows_per_band(b.size[X]), b.size[Y] - done)}};
}

/* The datum is the sea's surface before any uplift, at which most of it still lies. `mass` has room
   for a band. */
static double choose_datum(level *lv, const double *surfaces, double lowest_surface, double *mass)
{
    const cl_mem *const state = lv->states[lv->current];
    const size_t width = lv->block.size[X];
    double negated = -INFINITY;
    for (size_t done = 0; done < lv->block.size[Y]; done += rows_per_band(width)) {
        const cell_block cells = band_of_block(lv, done);
        read_cells(&lv->store, state[MASS], cells, mass, width);
        negated = fmax(negated, -lowest_deep_surface(mass, surfaces + done * width,
                                                     cells.size[Y] * width, lv->start.deepest));
    }
    team_maximum(lv->team, &negated, 1);
    return isfinite(negated) ? 0 - negated : lowest_surface;
}

/* Turns the depths on the device into what muscl stores: see kernels/common/state.cl. */
static void refer_to_datum(level *lv, const initial_work *w, double lowest_surface, double *mass,
                           double *thermal)
{
    const double *const surfaces = w->surfaces;
    const cl_mem *const state = lv->states[lv->current];
    const size_t width = lv->block.size[X];
    const bool has_hollows = lowest_surface < *lv->datum;
    for (size_t done = 0; done < lv->block.size[Y]; done += rows_per_band(width)) {
        const cell_block cells = band_of_block(lv, done);
        read_cells(&lv->store, state[MASS], cells, mass, width);
        if (has_hollows) {
            read_cells(&lv->store, state[THERMAL], cells, thermal, width);
        }
        for (size_t n = 0; n < cells.size[Y] * width; n++) {
            const storage *const s = storage_among(lv, cells, n);
            const double height = surfaces[done * width + n] - *lv->datum -
                                  (w->starts ? pond_of(s, mass[n]).drop : 0);
            encode_cell(lv->spec, w->uplifts ? height + w->uplifts[done * width + n] : height,
                        &mass[n], &thermal[n]);
        }
        write_cells(&lv->store, state[MASS], cells, mass, width);
        if (has_hollows) {
            write_cells(&lv->store, state[THERMAL], cells, thermal, width);
        }
    }
}

/* The surfaces are followed by room for two bands. */
static void finish_state(level *lv, const initial_work *w)
{
    const double lowest = gather_statistics(lv, w);
    const size_t width = lv->block.size[X];
    double *const room = w->surfaces ? w->surfaces + width * lv->block.size[Y] : NULL;
    if (isnan(*lv->datum)) {
        *lv->datum = room ? choose_datum(lv, w->surfaces, lowest, room) : lowest;
    }
    if (room) {
        refer_to_datum(lv, w, lowest, room, room + width * band_of_block(lv, 0).size[Y]);
    }
}

bool load_initial_state(level *lv, failure *why)
{
    const case_spec *const spec = lv->spec;
    /* Formulas aside, cells have no use for the bottom's file once their pixels have read it. */
    int uses =
        spec->theta.uses | spec->velocity[X].uses | spec->velocity[Y].uses | spec->uplift.uses;
    enum { OF_WATER = 9 };
    const field *fields[OF_WATER + MAX_TRACERS + 1] = {
        &spec->bottom,      &spec->depth,    &spec->surface,  &spec->theta, &spec->velocity[X],
        &spec->velocity[Y], &spec->north[X], &spec->north[Y], &spec->uplift};
    for (size_t n = 0; n < spec->tracer_count; n++) {
        fields[OF_WATER + n] = &spec->tracers[n].initial;
        uses |= spec->tracers[n].initial.uses;
    }
    const field *const *const wanted = fields + (spec->subgrid && !(uses & (USES_B | USES_H)));
    initial_work w = {.level = lv, .starts = spec->subgrid ? load_terrain(lv, why) : NULL};
    for (size_t n = 0; n < MAX_WORKERS; n++) {
        w.found[n] = (extremes){.bottom_low = INFINITY,
                                .bottom_high = -INFINITY,
                                .theta_low = INFINITY,
                                .surface_low = INFINITY,
                                .pixel_low = INFINITY,
                                .pixel_high = -INFINITY};
        for (size_t k = 0; k < MAX_TRACERS; k++) {
            w.found[n].tracer_lows[k] = INFINITY;
        }
    }
    const size_t cells = lv->block.size[X] * lv->block.size[Y];
    const size_t band_cells = lv->block.size[X] * band_of_block(lv, 0).size[Y];
    if (spec->scheme == SCHEME_MUSCL &&
        !(w.surfaces = malloc((cells + 2 * band_cells) * sizeof *w.surfaces))) {
        (void)out_of_memory(why);
    }
    if (has_uplift(spec) && !(w.uplifts = calloc(cells, sizeof *w.uplifts))) {
        (void)out_of_memory(why);
    }
    if (spec->faults && all_well(why)) {
        add_uplift(&spec->grid, spec->faults, spec->fault_count, lv->block, loading_threads(lv),
                   w.uplifts, why);
    }
    loading job = {.samplers = all_well(why) ? samplers_open(context_of(spec), wanted, lv->block,
                                                             loading_threads(lv), false, why)
                                             : NULL,
                   .count = BAND_FIELDS,
                   .sample = sample_state,
                   .context = &w};
    for (int n = 0; n < BAND_FIELDS; n++) {
        job.targets[n] = buffer_of(lv, n);
    }
    if (job.samplers) {
        load_cells(&lv->store, &job, lv->block, why);
    }
    samplers_close(job.samplers);
    if (level_sound(lv, why)) {
        finish_state(lv, &w);
        level_sound(lv, why);
    }
    free(w.starts);
    free(w.surfaces);
    free(w.uplifts);
    return all_well(why);
}
