#include "case/raster.h"

#include "base/limits.h"
#include "base/lines.h"
#include "case/projection.h"

#include <math.h>
#include <stdlib.h>

static bool is_binary(const char *path, bool *binary, failure *why)
{
    static const char *const signatures[] = {"II*", "II+", "CDF", "\x89HD"};
    size_t bytes = 0;
    char start[4] = {0};
    FILE *file = open_input(path, &bytes, why);
    if (!file) {
        return false;
    }
    const size_t count = fread(start, 1, sizeof start, file);
    fclose(file);
    *binary = count == sizeof start && memcmp(start, "MM", 3) == 0;
    for (size_t n = 0; n < COUNT_OF(signatures); n++) {
        *binary |= memcmp(start, signatures[n], 3) == 0;
    }
    return true;
}

/* An ASCII grid states its CRS in a .prj file beside it. */
static bool read_sidecar(raster *r, arena *owner, failure *why)
{
    const char *const dot = strrchr(r->path, '.');
    const char *const path = arena_format(
        owner, why, "%.*s.prj", (int)(dot ? (size_t)(dot - r->path) : strlen(r->path)), r->path);
    failure absent = {0};
    line_reader reader = {0};
    text wkt = {0};
    const bool present = path && lines_open(&reader, path, &absent);
    while (present && wkt.length < MAX_CASE_BYTES && lines_next(&reader, why)) {
        text_append(&wkt, reader.line.chars, reader.line.length);
    }
    if (wkt.length > 0) {
        r->crs = parse_crs(wkt.chars, owner, why);
    }
    lines_close(&reader);
    text_free(&wkt);
    return all_well(why) || fail_within(why, "its .prj file");
}

bool describe_raster(raster *r, arena *owner, failure *why)
{
    bool binary = false;
    if (!is_binary(r->path, &binary, why)) {
        return false;
    }
    if (!binary && r->variable) {
        return refuse(why, "a text file has no variables; remove \"variable\"");
    }
    if (!(binary ? describe_binary_raster(r, owner, why)
                 : describe_text_raster(r, why) && (r->crs || read_sidecar(r, owner, why)))) {
        return false;
    }
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &r->axes[axis];
        if (!(a->high > a->low && fabs(a->low) + fabs(a->high) < 1e100)) {
            return refuse(why, "its %c axis runs from %g to %g; mend the cell size and the corner",
                          'x' + axis, a->low, a->high);
        }
    }
    return true;
}

bool load_raster(const raster *r, raster_window *window, failure *why)
{
    const size_t count = window->size[X] * window->size[Y];
    window->values = malloc((count + 1) * sizeof *window->values);
    if (!window->values) {
        return fail(why, RIPA_NO_DEVICE,
                    "%s: the %zu x %zu pixels under the grid do not fit in memory; coarsen the "
                    "file with gdalwarp -r average",
                    r->path, window->size[X], window->size[Y]);
    }
    for (size_t n = 0; n < count; n++) {
        window->values[n] = NAN;
    }
    return count == 0 || (r->format == RASTER_BINARY ? load_binary_raster(r, window, why)
                                                     : load_text_raster(r, window, why));
}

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
