/* Takes points and boxes from the grid's coordinates to a raster's. */
#include "field/locator.h"

#include "data/raster/resample.h"

#include <math.h>
#include <stdio.h>

enum { STRIDES = 64, OUTLINE = SIDES * (STRIDES + 1) };

bool is_elsewhere(const grid_spec *grid, const raster *r)
{
    return r->crs.wkt && grid->crs && !same_crs(grid->crs, r->crs.wkt);
}

/* Longitudes count around the file's middle. If the file goes round the globe they count around the
   grid's, so that no seam cuts the grid. */
bool locator_open(locator *l, const grid_spec *grid, const raster *r, failure *why)
{
    double middle[AXES] = {axis_middle(&grid->axes[X]), axis_middle(&grid->axes[Y])};
    *l = (locator){.mesh = r->mesh, .near = axis_middle(&r->axes[X])};
    l->to_crs = is_elsewhere(grid, r) ? transform_open(grid->crs, r->crs.wkt, why) : NULL;
    l->turn = grid->crs && r->crs.wkt ? r->turn : 0;
    if (r->period) {
        locate_points(l, 1, &middle[X], &middle[Y]);
        l->near = middle[X];
    }
    return all_well(why);
}

void locator_close(locator *l)
{
    transform_close(l->to_crs);
    *l = (locator){0};
}

void locate_points(const locator *l, size_t count, double *x, double *y)
{
    if (l->to_crs) {
        transform_points(l->to_crs, count, x, y);
    }
    if (l->mesh) {
        move_to_mesh(l->mesh, count, x, y);
    }
    for (size_t n = 0; l->turn > 0 && n < count; n++) {
        x[n] -= l->turn * round((x[n] - (n > 0 ? x[0] : l->near)) / l->turn);
    }
}

void locate_box(const locator *l, double centre[AXES], double size[AXES])
{
    double x[3] = {centre[X], centre[X] + 0.5 * size[X], centre[X]};
    double y[3] = {centre[Y], centre[Y], centre[Y] + 0.5 * size[Y]};
    locate_points(l, 3, x, y);
    centre[X] = x[0];
    centre[Y] = y[0];
    size[X] = 2 * hypot(x[1] - x[0], x[2] - x[0]);
    size[Y] = 2 * hypot(y[1] - y[0], y[2] - y[0]);
}

static void walk_round(const grid_spec *grid, cell_block block, double points[AXES][OUTLINE])
{
    grid_axis outline[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        const size_t first = block.first[axis];
        const size_t last = first + block.size[axis] - 1;
        outline[axis] =
            (grid_axis){STRIDES, axis_edge(a, first) - axis_width(a, first - (first > 0)),
                        axis_edge(a, last + 1) + axis_width(a, last), NULL};
    }
    for (size_t n = 0; n < OUTLINE; n++) {
        const size_t across = n % SIDES / 2;
        points[across][n] = n % 2 ? outline[across].high : outline[across].low;
        points[1 - across][n] = axis_edge(&outline[1 - across], n / SIDES);
    }
}

/* The block's outline may cross the meridian at which x wraps. For a planar grid on a raster in
   degrees, that means it goes round a pole, beside which a cell spans any longitudes. */
static void widen_over_seam(const locator *l, const grid_spec *grid, const raster *r,
                            double low[AXES], double high[AXES])
{
    const bool has_meridians = is_sphere(grid) && !l->mesh;
    const double reach = has_meridians ? 180 + axis_width(&grid->axes[X], 0) : 720;
    low[X] = l->near - reach * l->turn / 360;
    high[X] = l->near + reach * l->turn / 360;
    if (!is_sphere(grid) && !l->mesh && is_in_degrees(r->crs.wkt)) {
        *(low[Y] > 0 ? &high[Y] : &low[Y]) = low[Y] > 0 ? 90 : -90;
    }
}

raster_window window_under(const locator *l, const grid_spec *grid, cell_block block,
                           const raster *r)
{
    double points[AXES][OUTLINE];
    double low[AXES] = {INFINITY, INFINITY};
    double high[AXES] = {-INFINITY, -INFINITY};
    walk_round(grid, block, points);
    for (size_t n = 0; n < OUTLINE; n++) {
        double point[AXES] = {points[X][n], points[Y][n]};
        locate_points(l, 1, &point[X], &point[Y]);
        point[Y] = r->is_profile ? 0 : point[Y];
        for (int axis = 0; axis < AXES; axis++) {
            low[axis] = fmin(low[axis], point[axis]);
            high[axis] = fmax(high[axis], point[axis]);
        }
    }
    if (l->mesh) {
        locate_points(&(locator){.to_crs = l->to_crs}, OUTLINE, points[X], points[Y]);
        widen_to_outline(l->mesh, OUTLINE, points[X], points[Y], low, high);
    }
    if (l->turn > 0 && high[X] - low[X] > 0.5 * l->turn) {
        widen_over_seam(l, grid, r, low, high);
    }
    return window_between(r, low, high);
}

bool lies_over(const grid_spec *grid, const raster *r, failure *why)
{
    locator l;
    const raster_window w = locator_open(&l, grid, r, why)
                                ? window_under(&l, grid, whole_of(grid), r)
                                : (raster_window){0};
    locator_close(&l);
    return w.size[X] > 0 && w.size[Y] > 0;
}

static double fineness(const grid_spec *grid, const raster *r, failure *why)
{
    double centre[AXES];
    double size[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        centre[axis] = axis_middle(a);
        size[axis] =
            (r->lacks_coordinates ? r->axes[axis].high - r->axes[axis].low : a->high - a->low) /
            (double)a->cells;
    }
    locator l;
    if (locator_open(&l, grid, r, why)) {
        locate_box(&l, centre, size);
    }
    locator_close(&l);
    double most = 0;
    for (int axis = 0; axis < (r->is_profile ? 1 : AXES); axis++) {
        const grid_axis *const a = &r->axes[axis];
        most = fmax(most, size[axis] * (double)a->cells / (a->high - a->low));
    }
    return most;
}

double pixels_along_cell(const grid_spec *grid, const field *f, const raster **finest, failure *why)
{
    double most = 0;
    for (size_t n = 0; n <= f->layer_count; n++) {
        const raster *const r = n > 0 ? f->layers[n - 1].value.raster : f->raster;
        const double own = r ? fineness(grid, r, why) : 0;
        *finest = own > most ? r : *finest;
        most = fmax(most, own);
    }
    return most;
}

phrase describe_extent(const raster *r)
{
    double low[AXES] = {r->axes[X].low, r->axes[Y].low};
    double high[AXES] = {r->axes[X].high, r->axes[Y].high};
    const int digits = r->mesh ? 6 : 9;
    if (r->mesh) {
        bounds_of_mesh(r->mesh, low, high);
    }
    phrase words;
    snprintf(words.chars, sizeof words.chars, "%s[%.*g, %.*g] by [%.*g, %.*g]",
             r->mesh ? "a curved part of " : "", digits, low[X], digits, high[X], digits, low[Y],
             digits, high[Y]);
    return words;
}
