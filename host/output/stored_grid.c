#include "output/stored_grid.h"

#include "output/solution.h"

grid_spec stored_geometry(dataset *solution)
{
    grid_spec grid = {.axes[Y] = {1, -0.5, 0.5, NULL}};
    grid.radius = dimension_length(solution, "lon") ? get_number(solution, "radius") : 0;
    grid.dimensions = dimension_length(solution, axis_name(&grid, Y)) ? 2 : 1;
    return grid;
}

bool read_stored_axes(dataset *file, grid_spec *grid, arena *owner, failure *why)
{
    for (int axis = 0; axis < grid->dimensions && !file->error; axis++) {
        const axis_variables names = variables_of_axis(grid, axis);
        const size_t cells = dimension_length(file, names.centres);
        double *const edges = arena_allocate(owner, 2 * cells + 2, sizeof *edges, why);
        if (!edges) {
            return false;
        }
        get_slab(file, names.bounds, (slab){.rows = cells, .columns = 2}, edges);
        for (size_t n = 1; n <= cells; n++) {
            edges[n] = edges[2 * n - 1];
        }
        grid->axes[axis] = (grid_axis){cells, edges[0], edges[cells], edges};
        NC_TRY(file,
               edges[cells] > edges[0] && isfinite(edges[cells] - edges[0]) ? NC_NOERR : NC_EINVAL);
    }
    return dataset_read(file, why);
}
