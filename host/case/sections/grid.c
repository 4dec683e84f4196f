/* The key `grid`, and the grid that a bottom file implies. */
#include "base/limits.h"
#include "base/machine.h"
#include "case/sections/sections.h"
#include "field/locator.h"

#include <math.h>

/* Fills the axes with what the bottom's file, or `lon` and `lat`, imply. */
static bool read_region(node n)
{
    grid_spec *const grid = &n.reader->spec->grid;
    const raster *const file = first_raster(&n.reader->spec->bottom);
    const bool degrees = child(n, "lon").json || child(n, "lat").json;
    const bool is_regular = file && !file->mesh;
    const char *crs = is_regular ? file->crs.wkt : NULL;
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
        } else if (is_regular) {
            *a = file->axes[axis];
        }
    }
    return place_region(n.reader, crs, is_chosen(n, X) && is_chosen(n, Y)) || blame_key(n);
}

bool read_grid(node root)
{
    const node n = child(root, "grid");
    grid_spec *const grid = &n.reader->spec->grid;
    const raster *const file = first_raster(&n.reader->spec->bottom);
    if ((!file && !require(n, "x and nx, and in 2D y and ny")) ||
        !read_object(n, WORDS("x", "nx", "y", "ny", "x_edges", "y_edges", "lon", "lat", "geometry",
                              "radius", "subgrid"))) {
        return false;
    }
    if (file && file->mesh && !first_given(n, WORDS("lon", "x", "x_edges")).json) {
        return refuse_key(
            n,
            "the bottom %s is curvilinear, and sets no grid; give lon, lat, nx and ny "
            "within %s",
            file->name, describe_extent(file).chars);
    }
    if (is_sphere(grid)) {
        return read_sphere(n);
    }
    if (!read_region(n)) {
        return false;
    }
    const bool has_y = child(n, "y").json || child(n, "ny").json || child(n, "y_edges").json ||
                       child(n, "lat").json;
    grid->dimensions = has_y || (file && !file->is_profile) ? 2 : 1;
    if (is_chosen(n, X) || is_chosen(n, Y)) {
        memset(grid->cut_off, 0, sizeof grid->cut_off);
    }
    if (grid->dimensions == 1) {
        grid->axes[Y] = (grid_axis){1, -0.5, 0.5, NULL};
        grid->crs = NULL;
    }
    return read_axis(n, X, &grid->axes[X]) &&
           (grid->dimensions == 1 || read_axis(n, Y, &grid->axes[Y])) && undo_distortion(n);
}

bool check_grid_size(case_reader *reader, const grid_axis axes[AXES], size_check check)
{
    const case_spec *const spec = reader->spec;
    const case_spec outline = {
        .name = spec->name,
        .grid = {.dimensions = axes[Y].cells > 1 ? 2 : 1,
                 .axes = {{.cells = axes[X].cells}, {.cells = axes[Y].cells}}},
        .subgrid = spec->subgrid,
        .scheme = spec->scheme,
        .single = spec->single};
    return !check.admits || check.admits(&outline, check.context, reader->why);
}

/* What is wrong with a count is left to read_cell_count. */
bool check_stated_size(node grid, size_check check)
{
    grid_axis axes[AXES] = {0};
    for (int axis = 0; axis < AXES; axis++) {
        const cJSON *const count = child(grid, axis_keys[axis].count).json;
        if (!cJSON_IsNumber(count) || count->valuedouble < 1 ||
            count->valuedouble > MAX_AXIS_CELLS) {
            return true;
        }
        axes[axis].cells = (size_t)count->valuedouble;
    }
    return check_grid_size(grid.reader, axes, check);
}

bool coarsen_grid(case_reader *reader, size_t most_cells)
{
    enum { FEWEST = 8 };
    grid_spec *const grid = &reader->spec->grid;
    if (most_cells == 0 || grid_cells(grid) <= most_cells) {
        return true;
    }
    /* A strip is thinned across no further than to a few cells, and then along alone. */
    const double excess = (double)grid_cells(grid) / (double)most_cells;
    const double shortest = (double)smaller(grid->axes[X].cells, grid->axes[Y].cells);
    const double factor = fmax(sqrt(excess), excess / fmax(shortest / FEWEST, 1));
    for (grid_axis *a = grid->axes; a < grid->axes + grid->dimensions; a++) {
        const size_t cells = larger((size_t)((double)a->cells / factor), smaller(a->cells, FEWEST));
        double *const edges =
            a->edges ? arena_allocate(&reader->spec->memory, cells + 1, sizeof *edges, reader->why)
                     : NULL;
        for (size_t n = 0; edges && n <= cells; n++) {
            edges[n] = a->edges[n * a->cells / cells];
        }
        *a = (grid_axis){cells, a->low, a->high, edges};
    }
    return all_well(reader->why);
}
