/* One-way nesting: boundary data from an earlier, coarser run, the parent. The two grids have
   different bottoms and shores, so only the parent's wet cells count, and what passes on is its
   surface and its flow per unit width. Over subgrid terrain that is done pixel by pixel. */
#include "forcing/strips.h"

#include "base/limits.h"
#include "base/machine.h"
#include "data/raster/resample.h"

#include <math.h>
#include <stdint.h>

enum { DEPTH = SIDE_INPUTS, VARIABLES_READ, REACH = 2 };

typedef struct {
    raster rasters[VARIABLES_READ];
    pixels *pixels[VARIABLES_READ]; /* NULL for the v of a 1D parent */
    double wet_depth;
    failure *why;
} parent_record;

typedef struct {
    double values[VARIABLES_READ];
    double weight;
} parent_cell;

static raster_window window_around(const raster *r, const parent_spec *parent, size_t count)
{
    double low[AXES] = {INFINITY, INFINITY};
    double high[AXES] = {-INFINITY, -INFINITY};
    for (int axis = 0; axis < AXES; axis++) {
        for (size_t n = 0; n < count; n++) {
            const double place = r->is_profile && axis == Y ? 0 : parent->places[axis][n];
            low[axis] = fmin(low[axis], place);
            high[axis] = fmax(high[axis], place);
        }
    }
    return window_between(r, low, high);
}

/* In pixels from the first one's centre. */
static double place_among(const raster *r, int axis, double place)
{
    const grid_axis *const a = &r->axes[axis];
    const double *const nodes = r->nodes[axis];
    double count = (place - a->low) / axis_width(a, 0) - 0.5;
    if (nodes) {
        const size_t n = axis_find(&(grid_axis){.cells = a->cells - 1, .edges = nodes}, place);
        count = (double)n + (place - nodes[n]) / (nodes[n + 1] - nodes[n]);
    }
    return fmin(fmax(count, 0), (double)a->cells - 1);
}

/* False if it is dry, or beyond the parent. */
static bool read_cell(const parent_record *p, long i, long j, parent_cell *cell)
{
    const raster_window w = pixels_window(p->pixels[DEPTH]);
    const size_t column = (size_t)i - w.first[X];
    for (int n = 0; n < VARIABLES_READ; n++) {
        const double *const row = p->pixels[n] ? pixel_row(p->pixels[n], (size_t)j, p->why) : NULL;
        cell->values[n] = row && column < w.size[X] ? row[column] : 0;
    }
    return cell->values[DEPTH] > p->wet_depth;
}

/* The same, but also false if a levee of the parent's subgrid terrain holds its water back. */
static bool reaches_place(const parent_record *p, const surroundings *around, long i, long j,
                          parent_cell *cell)
{
    const double pass = around ? pass_from(around, (size_t)i, (size_t)j) : 0;
    return read_cell(p, i, j, cell) &&
           (!around || pass == around->height || cell->values[SIDE_VALUE] > pass);
}

/* The wet cells within `reach` of a place, weighted as in bilinear interpolation. */
static size_t gather_cells(const parent_record *p, const double at[AXES],
                           const surroundings *around, long reach, parent_cell *cells)
{
    size_t count = 0;
    for (long n = 0; n < 4 * reach * reach; n++) {
        const long i = (long)at[X] + 1 - reach + n % (2 * reach);
        const long j = (long)at[Y] + 1 - reach + n / (2 * reach);
        cells[count].weight =
            ((double)reach - fabs((double)i - at[X])) * ((double)reach - fabs((double)j - at[Y]));
        count += cells[count].weight > 1e-9 && reaches_place(p, around, i, j, &cells[count]);
    }
    if (count == 0 && around) {
        cells->weight = 1;
        count = reaches_place(p, around, (long)around->owner[X], (long)around->owner[Y], cells);
    }
    return count;
}

/* Water on ground above the deepest cell's surface is a film on the shore, and no part of the sea.
   Sums are of departures from that cell, so that a level surface stays exactly level. */
static parent_cell blend_cells(const parent_cell *cells, size_t count)
{
    const parent_cell *deepest = cells;
    for (const parent_cell *c = cells; c < cells + count; c++) {
        deepest = c->values[DEPTH] > deepest->values[DEPTH] ? c : deepest;
    }
    parent_cell sum = {{0}, 0};
    for (const parent_cell *c = cells; c < cells + count; c++) {
        const double bed = c->values[SIDE_VALUE] - c->values[DEPTH];
        const double weight = c == deepest || bed < deepest->values[SIDE_VALUE] ? c->weight : 0;
        for (int n = 0; n < VARIABLES_READ; n++) {
            const bool is_flow = n == SIDE_FLOW + X || n == SIDE_FLOW + Y;
            sum.values[n] += weight * (is_flow ? c->values[n] * c->values[DEPTH]
                                               : c->values[n] - deepest->values[n]);
        }
        sum.weight += weight;
    }
    for (int n = 0; n < VARIABLES_READ; n++) {
        const bool is_flow = n == SIDE_FLOW + X || n == SIDE_FLOW + Y;
        sum.values[n] = sum.values[n] / sum.weight + (is_flow ? 0 : deepest->values[n]);
    }
    return sum;
}

