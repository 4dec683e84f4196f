/* The key `output.gauges`. */
#include "base/limits.h"
#include "case/keys.h"

#include <stdlib.h>

static bool read_position(node n, double position[AXES])
{
    const grid_spec *const grid = &n.reader->spec->grid;
    const bool degrees = child(n, "lon").json || child(n, "lat").json;
    const char *const names[2][AXES] = {{"x", "y"}, {"lon", "lat"}};
    if (degrees && !grid->crs) {
        return refuse_key(n, "lon and lat need a georeferenced file or a \"crs\"; give x and y");
    }
    for (int axis = 0; axis < AXES; axis++) {
        const node place = child(n, names[degrees][axis]);
        if (!forbid(child(n, names[!degrees][axis]),
                    "a gauge takes either x and y or lon and lat") ||
            !(axis < grid->dimensions ? require(place, "the gauge's place")
                                      : forbid(place, "the case is 1D")) ||
            !read_number(place, ANY_NUMBER, &position[axis])) {
            return false;
        }
    }
    return true;
}

static bool is_on(const grid_axis *a, double place)
{
    return place >= a->low && place <= a->high;
}

static bool read_gauge(node n, transform *transforms[2], gauge_spec *gauge)
{
    const grid_spec *const grid = &n.reader->spec->grid;
    if (!read_object(n, WORDS("name", "x", "y", "lon", "lat")) ||
        !require(child(n, "name"), "the gauge a name") ||
        !read_string(child(n, "name"), &gauge->name) || !read_position(n, gauge->position)) {
        return false;
    }
    if (!*gauge->name || strlen(gauge->name) > MAX_NAME_LENGTH) {
        return refuse_key(child(n, "name"), "must be from 1 to %d bytes long", MAX_NAME_LENGTH);
    }
    /* On a grid moved off a distorted CRS, x and y may still be in that. */
    const bool degrees = child(n, "lon").json != NULL;
    const char *crs =
        is_on(&grid->axes[X], gauge->position[X]) && is_on(&grid->axes[Y], gauge->position[Y])
            ? NULL
            : n.reader->distorted_crs;
    crs = degrees ? DEGREES_CRS : crs;
    if (crs) {
        transform **const to_grid = &transforms[degrees];
        *to_grid = *to_grid ? *to_grid : transform_open(crs, grid->crs, n.reader->why);
        if (!*to_grid) {
            return blame_key(n);
        }
        transform_points(*to_grid, 1, &gauge->position[X], &gauge->position[Y]);
    }
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        if (!is_on(a, gauge->position[axis])) {
            return refuse_key(
                n, "\"%s\" lies outside the grid, at %c = %.9g; move it into [%.9g, %.9g]",
                gauge->name, 'x' + axis, gauge->position[axis], a->low, a->high);
        }
    }
    return true;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool read_gauges(node n, output_spec *output)
{
    const size_t count = (size_t)cJSON_GetArraySize(n.json);
    if (!cJSON_IsArray(n.json) || count > MAX_GAUGES) {
        return refuse_key(n, "must be a list in [ ] of at most %d gauges, the limit", MAX_GAUGES);
    }
    arena *const memory = &n.reader->spec->memory;
    output->gauges = arena_allocate(memory, count, sizeof *output->gauges, n.reader->why);
    const char **names = arena_allocate(memory, count, sizeof *names, n.reader->why);
    transform *transforms[2] = {NULL};
    bool ok = output->gauges && names;
    for (const cJSON *item = n.json->child; ok && item; item = item->next) {
        gauge_spec *const gauge = &output->gauges[output->gauge_count];
        ok = read_gauge(element(n, item, output->gauge_count), transforms, gauge);
        names[output->gauge_count++] = gauge->name;
    }
    transform_close(transforms[0]);
    transform_close(transforms[1]);
    if (ok) {
        qsort(names, count, sizeof *names, compare_names);
    }
    for (size_t k = 1; ok && k < count; k++) {
        ok = strcmp(names[k - 1], names[k]) != 0 ||
             refuse_key(n, "two gauges are named \"%s\"; rename one", names[k]);
    }
    return ok;
}
