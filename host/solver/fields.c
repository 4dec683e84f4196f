/* Whole fields as arrays, for a program that embeds the solver. */
#include "solver/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool solver_get_field(solver *s, ripa_field which, double *values, failure *why)
{
    const size_t width = field_width(&s->spec->grid, which);
    for (size_t first = 0; first < s->split.cells[Y] && all_well(why);
         first += rows_per_band(s->split.cells[X])) {
        band *const b = gather_band(s, first, why);
        for (size_t row = 0; b && row < b->rows + (which == RIPA_V_FACE); row++) {
            decode_row(b, which, row, values + (first + row) * width);
        }
        free(b);
    }
    return all_well(why);
}

bool solver_diagnose(solver *s, ripa_diagnostics *found, failure *why)
{
    tally t = tally_begin();
    for (size_t first = 0; first < s->split.cells[Y]; first += rows_per_band(s->split.cells[X])) {
        band *const b = gather_band(s, first, why);
        if (b) {
            tally_band(&t, b, why);
        }
        free(b);
    }
    *found = tally_end(&t, s->now.steps, s->now.time, solver_next_dt(s));
    return all_well(why);
}

/* The state in plain terms. The velocities are where the scheme stores them. */
typedef struct {
    double *h, *surface, *theta, *bottom, *flow[AXES];
} plain_state;

static bool fetch_plain(solver *s, plain_state *p, arena *owner, failure *why)
{
    const size_t cells = grid_cells(&s->spec->grid);
    double **const arrays[] = {&p->h, &p->surface, &p->theta, &p->flow[X], &p->flow[Y], &p->bottom};
    for (int which = RIPA_DEPTH; which <= RIPA_BOTTOM; which++) {
        double *const values = *arrays[which] = arena_allocate(owner, cells, sizeof(double), why);
        const int axis = which - RIPA_U;
        const bool is_flow = axis == X || axis == Y;
        if (!values || (is_flow && axis >= s->spec->grid.dimensions)) {
            continue;
        }
        if (is_flow && s->spec->scheme != SCHEME_RUSANOV) {
            read_cells(&s->store, s->states[s->current][FLOW_X + axis], s->block, values,
                       s->block.size[X]);
        } else {
            solver_get_field(s, (ripa_field)which, values, why);
        }
    }
    return all_well(why);
}

static void set_flow(const solver *s, ripa_field which, const double *values, plain_state *p)
{
    const int axis = which == RIPA_U || which == RIPA_U_FACE ? X : Y;
    const size_t nx = s->block.size[X];
    const size_t stride = axis == X ? 1 : nx;
    const bool to_faces = which <= RIPA_V && s->spec->scheme != SCHEME_RUSANOV;
    const size_t wrap = s->side_kinds[axis == X ? WEST : SOUTH] == SIDE_PERIODIC
                            ? (s->block.size[axis] - 1) * stride
                            : 0;
    for (size_t n = 0; n < grid_cells(&s->spec->grid); n++) {
        const bool first = (axis == X ? n % nx : n / nx) == 0;
        const double own = values[which == RIPA_U_FACE ? n + n / nx : n];
        p->flow[axis][n] = to_faces ? 0.5 * (own + values[first ? n + wrap : n - stride]) : own;
    }
}

static bool change_plain(const solver *s, ripa_field which, const double *values, plain_state *p,
                         failure *why)
{
    const case_spec *const spec = s->spec;
    const size_t nx = s->block.size[X];
    const size_t width = field_width(&spec->grid, which);
    for (size_t row = 0; row < s->block.size[Y]; row++) {
        if (!check_values(spec, "the array", (cell_run){0, nx, row, -1}, values + row * width,
                          which == RIPA_THETA ? FINITE_POSITIVE : ANY_FINITE, why)) {
            return false;
        }
    }
    for (size_t n = 0; n < grid_cells(&spec->grid); n++) {
        if (which == RIPA_THETA) {
            p->theta[n] = values[n];
        } else if (which == RIPA_SURFACE) {
            p->h[n] = fmax(values[n] - p->bottom[n], 0);
            p->surface[n] = fmax(values[n], p->bottom[n]);
        } else if (which == RIPA_DEPTH || which == RIPA_BOTTOM) {
            (which == RIPA_DEPTH ? p->h : p->bottom)[n] = values[n];
            p->surface[n] = p->h[n] + p->bottom[n];
        }
    }
    if (which == RIPA_U || which == RIPA_V || which > RIPA_BOTTOM) {
        set_flow(s, which, values, p);
    }
    bool ok = true;
    for (size_t row = 0; ok && row < s->block.size[Y]; row++) {
        ok = check_depths(spec, "the array", (cell_run){0, nx, row, -1}, p->h + row * nx, why);
    }
    return ok;
}

static void store_plain(solver *s, plain_state *p, bool afresh)
{
    const size_t cells = grid_cells(&s->spec->grid);
    s->start.bottom_low = s->start.bottom_high = p->bottom[0];
    if (afresh) {
        s->start.theta_low = s->start.theta_high = p->theta[0];
    }
    double deepest = 0;
    for (size_t n = 0; n < cells; n++) {
        s->start.bottom_low = fmin(s->start.bottom_low, p->bottom[n]);
        s->start.bottom_high = fmax(s->start.bottom_high, p->bottom[n]);
        s->start.theta_low = fmin(s->start.theta_low, p->theta[n]);
        s->start.theta_high = fmax(s->start.theta_high, p->theta[n]);
        deepest = fmax(deepest, p->h[n]);
    }
    if (afresh) {
        s->now.datum = lowest_deep_surface(p->h, p->surface, cells, deepest);
    }
    for (size_t n = 0; n < cells; n++) {
        for (int axis = 0; s->spec->scheme == SCHEME_RUSANOV && axis < AXES; axis++) {
            p->flow[axis][n] *= p->h[n];
        }
        encode_cell(s->spec, p->surface[n] - s->now.datum, &p->h[n], &p->theta[n]);
    }
    double *const stored[STATE_FIELDS] = {p->h, p->theta, p->flow[X], p->flow[Y]};
    for (size_t n = 0; n < state_fields(s->spec); n++) {
        write_cells(&s->store, s->states[s->current][n], s->block, stored[n], s->block.size[X]);
    }
    write_cells(&s->store, s->bottom, s->block, p->bottom, s->block.size[X]);
}

bool solver_set_field(solver *s, ripa_field which, const double *values, failure *why)
{
    arena scratch = {0};
    plain_state p;
    const bool was_flat = has_flat_bottom(s);
    const bool theta_varied = theta_varies(s);
    /* Open sides remember the initial state, and hold it relative to the datum. */
    const bool afresh = s->now.steps == 0 || !has_open_sides(s->spec);
    const bool ok = fetch_plain(s, &p, &scratch, why) && change_plain(s, which, values, &p, why);
    if (ok) {
        store_plain(s, &p, afresh);
    }
    arena_free(&scratch);
    if (ok && (was_flat != has_flat_bottom(s) || theta_varied != theta_varies(s))) {
        device_forget_kernels(&s->device);
        s->copy_kernel = NULL;
        build_support(s);
        build_step(s);
    }
    return ok && begin_stepping(s, afresh, why);
}
