#include "output/derived.h"

#include <math.h>
#include <stdlib.h>

void read_from_file(void *source, const char *name, slab part, double *values)
{
    get_slab(source, name, part, values);
}

stored_flow flow_of_case(const case_spec *spec, slab_reader *read, void *source)
{
    return (stored_flow){
        read,          source,
        &spec->grid,   {spec->sides[WEST] == SIDE_PERIODIC, spec->sides[SOUTH] == SIDE_PERIODIC},
        spec->gravity, spec->dry_depth,
        spec};
}

/* A slab of the depth and of one more variable, with a frame of one ghost cell round it. */
typedef struct {
    const stored_flow *flow;
    slab part;
    size_t pitch;
    double *h, *values, *scratch;
} framed;

/* Where the low frame, the slab or the high frame lies along an axis. False if beyond the grid. */
static bool find_piece(const framed *f, int axis, size_t piece, size_t *first, size_t *count)
{
    const size_t cells = f->flow->grid->axes[axis].cells;
    const size_t start = axis == X ? f->part.first_column : f->part.first_row;
    const size_t size = axis == X ? f->part.columns : f->part.rows;
    const size_t shifted = cells + (piece == 0 ? start - 1 : piece == 1 ? start : start + size);
    *first = shifted % cells;
    *count = piece == 1 ? size : 1;
    return f->flow->periodic[axis] || shifted / cells == 1;
}

/* The frame's corners are not needed, and beyond the grid it stays 0, like dry land. */
static void read_framed(const framed *f, const char *name, double *values)
{
    static const size_t pieces[][AXES] = {{1, 1}, {0, 1}, {2, 1}, {1, 0}, {1, 2}};
    const size_t lefts[] = {0, 1, f->part.columns + 1};
    const size_t lows[] = {0, 1, f->part.rows + 1};
    for (size_t n = 0; n < 1 + 2 * (size_t)f->flow->grid->dimensions; n++) {
        slab piece = f->part;
        if (find_piece(f, X, pieces[n][X], &piece.first_column, &piece.columns) &&
            find_piece(f, Y, pieces[n][Y], &piece.first_row, &piece.rows)) {
            f->flow->read(f->flow->source, name, piece, f->scratch);
            for (size_t row = 0; row < piece.rows; row++) {
                memcpy(values + (lows[pieces[n][Y]] + row) * f->pitch + lefts[pieces[n][X]],
                       f->scratch + row * piece.columns, piece.columns * sizeof *values);
            }
        }
    }
}

static size_t place_of(const framed *f, size_t n)
{
    return (n / f->part.columns + 1) * f->pitch + n % f->part.columns + 1;
}

/* A centred difference, or a one-sided one beside land or the boundary. Along y on a sphere it is
   (C value)_y / C, with C = cos(lat). */
static void add_slope(const framed *f, const char *name, int axis, double sign, double *sums)
{
    const grid_spec *const grid = f->flow->grid;
    const size_t cells = grid->axes[axis].cells;
    const size_t stride = axis == X ? 1 : f->pitch;
    double factors[3] = {1, 1, 1}; /* of the rows before, at and after the cell */
    read_framed(f, name, f->values);
    for (size_t n = 0; n < f->part.rows * f->part.columns; n++) {
        const size_t at = place_of(f, n);
        const size_t row = f->part.first_row + n / f->part.columns;
        const size_t cell = axis == X ? f->part.first_column + n % f->part.columns : row;
        for (size_t k = 0; is_sphere(grid) && n % f->part.columns == 0 && k < 3; k++) {
            factors[k] =
                metric_factor_at(grid, axis_place(&grid->axes[Y], (double)(row + k) - 0.5));
        }
        const size_t back = f->h[at - stride] > f->flow->dry_depth;
        const size_t ahead = f->h[at + stride] > f->flow->dry_depth;
        const double own = plane_width(grid, axis, cell);
        const double gaps =
            (double)back * (own + plane_width(grid, axis, (cell + cells - 1) % cells)) +
            (double)ahead * (own + plane_width(grid, axis, (cell + 1) % cells));
        const double rise = (axis == Y ? factors[1 + ahead] : 1) * f->values[at + ahead * stride] -
                            (axis == Y ? factors[1 - back] : 1) * f->values[at - back * stride];
        sums[n] += gaps > 0 ? sign * 2 * rise / (gaps * factors[1]) : 0;
    }
}

static void derive_from_slopes(const framed *f, int which, double *values)
{
    if (which != POTENTIAL_VORTICITY) {
        memset(values, 0, f->part.rows * f->part.columns * sizeof *values);
    }
    add_slope(f, which == DIVERGENCE ? "u" : "v", X, 1, values);
    if (f->flow->grid->dimensions == 2) {
        add_slope(f, which == DIVERGENCE ? "v" : "u", Y, which == DIVERGENCE ? 1 : -1, values);
    }
}

static void take_off_weights(const framed *f, double *theta)
{
    const case_spec *const spec = f->flow->spec;
    for (const tracer_spec *t = spec->tracers; t < spec->tracers + spec->tracer_count; t++) {
        if (t->theta_per_unit != 0) {
            f->flow->read(f->flow->source, t->name, f->part, f->values);
        }
        for (size_t n = 0; t->theta_per_unit != 0 && n < f->part.rows * f->part.columns; n++) {
            theta[n] -= t->theta_per_unit * (f->values[n] - t->reference);
        }
    }
}

static double finish(const stored_flow *flow, int which, double h, double value, double v)
{
    if (which == SPEED || which == PRESSURE) {
        return which == SPEED ? sqrt(value * value + v * v) : 0.5 * flow->gravity * h * h * value;
    }
    if (h <= flow->dry_depth) {
        return NAN;
    }
    if (which == TEMPERATURE) {
        return unconverted(flow->spec->temperature, value);
    }
    return which == POTENTIAL_VORTICITY ? value / h : value;
}

bool derive_field(const stored_flow *flow, int which, slab part, double *values)
{
    const size_t pitch = part.columns + 2;
    const size_t size = pitch * (part.rows + 2);
    double *const storage = calloc(3 * size, sizeof *storage);
    if (!storage) {
        return false;
    }
    const framed f = {flow, part, pitch, storage, storage + size, storage + 2 * size};
    read_framed(&f, "h", f.h);
    if (which <= DIVERGENCE) {
        derive_from_slopes(&f, which, values);
    } else {
        flow->read(flow->source, which == SPEED ? "u" : "theta", part, values);
    }
    if (which == SPEED && flow->grid->dimensions == 2) {
        flow->read(flow->source, "v", part, f.values);
    }
    if (which == TEMPERATURE) {
        take_off_weights(&f, values);
    }
    for (size_t n = 0; n < part.rows * part.columns; n++) {
        values[n] = finish(flow, which, f.h[place_of(&f, n)], values[n], f.values[n]);
    }
    free(storage);
    return true;
}
