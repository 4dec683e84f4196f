/* Setting a field, for a program that embeds the solver. Reading rounds and averages, so only the
   values that differ from those that would be read are stored, and the rest keep their bits. */
#include "level/fields.h"
#include "level/initial.h"
#include "level/internal.h"
#include "level/terrain.h"
#include "level/transfer.h"

#include <math.h>

typedef struct {
    ripa_field which;
    const double *given;
    double *read;
    bool afresh; /* nothing depends on the earlier state any more */
    arena scratch;
} change;

static bool differs(const change *c, size_t n)
{
    return c->given[n] != c->read[n];
}

/* What the device holds in those cells. NULL on failure. */
static double *fetch(level *lv, int which, cell_block cells, change *c, failure *why)
{
    double *const values =
        arena_allocate(&c->scratch, cells.size[X] * cells.size[Y], sizeof *values, why);
    if (values) {
        read_cells(&lv->store, buffer_of(lv, which), cells, values, cells.size[X]);
    }
    return values && device_sound(lv->device, why) ? values : NULL;
}

static void widen_span(const double *values, size_t count, double *low, double *high)
{
    for (size_t n = 0; n < count; n++) {
        *low = fmin(*low, values[n]);
        *high = fmax(*high, values[n]);
    }
}

static bool set_theta(level *lv, change *c, failure *why)
{
    const size_t cells = grid_cells(&lv->spec->grid);
    const double *const mass = fetch(lv, MASS, lv->block, c, why);
    double *const thermal = fetch(lv, THERMAL, lv->block, c, why);
    if (!mass || !thermal) {
        return false;
    }
    for (size_t n = 0; n < cells; n++) {
        if (differs(c, n)) {
            thermal[n] = lv->spec->scheme == SCHEME_MUSCL ? copysign(c->given[n], thermal[n])
                                                          : c->given[n] * mass[n];
        }
    }
    if (c->afresh) {
        lv->start.theta_low = lv->start.theta_high = c->given[0];
    }
    widen_span(c->given, cells, &lv->start.theta_low, &lv->start.theta_high);
    level_write_cells(lv, THERMAL, lv->block, thermal);
    return true;
}

/* The state as it is stored, and the bottom, the depth and the surface as they are to be. */
typedef struct {
    double *stored[STATE_FIELDS], *bottom, *h, *surface;
} new_water;

static bool find_water(level *lv, change *c, new_water *w, failure *why)
{
    const case_spec *const spec = lv->spec;
    const size_t cells = grid_cells(&spec->grid);
    const size_t nx = lv->block.size[X];
    for (int n = 0; n < STATE_FIELDS; n++) {
        /* Only rusanov stores the flow as a multiple of the depth. */
        const bool changes = n == MASS || n == THERMAL || spec->scheme == SCHEME_RUSANOV;
        if (changes && has_field(spec, n)) {
            w->stored[n] = fetch(lv, n, lv->block, c, why);
        }
    }
    w->bottom = fetch(lv, BOTTOM, lv->block, c, why);
    w->h = arena_allocate(&c->scratch, cells, sizeof *w->h, why);
    w->surface = arena_allocate(&c->scratch, cells, sizeof *w->surface, why);
    bool ok = w->stored[MASS] && w->stored[THERMAL] && w->bottom && w->h && w->surface;
    for (size_t n = 0; ok && n < cells; n++) {
        const storage *const s = storage_among(lv, lv->block, n);
        const water_column was =
            decode_cell(spec, *lv->datum, w->stored[MASS][n], w->stored[THERMAL][n], w->bottom[n]);
        w->h[n] = fmax(was.h, 0);
        w->surface[n] = was.surface + pond_of(s, w->h[n]).drop;
        if (differs(c, n) && c->which == RIPA_SURFACE) {
            w->h[n] = depth_at_height(s, c->given[n] - w->bottom[n]);
            w->surface[n] = fmax(c->given[n], w->bottom[n] + pond_of(s, 0).drop);
        } else if (differs(c, n)) {
            (c->which == RIPA_DEPTH ? w->h : w->bottom)[n] = c->given[n];
            w->surface[n] = w->h[n] + w->bottom[n] + pond_of(s, w->h[n]).drop;
        }
    }
    for (size_t row = 0; ok && row < lv->block.size[Y]; row++) {
        ok = check_depths(spec, "the array", (cell_run){0, nx, row, -1}, w->h + row * nx, why);
    }
    return ok && all_well(why);
}

/* The surface as it is stored: over subgrid terrain that is not the level. */
static double stored_surface(const level *lv, const new_water *w, size_t n)
{
    return w->surface[n] - pond_of(storage_among(lv, lv->block, n), w->h[n]).drop;
}

/* Chooses the datum anew, unless that would change what is stored in a wet cell that the caller has
   left alone. */
