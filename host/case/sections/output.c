/* The key `output`. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "grid/drivers.h"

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

static bool read_derived(node n, output_spec *output)
{
    const case_spec *const spec = n.reader->spec;
    output->derived[TEMPERATURE] = spec->temperature.scale != 0;
    if (n.json && !cJSON_IsArray(n.json)) {
        return refuse_key(n, "must be a list in [ ], such as [\"vorticity\"]");
    }
    for (node entry = first_entry(n); entry.json; entry = next_entry(n, entry)) {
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

/* It asks for the maxima too, unless the case says which maps it wants. */
static bool read_geotiff(node keys, output_spec *output)
{
    const node n = child(keys, "geotiff");
    const grid_spec *const grid = &n.reader->spec->grid;
    const bool is_even = grid->dimensions == 2 && !grid->axes[X].edges && !grid->axes[Y].edges;
    output->own_geotiff = has_gdal() && is_even && !cJSON_IsFalse(n.json);
    if (!read_flag(n, &output->geotiff) || !output->geotiff) {
        return all_well(n.reader->why);
    }
    output->maxima = !child(keys, "arrival_threshold").json;
    return (has_gdal() || forbid(n, "this ripa was built without GDAL")) &&
           (is_even || forbid(n, "a GeoTIFF holds a uniform 2D grid")) &&
           (!output->maxima || !cJSON_IsFalse(child(keys, "maxima").json) ||
            child(keys, "maps").json ||
            forbid(n, "without maxima or arrival_threshold there is no map to write"));
}

bool read_output(node n)
{
    output_spec *const output = &n.reader->spec->output;
    output->plot = true;
    output->wet_depth = USUAL_WET_DEPTH;
    if (!read_object(n, WORDS("every", "times", "staggered", "plot", "gauges", "gauge_every",
                              "checkpoint_every", "maxima", "arrival_threshold", "wet_depth",
                              "fields", "geotiff", "maps", "totals", "sections")) ||
        !read_derived(child(n, "fields"), output) ||
        (child(n, "every").json &&
         !forbid(child(n, "times"), "output.every already sets the times")) ||
        !read_interval(child(n, "every"), MAX_OUTPUTS, &output->every) ||
        !read_times(child(n, "times"), output) ||
        !read_flag(child(n, "staggered"), &output->staggered) ||
        !read_flag(child(n, "plot"), &output->plot) || !read_geotiff(n, output) ||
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
    const case_spec *const parent = n.reader->spec->nest.parent;
    if (parent && strcmp(n.key, "output") != 0 &&
        !forbid(first_given(n, WORDS("maps", "totals", "sections")),
                "every level has those of the case's own \"output\"")) {
        return false;
    }
    if (parent) {
        /* Its parent's maps take their values from its own. */
        output->maxima = output->maxima || parent->output.maxima;
        output->arrival_threshold = output->arrival_threshold > 0
                                        ? output->arrival_threshold
                                        : parent->output.arrival_threshold;
    }
    return parent || !child(n, "gauges").json || read_gauges(child(n, "gauges"), output);
}
