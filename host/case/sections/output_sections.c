/* The key `output.sections`. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "case/values/features.h"

/* Narrows two shares of a segment to where it lies over an axis, or just beyond a side. */
static void clip(const grid_axis *a, double start, double end, double shares[2])
{
    const double margin = 0.49 * axis_width(a, 0);
    const double low = (a->low - margin - start) / (end - start);
    const double high = (a->high + margin - start) / (end - start);
    shares[0] = fmax(shares[0], fmin(low, high));
    shares[1] = fmin(shares[1], fmax(low, high));
}

static bool touches(const grid_spec *grid, const double *segment)
{
    double shares[2] = {0, 1};
    for (int axis = circles_globe(grid); axis < grid->dimensions; axis++) {
        clip(&grid->axes[axis], segment[axis], segment[AXES + axis], shares);
    }
    return shares[0] <= shares[1] &&
           (segment[X] != segment[AXES + X] || segment[Y] != segment[AXES + Y]);
}

/* On a sphere each segment takes the shorter way round. */
static void add_segments(const grid_spec *grid, const shape_set *set, const shape_part *line,
                         text *segments)
{
    const double *const x = vertices_of(set, X) + line->first;
    const double *const y = vertices_of(set, Y) + line->first;
    for (size_t n = 0; n + 1 < line->count; n++) {
        const double start = own_x(grid, x[n]);
        const double own[] = {
            start, y[n], is_sphere(grid) ? longitude_near(x[n + 1], start) : x[n + 1], y[n + 1]};
        const bool is_placed = isfinite(own[0] + own[1] + own[2] + own[3]);
        text_append(segments, (const char *)own, is_placed && touches(grid, own) ? sizeof own : 0);
    }
}

/* `list` grows as an array of sections. */
static bool add_section(node n, const feature *named, const feature *f, text *list)
{
    case_spec *const spec = n.reader->spec;
    text segments = {0};
    section_spec own = {.name = name_feature(n, named, "section", list->length / sizeof own + 1)};
    for (size_t k = 0; k < f->part_count; k++) {
        add_segments(&spec->grid, f->set, &f->parts[k], &segments);
    }
    own.segment_count = segments.length / (sizeof(double) * 2 * AXES);
    if (own.name && own.segment_count > 0) {
        own.segments = arena_copy(&spec->memory, segments.chars, segments.length, n.reader->why);
        text_append(list, (const char *)&own, sizeof own);
    } else if (own.name && named->set) {
        warn_key(n, "%s: \"%s\" misses the grid, and is left out", f->file, own.name);
    } else if (own.name) {
        (void)refuse_key(n,
                         "\"%s\" has no length on the grid, which spans [%.9g, %.9g] by [%.9g, "
                         "%.9g]; move its line, or give its \"crs\"",
                         own.name, spec->grid.axes[X].low, spec->grid.axes[X].high,
                         spec->grid.axes[Y].low, spec->grid.axes[Y].high);
    }
    (void)(!segments.failed || out_of_memory(n.reader->why));
    text_free(&segments);
    return all_well(n.reader->why);
}

static bool add_feature(node n, const feature *f, void *list)
{
    return add_section(n, f, f, list);
}

static bool read_vertices(node n, shape_set *set)
{
    for (node entry = first_entry(n); entry.json; entry = next_entry(n, entry)) {
        const double *place = NULL;
        size_t count = 0;
        if (!cJSON_IsArray(entry.json) || count_entries(entry) != AXES) {
            return refuse_key(n, "must list its points, as in [[0, 10], [0, 50]]");
        }
        if (!read_list(entry, read_number, &place, &count)) {
            return false;
        }
        add_vertex(set, place[X], place[Y]);
    }
    end_part(set, PART_LINE);
    return shapes_sound(set, n.reader->why) &&
           (vertex_count(set) > 1 || refuse_key(n, "must have two points or more"));
}

static bool read_section(node n, text *list)
{
    if (child(n, "shapes").json) {
        const size_t before = list->length;
        return read_object(n, WORDS("name", FEATURE_KEYS)) && visit_lines(n, add_feature, list) &&
               (list->length > before ||
                refuse_key(n, "all its lines miss the grid; give its \"crs\", or leave it out"));
    }
    shape_set set = {0};
    const bool ok =
        read_object(n, WORDS("name", "line", "crs", "shapes")) &&
        require(child(n, "line"), "its points, or \"shapes\"") &&
        read_vertices(child(n, "line"), &set) &&
        (!child(n, "crs").json || move_onto_grid(n, "the line", &set)) &&
        add_section(n, &(feature){0},
                    &(feature){.set = &set, .parts = parts_of(&set), .part_count = 1}, list);
    shapes_free(&set);
    return ok;
}

bool read_sections(node n)
{
    case_spec *const spec = n.reader->spec;
    text list = {0};
    bool ok = spec->scheme == SCHEME_MUSCL || forbid(n, "only the scheme muscl records flows");
    for (node entry = first_entry(n); ok && entry.json; entry = next_entry(n, entry)) {
        ok = read_section(entry, &list) &&
             (list.length / sizeof(section_spec) <= MAX_SECTIONS ||
              refuse_key(n, "has more than the limit of %d sections", MAX_SECTIONS));
    }
    ok = ok && (!list.failed || out_of_memory(n.reader->why)) &&
         (list.length == 0 || (spec->flows.sections = arena_copy(&spec->memory, list.chars,
                                                                 list.length, n.reader->why)));
    spec->flows.section_count = ok ? list.length / sizeof(section_spec) : 0;
    text_free(&list);
    return ok;
}

bool check_flow_names(node output)
{
    enum { MANY_FLOWS = 50 };
    case_spec *const spec = output.reader->spec;
    const size_t count = count_flows(&spec->flows);
    const char **const names =
        arena_allocate(&spec->memory, count + 1, sizeof *names, output.reader->why);
    for (size_t n = 0; names && n < count; n++) {
        names[n] = name_of_flow(&spec->flows, n);
    }
    const char *const twice = names ? find_repeated(names, count) : NULL;
    return names &&
           (!twice || refuse(output.reader->why,
                             "two of physics.links and output.sections are named \"%s\", and would "
                             "share their rows of flows.csv; rename one",
                             twice)) &&
           (count < MANY_FLOWS || spec->output.gauge_every > 0 ||
            warn_key(child(output, "gauge_every"),
                     "without it flows.csv gets %zu rows at every step; give an interval", count));
}