static double choose_datum(const level *lv, const change *c, const new_water *w)
{
    const size_t cells = grid_cells(&lv->spec->grid);
    double deepest = 0;
    widen_span(w->h, cells, &(double){0}, &deepest);
    const double datum = lowest_deep_surface(w->h, w->surface, cells, deepest);
    for (size_t n = 0; n < cells; n++) {
        double mass = w->h[n];
        encode_cell(lv->spec, stored_surface(lv, w, n) - datum, &mass, &(double){1});
        if (!differs(c, n) && w->h[n] > 0 && (mass != w->h[n] || mass != w->stored[MASS][n])) {
            return *lv->datum;
        }
    }
    return datum;
}

/* Stores a cell's new depth and surface, and keeps its theta and velocity. */
static void encode_water(const level *lv, double datum, const new_water *w, size_t n)
{
    const case_spec *const spec = lv->spec;
    const double mass = w->stored[MASS][n];
    if (spec->scheme == SCHEME_MUSCL) {
        w->stored[MASS][n] = w->h[n];
        w->stored[THERMAL][n] = fabs(w->stored[THERMAL][n]);
        encode_cell(spec, stored_surface(lv, w, n) - datum, &w->stored[MASS][n],
                    &w->stored[THERMAL][n]);
    } else if (w->h[n] != mass) {
        w->stored[MASS][n] = w->h[n];
        for (int k = 0; k < STATE_FIELDS; k++) {
            if (k != MASS && w->stored[k]) {
                w->stored[k][n] = w->stored[k][n] / mass * w->h[n];
            }
        }
    }
}

static bool set_water(level *lv, change *c, failure *why)
{
    const size_t cells = grid_cells(&lv->spec->grid);
    new_water w = {0};
    if (!find_water(lv, c, &w, why)) {
        return false;
    }
    const double datum = c->afresh ? choose_datum(lv, c, &w) : *lv->datum;
    for (size_t n = 0; n < cells; n++) {
        if (differs(c, n) || datum != *lv->datum) {
            encode_water(lv, datum, &w, n);
        }
    }
    *lv->datum = datum;
    for (int n = 0; n < STATE_FIELDS; n++) {
        if (w.stored[n]) {
            level_write_cells(lv, n, lv->block, w.stored[n]);
        }
    }
    if (c->which == RIPA_BOTTOM) {
        lv->start.bottom_low = lv->start.bottom_high = w.bottom[0];
        widen_span(w.bottom, cells, &lv->start.bottom_low, &lv->start.bottom_high);
        level_write_cells(lv, BOTTOM, lv->block, w.bottom);
    }
    return true;
}

/* For rusanov, which holds h u at the centres. */
static bool set_momentum(level *lv, change *c, int axis, failure *why)
{
    const double *const mass = fetch(lv, MASS, lv->block, c, why);
    double *const flow = fetch(lv, FLOW_X + axis, lv->block, c, why);
    if (!mass || !flow) {
        return false;
    }
    for (size_t n = 0; n < grid_cells(&lv->spec->grid); n++) {
        flow[n] = differs(c, n) ? c->given[n] * mass[n] : flow[n];
    }
    level_write_cells(lv, FLOW_X + axis, lv->block, flow);
    return true;
}

/* Where a line of cells along the flow lies in an array. */
typedef struct {
    size_t first, stride, cells;
    bool wraps;
} flow_line;

/* Cell `k - 2`, so that k can count from two before the first. */
static size_t cell_on(flow_line l, size_t k)
{
    const size_t cell =
        l.wraps ? (k + 2 * l.cells - 2) % l.cells : smaller(larger(k, 2) - 2, l.cells - 1);
    return l.first + cell * l.stride;
}

/* Velocities are given at the centres and stored on the faces. A face changes by the mean change of
   its two cells, so it keeps the detail that their averages hide. Where the given flow is uniform,
   the face takes that value. */
static double moved_face(const change *c, flow_line l, size_t face, double held, bool is_uniform)
{
    const double *const given = c->given;
    const size_t low = cell_on(l, face + 1);
    const size_t high = cell_on(l, face + 2);
    if (!is_uniform && !differs(c, low) && !differs(c, high)) {
        return held;
    }
    const bool is_even = given[low] == given[high] && given[cell_on(l, face)] == given[low] &&
                         given[cell_on(l, face + 3)] == given[low];
    return is_even ? given[low]
                   : held + 0.5 * ((given[high] - c->read[high]) + (given[low] - c->read[low]));
}

/* Filling the halo afterwards shuts the walls, and copies a periodic axis's first face to its
   last. */
