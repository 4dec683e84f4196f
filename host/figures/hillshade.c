#include "figures/hillshade.h"

#include "base/numbers.h"

#include <stdlib.h>

/* By central differences, in the plane's metres or the sphere's. */
static double slope_along(const grid_spec *grid, const size_t size[AXES], const double *heights,
                          const size_t at[AXES], int axis)
{
    const size_t n = at[Y] * size[X] + at[X];
    const size_t step = axis == X ? 1 : size[X];
    const size_t before = at[axis] > 0;
    const size_t after = at[axis] + 1 < size[axis];
    const grid_axis *const a = grid->axes;
    const double y = a[Y].low + (a[Y].high - a[Y].low) * ((double)at[Y] + 0.5) / (double)size[Y];
    const double gap =
        (a[axis].high - a[axis].low) / (double)size[axis] * metres_in_unit(grid, axis, y);
    return (heights[n + after * step] - heights[n - before * step]) /
           (gap * (double)larger(before + after, 1));
}

/* The light comes from the north-west. Slopes count against their own mean, so that a polder shows
   as much as a mountain. */
static void light_slopes(const grid_spec *grid, const size_t size[AXES], const double *heights,
                         double *light)
{
    const size_t count = size[X] * size[Y];
    double usual = 0;
    for (size_t j = 0; j < size[Y]; j++) {
        for (size_t i = 0; i < size[X]; i++) {
            const double east = slope_along(grid, size, heights, (size_t[]){i, j}, X);
            const double north = slope_along(grid, size, heights, (size_t[]){i, j}, Y);
            light[j * size[X] + i] = (east - north) / M_SQRT2;
            usual += hypot(east, north) / (double)count;
        }
    }
    for (size_t n = 0; n < count; n++) {
        const double facing = usual > 0 ? light[n] / (usual + fabs(light[n])) : 0;
        light[n] = 0.82 + (facing > 0 ? 0.17 : 0.45) * facing;
    }
}

/* Bilinear, so that cells wider than a pixel do not show as blocks. */
static double enlarged(const double *values, const size_t size[AXES], const size_t pixels[AXES],
                       const size_t pixel[AXES])
{
    size_t low[AXES];
    size_t high[AXES];
    double share[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const double at =
            fmax(((double)pixel[axis] + 0.5) * (double)size[axis] / (double)pixels[axis] - 0.5, 0);
        low[axis] = (size_t)at;
        high[axis] = smaller(low[axis] + 1, size[axis] - 1);
        share[axis] = at - floor(at);
    }
    const double *const south = values + low[Y] * size[X];
    const double *const north = values + high[Y] * size[X];
    return (1 - share[Y]) * ((1 - share[X]) * south[low[X]] + share[X] * south[high[X]]) +
           share[Y] * ((1 - share[X]) * north[low[X]] + share[X] * north[high[X]]);
}

bool shade_relief(result *r, const size_t pixels[AXES], double *light, failure *why)
{
    const quantity *const bottom = find_quantity(r, "b", why);
    const grid_spec *const grid = grid_of_map(r, bottom);
    const size_t size[AXES] = {smaller(pixels[X], grid->axes[X].cells),
                               smaller(pixels[Y], grid->axes[Y].cells)};
    const size_t count = size[X] * size[Y];
    double *const heights = calloc(2 * count, sizeof *heights);
    const bool ok = heights ? read_image(r, bottom, 0, size, heights, why) : out_of_memory(why);
    if (ok) {
        light_slopes(grid, size, heights, heights + count);
    }
    for (size_t j = 0; ok && j < pixels[Y]; j++) {
        for (size_t i = 0; i < pixels[X]; i++) {
            light[j * pixels[X] + i] = enlarged(heights + count, size, pixels, (size_t[]){i, j});
        }
    }
    free(heights);
    return ok;
}
