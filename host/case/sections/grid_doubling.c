/* The finer grids of `ripa converge`. */
#include "base/limits.h"
#include "case/sections/sections.h"

/* The pixels of subgrid terrain stay as they are, until the cells are as fine. */
static bool halve_subgrid(case_spec *spec, failure *why)
{
    const grid_axis *const axes = spec->grid.axes;
    const bool is_strip = axes[X].cells == 1 || (spec->grid.dimensions == 2 && axes[Y].cells == 1);
    if (spec->subgrid && (spec->subgrid % 2 || is_strip)) {
        return refuse(why,
                      "grid.subgrid: the next grid would not share out a cell's %zu pixels evenly; "
                      "give a power of 2 and at least two cells along each axis, or fewer --levels",
                      spec->subgrid);
    }
    spec->subgrid = spec->pixels.subdivision = spec->subgrid > 2 ? spec->subgrid / 2 : 0;
    return true;
}

/* An axis of one cell stays so: it only carries a second velocity. */
static bool refine(case_spec *spec, failure *why)
{
    if (!halve_subgrid(spec, why)) {
        return false;
    }
    spec->fixed_dt /= 2;
    for (grid_axis *a = spec->grid.axes; a < spec->grid.axes + AXES; a++) {
        if (2 * a->cells > MAX_AXIS_CELLS) {
            return refuse(why,
                          "the next grid passes the limit of %d cells an axis; use fewer --levels",
                          MAX_AXIS_CELLS);
        }
        if (a->cells == 1) {
            continue;
        }
        double *const edges =
            a->edges ? arena_allocate(&spec->memory, 2 * a->cells + 1, sizeof *edges, why) : NULL;
        for (size_t n = 0; edges && n <= 2 * a->cells; n++) {
            edges[n] = n % 2 ? axis_centre(a, n / 2) : a->edges[n / 2];
        }
        a->edges = edges;
        a->cells *= 2;
    }
    return all_well(why);
}

bool double_grid(case_reader *reader, size_t doublings)
{
    case_spec *const spec = reader->spec;
    reader->stated_grid =
        doublings ? arena_copy(&spec->memory, &spec->grid, sizeof spec->grid, reader->why) : NULL;
    for (size_t n = 0; n < doublings && refine(spec, reader->why); n++) {
    }
    return all_well(reader->why);
}