/* Finds the exterior state at one place. A channel too narrow for the parent takes the water
   nearby, and is shut if there is none. Land that the parent has not flooded has dry land outside
   it. */
static void find_outside(const parent_record *p, const segment_spec *segment, size_t place,
                         const line_start *start, double outside[SIDE_INPUTS])
{
    const raster *const r = &p->rasters[DEPTH];
    const double at[AXES] = {place_among(r, X, segment->parent->places[X][place]),
                             place_among(r, Y, segment->parent->places[Y][place])};
    const surroundings *const around =
        segment->parent->around ? &segment->parent->around[place] : NULL;
    const bool began_wet = start->h > p->wet_depth;
    parent_cell cells[4 * REACH * REACH];
    size_t count = gather_cells(p, at, around, 1, cells);
    count = count == 0 && began_wet ? gather_cells(p, at, around, REACH, cells) : count;
    if (count == 0) {
        const double dry[SIDE_INPUTS] = {start->bed, start->theta, 0, 0};
        for (int n = 0; n < SIDE_INPUTS; n++) {
            outside[n] = began_wet ? NAN : dry[n];
        }
        return;
    }
    const parent_cell found = blend_cells(cells, count);
    /* Where the child is much shallower than the parent, most of the flow goes round it, so the
       velocity is at most doubled. A subgrid's depth is no channel's, so its velocity stays. */
    const double depth = segment->parent->has_subgrid ? found.values[DEPTH]
                                                      : fmax(found.values[SIDE_VALUE] - start->bed,
                                                             0.5 * found.values[DEPTH]);
    outside[SIDE_VALUE] = found.values[SIDE_VALUE];
    outside[SIDE_THETA] =
        converted(segment->inputs[SIDE_THETA].pattern.meaning, found.values[SIDE_THETA]);
    outside[SIDE_FLOW + X] = found.values[SIDE_FLOW + X] / depth;
    outside[SIDE_FLOW + Y] = found.values[SIDE_FLOW + Y] / depth;
}

/* The mean over a line's cross-section, as departures from its deepest pixel. */
static void find_mean_outside(const parent_record *p, const segment_spec *segment, size_t line,
                              const line_start *start, double outside[SIDE_INPUTS])
{
    const size_t count = segment->parent->places_in_line;
    const double *const sills = segment->parent->sills + line * count;
    double found[MAX_SUBGRID][SIDE_INPUTS] = {{0}};
    double depths[MAX_SUBGRID] = {0};
    size_t deepest = 0;
    double area = 0;
    for (size_t k = 0; k < count; k++) {
        const double first_depth = start->h > p->wet_depth ? start->surface - sills[k] : 0;
        find_outside(p, segment, line * count + k,
                     &(line_start){sills[k], first_depth, start->surface, start->theta}, found[k]);
        area += depths[k] = fmax(found[k][SIDE_VALUE] - sills[k], 0);
        const bool is_lower = depths[k] == depths[deepest] && sills[k] < sills[deepest];
        deepest = depths[k] > depths[deepest] || is_lower ? k : deepest;
    }
    for (int n = 0; n < SIDE_INPUTS; n++) {
        outside[n] = found[deepest][n];
        for (size_t k = 0; k < count; k++) {
            outside[n] += depths[k] > 0 ? depths[k] / area * (found[k][n] - found[deepest][n]) : 0;
        }
    }
}

bool read_parent_record(const case_spec *spec, const segment_spec *segment,
                        const line_start *starts, long long knot, double *values, failure *why)
{
    const field *const depth = &segment->parent->depth;
    const raster_window window = window_around(depth->raster, segment->parent,
                                               segment->count * segment->parent->places_in_line);
    parent_record p = {.wet_depth = film_depth(spec), .why = why};
    for (int n = 0; n < VARIABLES_READ && all_well(why); n++) {
        const raster *const r = n == DEPTH ? depth->raster : segment->inputs[n].pattern.raster;
        if (r) {
            p.rasters[n] = *r;
            p.rasters[n].record = depth->records[knot_row(&depth->line, knot)].index;
            p.pixels[n] =
                pixels_open(&p.rasters[n], (pixel_request){window, window, SIZE_MAX, false}, why);
        }
    }
    for (size_t line = 0; line < segment->count && all_well(why); line++) {
        double outside[SIDE_INPUTS];
        (segment->parent->sills ? find_mean_outside : find_outside)(&p, segment, line,
                                                                    &starts[line], outside);
        for (size_t n = 0; n < SIDE_INPUTS; n++) {
            values[n * segment->count + line] = outside[n];
        }
    }
    for (int n = 0; n < VARIABLES_READ; n++) {
        pixels_close(p.pixels[n]);
    }
    return all_well(why) ||
           fail_within(why, "%s: %s", depth->key, describe_record(spec->start, depth, knot).chars);
}
