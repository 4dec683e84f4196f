#include "subgrid/relief.h"

#include "base/limits.h"
#include "subgrid/sills.h"

#include <float.h>
#include <math.h>

/* A pixel's first water. */
static first_water water_on(const patch *p, bool is_surface, size_t pixel)
{
    const double given = value_in(p, PIXEL_WATER, pixel);
    const double bottom = value_in(p, PIXEL_BOTTOM, pixel);
    return is_surface ? (first_water){given > bottom ? given - bottom : 0, given}
                      : (first_water){given, given + bottom};
}

/* A cell whose lowest pixel is dry leaves out water that is cut off from it, or a sea would flood
   the land behind its dike. */
static first_water gather_water(const patch *p, bool is_surface, const double *sills, size_t lowest)
{
    const size_t count = p->size[X] * p->size[Y];
    const first_water own = water_on(p, is_surface, lowest);
    const double rounding = is_surface ? 0 : 4 * DBL_EPSILON * (fabs(sills[lowest]) + own.depth);
    bool is_level = own.depth > 0;
    double excess = 0;
    for (size_t n = 0; n < count; n++) {
        const first_water w = water_on(p, is_surface, n);
        const bool spills = w.depth > 0 && w.level > sills[n];
        const bool is_apart = !spills && sills[n] >= own.level - rounding;
        excess += (spills || own.depth > 0 ? w.depth : 0) - own.depth;
        is_level = is_level && (is_apart || fabs(w.level - own.level) <= rounding);
    }
    return (first_water){fmax(own.depth + excess / (double)count, 0), is_level ? own.level : NAN};
}

void measure_relief(const patch *p, bool water_is_surface, relief *r)
{
    double heights[MAX_SUBGRID * MAX_SUBGRID];
    const size_t lowest = find_sills(p, heights);
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        r->size[axis] = p->size[axis];
        for (size_t n = 0; n < p->size[1 - axis]; n++) {
            const size_t pixel = pixel_along(p->size, side, n);
            r->edges[side][n] = (edge_pixel){value_in(p, PIXEL_BOTTOM, pixel), heights[pixel],
                                             value_in(p, PIXEL_ROUGHNESS, pixel)};
        }
    }
    if (p->fields[PIXEL_WATER]) {
        r->water = gather_water(p, water_is_surface, heights, lowest);
    }
    for (size_t j = 0; j < p->size[Y]; j++) {
        memcpy(heights + j * p->size[X], p->fields[PIXEL_BOTTOM] + j * p->pitch,
               p->size[X] * sizeof *heights);
    }
    r->storage = storage_of(heights, p->size[X] * p->size[Y], &r->bottom);
    r->lowest = heights[0];
    r->top = heights[p->size[X] * p->size[Y] - 1];
}

static void swap_pixels(edge_pixel *a, edge_pixel *b)
{
    const edge_pixel kept = *a;
    *a = *b;
    *b = kept;
}

void mirror_relief(relief *r, int axis)
{
    edge_pixel *const *const across = r->edges + (axis == X ? WEST : SOUTH);
    edge_pixel *const *const along = r->edges + (axis == X ? SOUTH : WEST);
    for (size_t n = 0; n < r->size[1 - axis]; n++) {
        swap_pixels(&across[0][n], &across[1][n]);
    }
    for (size_t n = 0; n < r->size[axis] / 2; n++) {
        swap_pixels(&along[0][n], &along[0][r->size[axis] - 1 - n]);
        swap_pixels(&along[1][n], &along[1][r->size[axis] - 1 - n]);
    }
}

void extend_relief(relief *r, int side)
{
    const int axis = side / 2;
    const size_t count = r->size[1 - axis];
    const edge_pixel *const edge = r->edges[side];
    edge_pixel *const *const along = r->edges + (axis == X ? SOUTH : WEST);
    double heights[MAX_SUBGRID] = {0};
    for (size_t n = 0; n < count; n++) {
        r->edges[side ^ 1][n] = edge[n];
        heights[n] = edge[n].sill;
    }
    for (size_t n = 0; n < r->size[axis]; n++) {
        along[0][n] = edge[0];
        along[1][n] = edge[count - 1];
    }
    r->storage = storage_of(heights, count, &r->bottom);
    r->top = heights[count - 1];
}
