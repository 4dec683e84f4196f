#include "figures/flood.h"

#include <stdlib.h>

/* Flood maps usually start at 5 cm, which would hide a flood in a laboratory. */
static double film_under(double top)
{
    return fmin(0.05, top / 20);
}

static range range_of(const double *values, size_t count)
{
    range found = EMPTY_RANGE;
    extend_range(&found, values, count);
    return found;
}

/* A few pits would leave the streets in one colour. It spoils the depths. */
static range scale_for(double *depths, size_t count)
{
    const double deepest = range_of(depths, count).high;
    for (size_t n = 0; n < count; n++) {
        depths[n] = depths[n] >= film_under(deepest) ? depths[n] : NAN;
    }
    const double top = without_peaks((range){0, deepest}, depths, count).high;
    return (range){film_under(top), top};
}

static size_t pixel_at(const grid_spec *grid, const size_t pixels[AXES], const double place[AXES])
{
    size_t found[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        found[axis] = axis_find(&(grid_axis){pixels[axis], a->low, a->high, NULL}, place[axis]);
    }
    return found[Y] * pixels[X] + found[X];
}

/* The sea would do the same to a flooded coast, so the scale is that of the land, if any is wet. */
bool fit_flood(result *r, const double *limits, const size_t pixels[AXES], double *depths,
               range *scale, peak *highest, failure *why)
{
    const size_t count = pixels[X] * pixels[Y];
    double *const on_land = calloc(count, sizeof *on_land);
    if (!(on_land ? read_maxima(r, find_quantity(r, "h", why), 0, pixels, on_land, &(peak){0}, why)
                  : out_of_memory(why))) {
        free(on_land);
        return false;
    }
    const bool peak_is_on_land = isnan(on_land[pixel_at(&r->grid, pixels, highest->place)]);
    for (size_t n = 0; n < count; n++) {
        on_land[n] = isnan(on_land[n]) ? depths[n] : NAN;
    }
    const bool is_flooded = range_of(on_land, count).high > 0;
    for (size_t n = 0; !is_flooded && n < count; n++) {
        on_land[n] = depths[n];
    }
    highest->value = peak_is_on_land || !is_flooded ? highest->value : -INFINITY;
    *scale = limits ? (range){limits[0], limits[1]} : scale_for(on_land, count);
    for (size_t n = 0; n < count; n++) {
        depths[n] = depths[n] >= scale->low && isfinite(depths[n]) ? depths[n] : NAN;
    }
    free(on_land);
    return true;
}