static bool set_faces(level *lv, change *c, int axis, failure *why)
{
    const size_t nx = lv->block.size[X];
    const size_t cells = lv->block.size[axis];
    const bool wraps = lv->side_kinds[axis == X ? WEST : SOUTH] == SIDE_PERIODIC;
    cell_block faces = lv->block;
    faces.size[axis]++;
    double *const flow = fetch(lv, FLOW_X + axis, faces, c, why);
    if (!flow) {
        return false;
    }
    double low = INFINITY;
    double high = -INFINITY;
    widen_span(c->given, grid_cells(&lv->spec->grid), &low, &high);
    for (size_t n = 0; n < faces.size[X] * faces.size[Y]; n++) {
        const size_t place[AXES] = {n % faces.size[X], n / faces.size[X]};
        const flow_line l = {axis == X ? place[Y] * nx : place[X], axis == X ? 1 : nx, cells,
                             wraps};
        if (c->which == RIPA_U || c->which == RIPA_V) {
            flow[n] = moved_face(c, l, place[axis], flow[n], low == high);
        } else {
            const bool by_twin = wraps && place[axis] == 0 && !differs(c, n);
            const size_t from = by_twin ? n + cells * l.stride : n;
            flow[n] = differs(c, from) ? c->given[from] : flow[n];
        }
    }
    level_write_cells(lv, FLOW_X + axis, faces, flow);
    return true;
}

static bool apply(level *lv, change *c, failure *why)
{
    const int axis = c->which == RIPA_U || c->which == RIPA_U_FACE ? X : Y;
    switch (c->which) {
    case RIPA_THETA:
        return set_theta(lv, c, why);
    case RIPA_DEPTH:
    case RIPA_SURFACE:
    case RIPA_BOTTOM:
        return set_water(lv, c, why);
    default:
        return (lv->spec->scheme == SCHEME_RUSANOV ? set_momentum : set_faces)(lv, c, axis, why);
    }
}

/* Sets `any` if some value is not the one that would be read. */
static bool compare_field(level *lv, change *c, bool *any, failure *why)
{
    const size_t count = field_length(&lv->spec->grid, c->which);
    c->read = arena_allocate(&c->scratch, count, sizeof *c->read, why);
    const bool ok = c->read && level_get_field(lv, c->which, c->read, why);
    for (size_t n = 0; ok && n < count; n++) {
        *any = *any || differs(c, n);
    }
    return ok;
}

bool level_holds_field(level *lv, ripa_field which, const double *values, failure *why)
{
    change c = {.which = which, .given = values};
    bool any = false;
    const bool ok = compare_field(lv, &c, &any, why);
    arena_free(&c.scratch);
    return ok && !any;
}

static bool check_given(const case_spec *spec, ripa_field which, const double *values, failure *why)
{
    const size_t width = field_width(&spec->grid, which);
    const size_t nx = spec->grid.axes[X].cells;
    const size_t last_row = spec->grid.axes[Y].cells - 1;
    const value_rule rule = which == RIPA_THETA ? FINITE_POSITIVE : ANY_FINITE;
    bool ok = true;
    for (size_t row = 0; ok && row * width < field_length(&spec->grid, which); row++) {
        /* A high face is named by the cell within. */
        const size_t j = smaller(row, last_row);
        const double *const own = values + row * width;
        ok =
            check_values(context_of(spec), "the array", (cell_run){0, nx, j, -1}, own, rule, why) &&
            check_values(context_of(spec), "the array", (cell_run){nx - 1, 1, j, -1},
                         own + width - 1, rule, why);
    }
    return ok;
}

bool level_starts_afresh(const level *lv)
{
    return lv->now.steps == 0 || !has_open_sides(lv->spec);
}

bool level_set_field(level *lv, ripa_field which, const double *values, bool *changed, failure *why)
{
    change c = {.which = which, .given = values, .afresh = level_starts_afresh(lv)};
    *changed = false;
    const bool ok = check_given(lv->spec, which, values, why) &&
                    compare_field(lv, &c, changed, why) && (!*changed || apply(lv, &c, why));
    arena_free(&c.scratch);
    return ok;
}

bool level_set_tracer(level *lv, size_t tracer, const double *values, bool *changed, failure *why)
{
    const double weight = lv->spec->tracers[tracer].theta_per_unit;
    change c = {.given = values};
    double *const thermal = check_given(lv->spec, RIPA_DEPTH, values, why)
                                ? fetch(lv, THERMAL, lv->block, &c, why)
                                : NULL;
    c.read = thermal ? fetch(lv, FIRST_TRACER + (int)tracer, lv->block, &c, why) : NULL;
    for (size_t n = 0; c.read && n < grid_cells(&lv->spec->grid) && all_well(why); n++) {
        const double theta = fabs(thermal[n]) + weight * (values[n] - c.read[n]);
        (void)(theta > 0 || refuse(why, "the array would take theta to %g; give less", theta));
        *changed = *changed || differs(&c, n);
        thermal[n] = copysign(theta, thermal[n]);
        c.read[n] = values[n];
    }
    if (all_well(why) && *changed) {
        level_write_cells(lv, THERMAL, lv->block, thermal);
        level_write_cells(lv, FIRST_TRACER + (int)tracer, lv->block, c.read);
    }
    arena_free(&c.scratch);
    return all_well(why);
}
