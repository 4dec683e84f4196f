/* The bottom and the initial state. */
#include "solver/parts.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double bottom_low, bottom_high, surface_low, wet_cells;
} extremes;

typedef struct {
    const solver *solver;
    double *surfaces; /* of the block, kept until the datum is known; for muscl only */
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
    return check_values(spec, key, run, h, FINITE_NOT_NEGATIVE, why);
}

static bool sample_depth(const case_spec *spec, const sampling *where, double *h, double *surface,
                         failure *why)
{
    const field *const given = spec->surface.key ? &spec->surface : &spec->depth;
    double *const values = spec->surface.key ? surface : h;
    if (!sample_field(where, given, values, why) ||
        !check_values(spec, given->key, where->run, values, ANY_FINITE, why)) {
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

/* A dry cell has no temperature, so a formula may fail there. */
static bool sample_theta(const case_spec *spec, const sampling *where, double *theta, failure *why)
{
    if (!sample_field(where, &spec->theta, theta, why)) {
        return false;
    }
    for (size_t n = 0; n < where->run.count; n++) {
        theta[n] = where->h[n] == 0 && !(theta[n] > 0 && isfinite(theta[n])) ? 1 : theta[n];
    }
    return check_values(spec, "initial.theta", where->run, theta, FINITE_POSITIVE, why);
}

static bool sample_flow(const case_spec *spec, sampling where, int axis, double *flow, failure *why)
{
    const double *const h = where.h;
    if (spec->scheme != SCHEME_RUSANOV) {
        where.run.staggered_axis = axis;
        where.b = where.h = NULL;
    }
    if (!sample_field(&where, &spec->velocity[axis], flow, why)) {
        return false;
    }
    for (size_t n = 0; spec->scheme == SCHEME_RUSANOV && n < where.run.count; n++) {
        flow[n] *= h[n];
    }
    return check_values(spec, spec->velocity[axis].key, where.run, flow, ANY_FINITE, why);
}

static void note_extremes(const case_spec *spec, const sampling *where, const double *surface,
                          extremes *so_far)
{
    extremes e = *so_far;
    for (size_t n = 0; n < where->run.count; n++) {
        e.bottom_low = where->b[n] < e.bottom_low ? where->b[n] : e.bottom_low;
        e.bottom_high = where->b[n] > e.bottom_high ? where->b[n] : e.bottom_high;
        e.surface_low = surface[n] < e.surface_low ? surface[n] : e.surface_low;
        e.wet_cells += where->h[n] > spec->dry_depth;
    }
    *so_far = e;
}

static bool sample_state(void *context, const sampling *cells, double *const *values, failure *why)
{
    initial_work *const w = context;
    const case_spec *const spec = w->solver->spec;
    const cell_block block = w->solver->block;
    sampling where = *cells;
    double unkept[SAMPLER_RUN] = {0};
    double *const surface = w->surfaces
                                ? w->surfaces + (where.run.row - block.first[Y]) * block.size[X] +
                                      (where.run.first - block.first[X])
                                : unkept;
    if (!sample_field(&where, &spec->bottom, values[BAND_BOTTOM], why) ||
        !check_values(spec, "bottom", where.run, values[BAND_BOTTOM], ANY_FINITE, why)) {
        return false;
    }
    where.b = values[BAND_BOTTOM];
    if (!sample_depth(spec, &where, values[MASS], surface, why)) {
        return false;
    }
    where.h = values[MASS];
    bool ok = sample_theta(spec, &where, values[THERMAL], why);
    for (int axis = 0; ok && axis < spec->grid.dimensions; axis++) {
        ok = sample_flow(spec, where, axis, values[FLOW_X + axis], why);
    }
    note_extremes(spec, &where, surface, &w->found[where.thread]);
    for (size_t n = 0; ok && n < where.run.count; n++) {
        encode_cell(spec, INFINITY, &values[MASS][n], &values[THERMAL][n]);
    }
    return ok;
}

static void take_survey(solver *s, const initial_work *w)
{
    double highest[3] = {-INFINITY, -INFINITY, -INFINITY};
    double wet_cells = 0;
    for (const extremes *e = w->found; e < w->found + MAX_WORKERS; e++) {
        highest[0] = fmax(highest[0], -e->bottom_low);
        highest[1] = fmax(highest[1], e->bottom_high);
        highest[2] = fmax(highest[2], -e->surface_low);
        wet_cells += e->wet_cells;
    }
    team_maximum(s->crew, highest, COUNT_OF(highest));
    team_sum(s->crew, &wet_cells, 1);
    s->start = (survey){0 - highest[0], highest[1], wet_cells / (double)grid_cells(&s->spec->grid)};
    s->now.datum = 0 - highest[2];
}

/* Turns the depths on the device into levels. */
static bool refer_to_datum(solver *s, const double *surfaces, failure *why)
{
    const size_t width = s->block.size[X];
    const size_t rows = rows_per_band(width);
    double *const mass = malloc(rows * width * sizeof *mass);
    if (!mass) {
        return out_of_memory(why);
    }
    for (size_t done = 0; done < s->block.size[Y]; done += rows) {
        const cell_block cells = {{s->block.first[X], s->block.first[Y] + done},
                                  {width, smaller(rows, s->block.size[Y] - done)}};
        read_cells(s, s->states[s->current][MASS], cells, mass, width);
        for (size_t n = 0; n < cells.size[Y] * width; n++) {
            encode_cell(s->spec, surfaces[done * width + n] - s->now.datum, &mass[n], NULL);
        }
        write_cells(s, s->states[s->current][MASS], cells, mass, width);
    }
    free(mass);
    return true;
}

bool load_initial_state(solver *s, failure *why)
{
    const case_spec *const spec = s->spec;
    const field *const fields[] = {&spec->bottom, &spec->depth,       &spec->surface,
                                   &spec->theta,  &spec->velocity[X], &spec->velocity[Y],
                                   NULL};
    initial_work w = {.solver = s};
    for (size_t n = 0; n < MAX_WORKERS; n++) {
        w.found[n] = (extremes){INFINITY, -INFINITY, INFINITY, 0};
    }
    if (spec->scheme == SCHEME_MUSCL &&
        !(w.surfaces = malloc(s->block.size[X] * s->block.size[Y] * sizeof *w.surfaces))) {
        (void)out_of_memory(why);
    }
    const cl_mem *const state = s->states[s->current];
    const loading job = {
        .samplers =
            all_well(why) ? samplers_open(spec, fields, s->block, loading_threads(s), why) : NULL,
        .count = BAND_FIELDS,
        .targets = {state[MASS], state[THERMAL], state[FLOW_X], state[FLOW_Y], s->bottom},
        .sample = sample_state,
        .context = &w};
    if (job.samplers) {
        load_cells(s, &job, s->block, why);
    }
    samplers_close(job.samplers);
    if (all_sound(s, why)) {
        take_survey(s, &w);
        if (w.surfaces) {
            refer_to_datum(s, w.surfaces, why);
        }
        all_sound(s, why);
    }
    free(w.surfaces);
    return all_well(why);
}
