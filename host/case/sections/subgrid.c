/* The key `grid.subgrid`, and the grid of pixels that it implies. */
#include "base/limits.h"
#include "base/numbers.h"
#include "case/sections/sections.h"
#include "field/locator.h"

#include <math.h>

bool check_subgrid(node n)
{
    const scheme_kind scheme = n.reader->spec->scheme;
    const double count = cJSON_IsNumber(n.json) ? n.json->valuedouble : NAN;
    if (!n.json || cJSON_IsFalse(n.json) || count == 1) {
        return true;
    }
    if (scheme != SCHEME_MUSCL) {
        return refuse_key(n, "the scheme %s cannot take it; use the scheme muscl",
                          scheme_names[scheme]);
    }
    return cJSON_IsTrue(n.json) || (count >= 1 && count <= MAX_SUBGRID && count == floor(count)) ||
           refuse_key(n,
                      "must be true, or the pixels along a cell: a whole number from 1 to the "
                      "limit of %d",
                      MAX_SUBGRID);
}

static bool check_pixel_count(node n, double count)
{
    const grid_spec *const grid = &n.reader->spec->grid;
    const double pixels = (double)grid_cells(grid) * pow(count, grid->dimensions);
    const double longest = count * (double)larger(grid->axes[X].cells, grid->axes[Y].cells);
    return (pixels <= 1e9 * MAX_GIGAPIXELS && longest <= MAX_AXIS_CELLS) ||
           refuse_key(n,
                      "%.0f makes %.3g pixels, %.0f of them along an axis, and the limits are "
                      "%d billion and %d; give fewer",
                      count, pixels, longest, MAX_GIGAPIXELS, MAX_AXIS_CELLS);
}

/* A grid that a file has set has that file's pixels for its cells, and so nothing within them. */
static bool warn_of_fine_cells(node n, const raster *file, size_t count)
{
    const grid_axis *const axes = n.reader->spec->grid.axes;
    return warn_key(n,
                    "the cells are as fine as %s already, so it gains nothing; for cells %zu times "
                    "as wide give grid.nx = %zu and grid.ny = %zu",
                    file->name, count, divide_up(axes[X].cells, count),
                    divide_up(axes[Y].cells, count));
}

bool read_subgrid(node n)
{
    case_spec *const spec = n.reader->spec;
    const bool by_file = cJSON_IsTrue(n.json);
    if (!by_file && !cJSON_IsNumber(n.json)) {
        return true;
    }
    const raster *file = NULL;
    const double fineness = pixels_along_cell(&spec->grid, &spec->bottom, &file, n.reader->why);
    if (by_file && !file) {
        return refuse_key(n, "true takes the pixels from the bottom's file, and it has none; give "
                             "their number along a cell, such as 8");
    }
    const double count =
        by_file ? fmin(fmax(round(fineness), 1), MAX_SUBGRID) : n.json->valuedouble;
    spec->subgrid = count > 1 ? (size_t)count : 0;
    if (by_file && round(fineness) > MAX_SUBGRID) {
        warn_key(n, "%s has %.0f pixels along a cell, and is averaged to the limit of %d",
                 file->name, fineness, MAX_SUBGRID);
    } else if (file && fineness < 1.5 && !spec->bottom.layers && (by_file || count > 1)) {
        warn_of_fine_cells(n, file, by_file ? 4 : larger(spec->subgrid, 2));
    }
    return check_pixel_count(n, count) && all_well(n.reader->why);
}

/* A file of the initial water is averaged over each cell, as a result has it. */
static void choose_fields(case_spec *spec)
{
    spec->bottom.on_pixels = true;
    spec->depth.on_pixels = !spec->depth.raster;
    spec->surface.on_pixels = !spec->surface.raster;
    for (size_t n = 0; n < spec->physics.slot_count; n++) {
        term_slot *const slot = &spec->physics.slots[n];
        slot->given.on_pixels =
            strcmp(slot->input->symbol, shared_input_symbols[INPUT_MANNING]) == 0;
    }
}

bool lay_pixels(case_reader *reader)
{
    case_spec *const spec = reader->spec;
    const size_t count = spec->subgrid;
    if (count == 0) {
        return true;
    }
    spec->pixels = spec->grid;
    spec->pixels.subdivision = count;
    for (int axis = 0; axis < spec->grid.dimensions; axis++) {
        const grid_axis *const a = &spec->grid.axes[axis];
        const size_t pixels = count * a->cells;
        double *const edges =
            a->edges ? arena_allocate(&spec->memory, pixels + 1, sizeof *edges, reader->why) : NULL;
        for (size_t n = 0; edges && n <= pixels; n++) {
            const double share = (double)(n % count) / (double)count;
            edges[n] = a->edges[n / count] + (share > 0 ? share * axis_width(a, n / count) : 0);
        }
        spec->pixels.axes[axis] = (grid_axis){pixels, a->low, a->high, edges};
    }
    choose_fields(spec);
    return all_well(reader->why);
}
