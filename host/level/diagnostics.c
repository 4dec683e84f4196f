/* The totals and extremes of diagnostics.csv: mass, heat, energy, depth, theta and speed. */
#include "level/band.h"

#include <math.h>
#include <stdlib.h>

tally tally_begin(void)
{
    return (tally){.found = {.h_min = INFINITY, .theta_min = INFINITY}};
}

/* The kinetic energy on the C-grid is a sum over the faces' dual cells, of |D| h_D u^2 / 2. Giving
   each cell half of each of its faces makes the same sum. */
static double mean_square_flow(const band *b, size_t at, int axis, double centre_velocity)
{
    if (b->spec->scheme == SCHEME_RUSANOV || axis >= b->spec->grid.dimensions) {
        return centre_velocity * centre_velocity;
    }
    const double low = b->fields[FLOW_X + axis][at];
    const double high = b->fields[FLOW_X + axis][at + (axis == X ? 1 : b->pitch)];
    return 0.5 * (low * low + high * high);
}

static void tally_row(tally *sums, const band *b, size_t row, const double *h, const double *theta,
                      const double *u, const double *v)
{
    const grid_axis *const axes = b->spec->grid.axes;
    const double breadth = row_breadth(&b->spec->grid, b->first_row + row);
    const double even_area = breadth * plane_width(&b->spec->grid, X, 0);
    tally t = *sums;
    double fastest = 0;
    for (size_t i = 0; i < axes[X].cells; i++) {
        if (is_cell_covered(b->spec, i, b->first_row + row)) {
            continue;
        }
        const size_t at = row * b->pitch + i;
        const double area = axes[X].edges ? breadth * axis_width(&axes[X], i) : even_area;
        const double mass = h[i] * area;
        const double kinetic =
            0.5 * (mean_square_flow(b, at, X, u[i]) + mean_square_flow(b, at, Y, v[i]));
        const double centre = b->ponds[POND_CENTRE] ? b->ponds[POND_CENTRE][at] : 0.5 * h[i];
        const double potential = b->spec->gravity * theta[i] * (centre + b->fields[BOTTOM][at]);
        add_term(&t.mass, mass);
        add_term(&t.heat, mass * theta[i]);
        for (size_t n = 0; n < b->spec->tracer_count; n++) {
            add_term(&t.tracers[n],
                     (b->spec->tracers[n].moves ? mass : area) * b->fields[FIRST_TRACER + n][at]);
        }
        add_term(&t.energy, mass * (kinetic + potential));
        t.found.h_min = h[i] < t.found.h_min ? h[i] : t.found.h_min;
        if (h[i] > b->spec->dry_depth) {
            const double speed_squared = u[i] * u[i] + v[i] * v[i];
            t.found.theta_min = theta[i] < t.found.theta_min ? theta[i] : t.found.theta_min;
            t.found.theta_max = theta[i] > t.found.theta_max ? theta[i] : t.found.theta_max;
            fastest = speed_squared > fastest ? speed_squared : fastest;
        }
    }
    t.found.speed_max = fmax(t.found.speed_max, sqrt(fastest));
    *sums = t;
}

bool tally_band(tally *t, const band *b, failure *why)
{
    double *const h = calloc(4 * b->pitch, sizeof *h);
    if (!h) {
        return out_of_memory(why);
    }
    double *const theta = h + b->pitch;
    double *const u = theta + b->pitch;
    double *const v = u + b->pitch;
    for (size_t row = 0; row < b->rows; row++) {
        decode_row(b, RIPA_DEPTH, row, h);
        decode_row(b, RIPA_THETA, row, theta);
        decode_row(b, RIPA_U, row, u);
        if (b->spec->grid.dimensions == 2) {
            decode_row(b, RIPA_V, row, v);
        }
        tally_row(t, b, row, h, theta, u, v);
    }
    free(h);
    return true;
}

ripa_diagnostics tally_end(const tally *t, long long step, double time, double dt)
{
    ripa_diagnostics found = t->found;
    found.step = step;
    found.time = time;
    found.dt = dt;
    found.mass = total_of(t->mass);
    found.heat = total_of(t->heat);
    found.energy = total_of(t->energy);
    found.theta_min = fmin(found.theta_min, found.theta_max); /* 0 if all is dry */
    return found;
}
