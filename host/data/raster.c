#include "data/raster.h"

#include "base/limits.h"
#include "base/lines.h"
#include "data/projection.h"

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
