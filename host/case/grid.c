/* The key `grid`, and the grid that a bottom file implies. */
#include "base/limits.h"
#include "case/keys.h"
#include "data/projection.h"

#include <math.h>

static const struct {
    const char *range, *degrees, *count, *edges;
} axis_keys[AXES] = {{"x", "lon", "nx", "x_edges"}, {"y", "lat", "ny", "y_edges"}};

static bool read_range(node n, grid_axis *a)
{
    const double *ends = NULL;
    size_t count = 0;
    if (!require(n, "the two ends of the axis, as in [0, 1]") ||
        !read_ascending(n, &ends, &count)) {
        return false;
    }
    if (count != 2) {
        return refuse_key(n, "must be the two ends of the axis, as in [0, 1]");
    }
    a->low = ends[0];
    a->high = ends[1];
    return true;
}

static bool read_cell_count(node n, grid_axis *a)
{
    double count = (double)a->cells;
    if ((a->cells == 0 && !require(n, "the number of cells")) ||
        !read_number(n, POSITIVE, &count)) {
        return false;
    }
    if (count != floor(count) || count > MAX_AXIS_CELLS) {
        return refuse_key(n, "must be a whole number of cells up to the limit of %d, not %.15g",
                          MAX_AXIS_CELLS, count);
    }
    a->cells = (size_t)count;
    return true;
}

static bool read_edges(node grid, int axis, grid_axis *a)
{
    const node edges = child(grid, axis_keys[axis].edges);
    const char *const reason = "the list of edges already sets this axis";
    size_t count = 0;
    if (!forbid(child(grid, axis_keys[axis].range), reason) ||
        !forbid(child(grid, axis_keys[axis].count), reason) ||
        !read_ascending(edges, &a->edges, &count)) {
        return false;
    }
    if (count < 2) {
        return refuse_key(edges, "needs at least two edges");
    }
    *a = (grid_axis){count - 1, a->edges[0], a->edges[count - 1], a->edges};
    return true;
}

/* `a` comes with the defaults, if there are any. */
static bool read_axis(node grid, int axis, grid_axis *a)
{
    const node range = child(grid, axis_keys[axis].range);
    const node count = child(grid, axis_keys[axis].count);
    if (child(grid, axis_keys[axis].edges).json) {
        return read_edges(grid, axis, a);
    }
    if (range.json || a->low == a->high) {
        a->cells = 0;
        if (!read_range(range, a)) {
            return false;
        }
    }
    if (!read_cell_count(count, a)) {
        return false;
    }
    const double reach = fmax(fabs(a->low), fabs(a->high));
    return (reach < 1e100 && axis_width(a, 0) > 1e-14 * reach) ||
           refuse_key(range, "the cells cannot be told apart at these coordinates; move the "
                             "origin, or use fewer");
}

/* The largest upright rectangle, in the grid's coordinates, inside one given in `crs`. */
static bool inscribe(grid_spec *grid, const char *crs, failure *why)
{
    enum { POINTS = 65 };
    transform *to_grid = transform_open(crs, grid->crs, why);
    const grid_axis outline[AXES] = {{POINTS - 1, grid->axes[X].low, grid->axes[X].high, NULL},
                                     {POINTS - 1, grid->axes[Y].low, grid->axes[Y].high, NULL}};
    bool ok = to_grid != NULL;
    for (int side = 0; ok && side < SIDES; side++) {
        const int axis = side / 2;
        const double outward = side % 2 ? 1 : -1;
        double reach = INFINITY;
        for (size_t n = 0; n < POINTS; n++) {
            double point[AXES];
            point[axis] = side % 2 ? outline[axis].high : outline[axis].low;
            point[1 - axis] = axis_edge(&outline[1 - axis], n);
            transform_points(to_grid, 1, &point[X], &point[Y]);
            ok = ok && isfinite(point[axis]);
            reach = fmin(reach, outward * point[axis]);
        }
        *(side % 2 ? &grid->axes[axis].high : &grid->axes[axis].low) = outward * reach;
        ok = ok && (side % 2 == 0 || grid->axes[axis].low < grid->axes[axis].high);
    }
    transform_close(to_grid);
    return ok || refuse(why, "the region is too large for one flat grid; choose a part with "
                             "grid.lon and grid.lat");
}

/* Settles the grid's CRS, given that of the region now in its axes, and moves the region there. */
static bool place_region(case_reader *reader, const char *crs)
{
    grid_spec *const grid = &reader->spec->grid;
    const bool asked = is_real_crs(reader->crs) && !is_in_degrees(reader->crs);
    grid->crs = asked ? reader->crs : crs;
    if (crs && !asked && is_in_degrees(crs)) {
        for (int axis = 0; axis < AXES; axis++) {
            grid->origin[axis] = 0.5 * (grid->axes[axis].low + grid->axes[axis].high);
        }
        grid->origin[X] = remainder(grid->origin[X], 360);
        grid->crs = local_mercator(grid->origin, &reader->spec->memory, reader->why);
    }
    if (grid->crs) {
        describe_mapping(grid);
    }
    return all_well(reader->why) &&
           (!crs || same_crs(crs, grid->crs) || inscribe(grid, crs, reader->why));
}

/* Fills the axes with what the bottom's file, or `lon` and `lat`, imply. */
static bool read_region(node n)
{
    grid_spec *const grid = &n.reader->spec->grid;
    const raster *const file = n.reader->spec->bottom.raster;
    const bool degrees = child(n, "lon").json || child(n, "lat").json;
    const char *crs = file ? file->crs : NULL;
    for (int axis = 0; axis < AXES; axis++) {
        grid_axis *const a = &grid->axes[axis];
        if (degrees) {
            const char *const reason = "grid.lon and grid.lat already set the region";
            crs = DEGREES_CRS;
            if (!forbid(child(n, axis_keys[axis].range), reason) ||
                !forbid(child(n, axis_keys[axis].edges), reason) ||
                !read_range(child(n, axis_keys[axis].degrees), a)) {
                return false;
            }
        } else if (file) {
            *a = file->axes[axis];
        }
    }
    return place_region(n.reader, crs) || blame_key(n);
}

bool read_grid(node root)
{
    const node n = child(root, "grid");
    grid_spec *const grid = &n.reader->spec->grid;
    const raster *const file = n.reader->spec->bottom.raster;
    if ((!file && !require(n, "x and nx, and in 2D y and ny")) ||
        !read_object(n, WORDS("x", "nx", "y", "ny", "x_edges", "y_edges", "lon", "lat")) ||
        !read_region(n)) {
        return false;
    }
    const bool has_y = child(n, "y").json || child(n, "ny").json || child(n, "y_edges").json ||
                       child(n, "lat").json;
    grid->dimensions = has_y || (file && !file->is_profile) ? 2 : 1;
    if (grid->dimensions == 1) {
        grid->axes[Y] = (grid_axis){1, -0.5, 0.5, NULL};
        grid->crs = NULL;
    }
    return read_axis(n, X, &grid->axes[X]) &&
           (grid->dimensions == 1 || read_axis(n, Y, &grid->axes[Y]));
}
