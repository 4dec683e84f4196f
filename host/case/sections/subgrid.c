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

/* An axis that a file has set has that file's pixels for its cells, and so nothing within them. */
static bool is_set_by_file(node grid, int axis)
{
    return !grid.reader->spec->nest.parent && axis < grid.reader->spec->grid.dimensions &&
           !child(grid, axis_keys[axis].count).json && !child(grid, axis_keys[axis].edges).json;
}

static bool warn_of_fine_cells(node grid, const raster *file, size_t count)
{
    const grid_axis *const axes = grid.reader->spec->grid.axes;
    const node n = child(grid, "subgrid");
    if (grid.reader->spec->nest.parent) {
        return warn_key(
            n, "the nest's cells are as fine as %s already, so it gains nothing; give false",
            file->name);
    }
    if (is_set_by_file(grid, X) != is_set_by_file(grid, Y) &&
        grid.reader->spec->grid.dimensions == 2) {
        const char *const key = axis_keys[is_set_by_file(grid, X) ? X : Y].count;
        return warn_key(n, "without grid.%s the cells are as fine as %s along that axis; give it",
                        key, file->name);
    }
    return warn_key(n,
                    "the cells are as fine as %s already, so it gains nothing; for cells %zu times "
                    "as wide give grid.nx = %zu and grid.ny = %zu",
                    file->name, count, divide_up(axes[X].cells, count),
                    divide_up(axes[Y].cells, count));
}

bool read_subgrid(node grid)
{
    const node n = child(grid, "subgrid");
    case_spec *const spec = n.reader->spec;
    const bool by_file = cJSON_IsTrue(n.json);
    if (!by_file && !(cJSON_IsNumber(n.json) && n.json->valuedouble > 1)) {
        return true;
    }
    const raster *file = NULL;
    const double fineness = pixels_along_cell(&spec->grid, &spec->bottom, &file, n.reader->why);
    if (by_file && !file) {
        return refuse_key(n, "true takes the pixels from the bottom's file, and it has none; give "
                             "their number along a cell, such as 8");
    }
    const double enough = subgrid_for(fineness);
    const double count = by_file ? fmin(enough, MAX_SUBGRID) : n.json->valuedouble;
    spec->subgrid = count > 1 ? (size_t)count : 0;
    if (file && count < enough) {
        warn_key(n,
                 "%s has %.4g pixels along a cell, and is averaged to %s%.0f, which lowers narrow "
                 "crests; %s",
                 file->name, fineness, count == MAX_SUBGRID ? "the limit of " : "", count,
                 enough > MAX_SUBGRID ? "finer cells would keep them" : "true would keep them");
    }
    if (file && (is_set_by_file(grid, X) || is_set_by_file(grid, Y) ||
                 (enough == 1 && (by_file || !spec->bottom.layers)))) {
        warn_of_fine_cells(grid, file, by_file ? 4 : larger(spec->subgrid, 2));
    }
    return check_pixel_count(n, count) && all_well(n.reader->why);
}

/* A file that is no finer than the cells has a value for each, as a result does. */
static bool is_for_pixels(case_reader *reader, const field *water)
{
    const raster *file = NULL;
    return !water->raster ||
           pixels_along_cell(&reader->spec->grid, water, &file, reader->why) >= FINER_THAN_CELLS;
}

static void choose_fields(case_reader *reader)
{
    case_spec *const spec = reader->spec;
    spec->bottom.on_pixels = true;
    spec->depth.on_pixels = is_for_pixels(reader, &spec->depth);
    spec->surface.on_pixels = is_for_pixels(reader, &spec->surface);
    for (size_t n = 0; n < spec->physics.slot_count; n++) {
        term_slot *const slot = &spec->physics.slots[n];
        slot->given.on_pixels =
            strcmp(slot->input->symbol, shared_input_symbols[INPUT_MANNING]) == 0;
    }
}

bool check_pixel_roughness(case_reader *reader)
{
    case_spec *const spec = reader->spec;
    const int slot = spec->subgrid ? find_slot(&spec->physics, INPUT_MANNING) : -1;
    return slot < 0 || pixel_roughness(spec) || is_uniform(&spec->physics.slots[slot].given) ||
           add_warning(&spec->warnings, reader->why,
                       "physics.manning: varies in time or with the state, so it is taken on the "
                       "cells and not on "
                       "the pixels; a channel narrower than a cell loses its own roughness");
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
        subdivide_axis(&spec->grid.axes[axis], count, &spec->pixels.axes[axis], &spec->memory,
                       reader->why);
    }
    choose_fields(reader);
    return all_well(reader->why);
}

const side_survey *pixels_on_side(case_reader *reader, int side)
{
    side_survey *const known = &reader->sides[side];
    return known->sills || survey_side(terrain_of(reader->spec), side, known, &reader->spec->memory,
                                       reader->why)
               ? known
               : NULL;
}
