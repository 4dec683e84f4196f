#include "data/raster.h"

#include <math.h>

/* A place in pixels from the low edge. Rounding must not reach into the next pixel. */
static double in_pixels(const grid_axis *a, double place)
{
    const double pixels = (place - a->low) / axis_width(a, 0);
    return fabs(pixels - round(pixels)) < 1e-6 ? round(pixels) : pixels;
}

static double clamp_to(const grid_axis *a, double pixels)
{
    return fmin(fmax(pixels, 0), (double)a->cells);
}

raster_window window_between(const raster *r, const double low[AXES], const double high[AXES])
{
    raster_window window = {0};
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &r->axes[axis];
        window.first[axis] = (size_t)clamp_to(a, in_pixels(a, low[axis]) - 2);
        window.size[axis] =
            (size_t)fmax(clamp_to(a, in_pixels(a, high[axis]) + 3), (double)window.first[axis]) -
            window.first[axis];
    }
    return window;
}

resampling resample(const raster *r, const raster_window *window, const double centre[AXES],
                    const double size[AXES], double *known, double *missing)
{
    double from[AXES];
    double to[AXES];
    double area = 1;
    bool covered = true;
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &r->axes[axis];
        const double pixel = axis_width(a, 0);
        const double reach = 0.5 * fmax(size[axis], pixel);
        const bool inside = centre[axis] - 0.25 * size[axis] >= a->low - 0.01 * pixel &&
                            centre[axis] + 0.25 * size[axis] <= a->high + 0.01 * pixel;
        from[axis] = clamp_to(a, in_pixels(a, centre[axis] - reach));
        to[axis] = clamp_to(a, in_pixels(a, centre[axis] + reach));
        area *= inside ? to[axis] - from[axis] : 2 * reach / pixel;
        covered = covered && inside;
    }
    double sum = 0;
    double weights = 0;
    bool complete = covered;
    for (size_t j = (size_t)from[Y]; (double)j < to[Y]; j++) {
        const double height = fmin(to[Y], (double)j + 1) - fmax(from[Y], (double)j);
        for (size_t i = (size_t)from[X]; (double)i < to[X]; i++) {
            const double weight = height * (fmin(to[X], (double)i + 1) - fmax(from[X], (double)i));
            const size_t column = i - window->first[X];
            const size_t row = j - window->first[Y];
            const double value = column < window->size[X] && row < window->size[Y]
                                     ? window->values[row * window->size[X] + column]
                                     : NAN;
            complete = complete && !isnan(value);
            sum += isnan(value) ? 0 : weight * value;
            weights += isnan(value) ? 0 : weight;
        }
    }
    *known = weights > 0 ? sum / weights : 0;
    *missing = complete ? 0 : 1 - (weights > 0 ? weights / area : 0);
    if (complete) {
        return RESAMPLED;
    }
    return covered ? RESAMPLED_NODATA : RESAMPLED_OUTSIDE;
}
