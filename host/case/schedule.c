/* The key `output`, and the times that follow from it. */
#include "base/limits.h"
#include "case/keys.h"
#include "data/projection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static bool read_gauges(node n, output_spec *output)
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

static bool read_interval(node n, int limit, double *interval)
{
    const double end = n.reader->spec->end;
    return read_duration(n, POSITIVE, interval) &&
           (!n.json || end / *interval <= limit ||
            refuse_key(n, "this makes more than the limit of %d; give at least %g", limit,
                       end / limit));
}

static bool read_times(node n, output_spec *output)
{
    if (!read_ascending(n, read_instant, &output->times, &output->time_count)) {
        return false;
    }
    if (output->time_count > MAX_OUTPUTS || (output->time_count > 0 && output->times[0] < 0)) {
        return refuse_key(n, "give at most %d times, the limit, and none below 0", MAX_OUTPUTS);
    }
    if (output->time_count > 0 && output->times[output->time_count - 1] > n.reader->spec->end) {
        warn_key(n, "those after time.end = %.9g are not reached", n.reader->spec->end);
    }
    return true;
}

const char *const derived_names[DERIVED_FIELDS + 1] = {
    "vorticity", "potential_vorticity", "divergence", "speed", "pressure", "temperature", NULL};

static bool read_derived(node n, output_spec *output)
{
    const case_spec *const spec = n.reader->spec;
    output->derived[TEMPERATURE] = spec->temperature.scale != 0;
    if (n.json && !cJSON_IsArray(n.json)) {
        return refuse_key(n, "must be a list in [ ], such as [\"vorticity\"]");
    }
    size_t index = 0;
    for (const cJSON *item = n.json ? n.json->child : NULL; item; item = item->next) {
        const node entry = element(n, item, index++);
        int which = 0;
        if (!read_choice(entry, derived_names, &which) ||
            (which == TEMPERATURE && !require_degrees(entry)) ||
            (which <= POTENTIAL_VORTICITY && spec->grid.dimensions == 1 &&
             !forbid(entry, "a 1D flow has none"))) {
            return false;
        }
        output->derived[which] = true;
    }
    return true;
}

bool read_output(node n)
{
    output_spec *const output = &n.reader->spec->output;
    output->plot = true;
    output->wet_depth = 1e-4;
    if (!read_object(n, WORDS("every", "times", "staggered", "plot", "gauges", "gauge_every",
                              "checkpoint_every", "maxima", "arrival_threshold", "wet_depth",
                              "fields")) ||
        !read_derived(child(n, "fields"), output) ||
        (child(n, "every").json &&
         !forbid(child(n, "times"), "output.every already sets the times")) ||
        !read_interval(child(n, "every"), MAX_OUTPUTS, &output->every) ||
        !read_times(child(n, "times"), output) ||
        !read_flag(child(n, "staggered"), &output->staggered) ||
        !read_flag(child(n, "plot"), &output->plot) ||
        !read_flag(child(n, "maxima"), &output->maxima) ||
        !read_number(child(n, "arrival_threshold"), POSITIVE, &output->arrival_threshold) ||
        !read_number(child(n, "wet_depth"), NOT_NEGATIVE, &output->wet_depth) ||
        !read_interval(child(n, "gauge_every"), MAX_GAUGE_SAMPLES, &output->gauge_every) ||
        !read_interval(child(n, "checkpoint_every"), MAX_OUTPUTS, &output->checkpoint_every)) {
        return false;
    }
    if ((output->maxima || output->arrival_threshold > 0) &&
        n.reader->spec->scheme != SCHEME_MUSCL) {
        return refuse_key(n, "maxima and arrival_threshold need the scheme muscl");
    }
    if (output->staggered && n.reader->spec->scheme == SCHEME_RUSANOV) {
        return refuse_key(child(n, "staggered"),
                          "the scheme rusanov has no velocities on faces; remove this key");
    }
    return !child(n, "gauges").json || read_gauges(child(n, "gauges"), output);
}

double next_multiple(double interval, double time)
{
    double k = floor(time / interval);
    while (decimal_multiple(interval, k) <= time) {
        k++;
    }
    return decimal_multiple(interval, k);
}

double next_output_time(const case_spec *spec, double time)
{
    const output_spec *const output = &spec->output;
    if (output->every > 0) {
        /* A multiple that misses the end only by rounding is the end. */
        const double next = next_multiple(output->every, time);
        return next < spec->end - 1e-9 * output->every ? next : spec->end;
    }
    if (output->time_count == 0 || time >= output->times[output->time_count - 1]) {
        return spec->end;
    }
    const grid_axis times = {.cells = output->time_count - 1, .edges = output->times};
    return fmin(output->times[time < output->times[0] ? 0 : axis_find(&times, time) + 1],
                spec->end);
}
