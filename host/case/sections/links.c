/* The key `physics.links`: each entry is one link, or a file of lines. */
#include "case/sections/links.h"

#include "base/limits.h"
#include "case/sections/sections.h"

#include <stdlib.h>

#define LINK_KEYS "name", "discharge", "culvert", "weir", "warming", "tracers"

typedef struct {
    text drafts, series; /* growing arrays */
    link_spec shared;    /* what all the links of the entry have in common */
    bool has_discharge;
    size_t left_out;
} link_list;

/* A series that never changes is only a number. */
static link_input keep_input(link_list *list, const series *s, double otherwise)
{
    if (!is_function(s) && !s->values) {
        return (link_input){s->key ? converted(s->meaning, s->number) : otherwise, -1};
    }
    text_append(&list->series, (const char *)s, sizeof *s);
    return (link_input){0, (int)(list->series.length / sizeof *s) - 1};
}

static bool read_inputs(node n, link_list *list)
{
    const case_spec *const spec = n.reader->spec;
    const node discharge = child(n, "discharge");
    const node warming = child(n, "warming");
    link_input *const inputs = list->shared.inputs;
    const series *tracers = NULL;
    series flow = {0};
    series heat = {0};
    list->has_discharge =
        discharge.json && !is_link_formula(discharge) && !child(discharge, "attribute").json;
    if ((list->has_discharge &&
         !read_series(discharge, (quantity){.units = "m3/s", .when = THROUGHOUT}, &flow)) ||
        !require_degrees(warming) || !read_series(warming, (quantity){.when = THROUGHOUT}, &heat) ||
        !read_entering_tracers(child(n, "tracers"), &tracers)) {
        return false;
    }
    heat.meaning = followed_by(heat.meaning, (conversion){spec->temperature.scale, 0});
    inputs[GIVEN_DISCHARGE] = keep_input(list, &flow, 0);
    inputs[GIVEN_WARMING] = keep_input(list, &heat, 0);
    for (size_t k = 0; k < MAX_TRACERS; k++) {
        inputs[GIVEN_TRACER + k] =
            keep_input(list, tracers && k < spec->tracer_count ? &tracers[k] : &(series){0}, NAN);
    }
    return list->series.length / sizeof flow <= MAX_LINK_SERIES ||
           refuse_key(n, "is past the limit of %d series in all links", MAX_LINK_SERIES);
}

/* Returns the distance in metres, and sets the unit vector along it. */
static double find_way(const grid_spec *grid, const double from[AXES], const double to[AXES],
                       double way[AXES])
{
    const double x = is_sphere(grid) ? longitude_near(to[X], from[X]) : to[X];
    way[X] = (x - from[X]) * metres_in_unit(grid, X, 0.5 * (from[Y] + to[Y]));
    way[Y] = grid->dimensions == 2 ? (to[Y] - from[Y]) * metres_in_unit(grid, Y, from[Y]) : 0;
    const double distance = hypot(way[X], way[Y]);
    for (int axis = 0; distance > 0 && axis < AXES; axis++) {
        way[axis] /= distance;
    }
    return distance;
}

static bool begin_link(node n, const feature *f, const link_list *list, link_draft *d)
{
    const size_t number = list->drafts.length / sizeof *d + list->left_out + 1;
    *d = (link_draft){list->shared, {{.radius = NAN}, {.radius = NAN}}, NAN};
    d->link.name = name_feature(n, f, "link", number);
    d->link.label = d->link.name ? arena_format(&n.reader->spec->memory, n.reader->why,
                                                "%s (\"%s\")", n.key, d->link.name)
                                 : NULL;
    return d->link.label &&
           (number <= MAX_LINKS || refuse_key(n, "is past the limit of %d links", MAX_LINKS));
}

static bool end_link(node n, const feature *f, link_list *list, link_draft *d)
{
    d->ends[FROM].reach = d->ends[TO].reach = 0.5 * d->length;
    const bool ok = read_law(n, f, list->has_discharge, d);
    text_append(&list->drafts, (const char *)d, sizeof *d);
    return ok;
}

static bool read_end(node n, const char *name, end_draft *end)
{
    if (child(n, "shapes").json) {
        end->keys = n;
        return read_object(n, WORDS(SHAPE_KEYS));
    }
    return require(n, "a place, as in {\"x\": 10, \"y\": 20}") &&
           read_object(n, WORDS("x", "y", "lon", "lat", "radius", "shapes")) &&
           read_position(n, name, end->middle) &&
           read_number(child(n, "radius"), NOT_NEGATIVE, &end->radius);
}

static bool read_link(node n, link_list *list)
{
    link_draft d;
    end_draft *const ends = d.ends;
    if (!begin_link(n, &(feature){0}, list, &d) ||
        !read_end(child(n, "from"), d.link.name, &ends[FROM]) ||
        !read_end(child(n, "to"), d.link.name, &ends[TO])) {
        return false;
    }
    for (int k = 0; !ends[FROM].keys.json && !ends[TO].keys.json && k < ENDS; k++) {
        d.length =
            find_way(&n.reader->spec->grid, ends[k].middle, ends[1 - k].middle, ends[k].toward);
    }
    return end_link(n, &(feature){0}, list, &d);
}

static void take_vertex(const feature *f, size_t n, double vertex[AXES])
{
    vertex[X] = vertices_of(f->set, X)[n];
    vertex[Y] = vertices_of(f->set, Y)[n];
}

/* A line runs from its first vertex to its last, and each mouth faces along it. */
static void follow_line(const grid_spec *grid, const feature *f, link_draft *d)
{
    const size_t first = f->parts->first;
    const size_t last = f->parts[f->part_count - 1].first + f->parts[f->part_count - 1].count - 1;
    take_vertex(f, first, d->ends[FROM].middle);
    take_vertex(f, last, d->ends[TO].middle);
    d->length = 0;
    for (size_t n = first; n < last; n++) {
        double vertices[2][AXES];
        double way[AXES];
        take_vertex(f, n, vertices[0]);
        take_vertex(f, n + 1, vertices[1]);
        const double length = find_way(grid, vertices[0], vertices[1], way);
        for (int axis = 0; length > 0 && axis < AXES; axis++) {
            d->ends[FROM].toward[axis] = d->length > 0 ? d->ends[FROM].toward[axis] : way[axis];
            d->ends[TO].toward[axis] = -way[axis];
        }
        d->length += length;
    }
}

static bool check_parts(node n, const feature *f)
{
    for (const shape_part *part = f->parts + 1; part < f->parts + f->part_count; part++) {
        double ends[2][AXES];
        double way[AXES];
        take_vertex(f, part->first - 1, ends[0]);
        take_vertex(f, part->first, ends[1]);
        if (find_way(&n.reader->spec->grid, ends[0], ends[1], way) > 0.1) {
            return refuse_key(n,
                              "%s: shape %zu has parts that do not follow one another; merge "
                              "them, or make each a line of its own",
                              f->file, f->shape + 1);
        }
    }
    return true;
}

/* Takes a vertex to the grid's own longitudes, or onto its line. False if it lies outside. */
static bool settle_end(const grid_spec *grid, double at[AXES])
{
    at[X] = own_x(grid, at[X]);
    at[Y] = grid->dimensions == 2 ? at[Y] : axis_middle(&grid->axes[Y]);
    return is_on_grid(grid, at[X], at[Y]);
}

/* A file may well be of a wider region than the grid. */
static bool read_feature(node n, const feature *f, void *context)
{
    enum { MOST_NAMED = 10 };
    link_list *const list = context;
    const grid_spec *const grid = &n.reader->spec->grid;
    link_draft d;
    if (!check_parts(n, f) || !begin_link(n, f, list, &d) ||
        !read_attribute(child(n, "radius"), f, "", IN_UNITS("m"), &d.ends[FROM].radius)) {
        return false;
    }
    d.ends[TO].radius = d.ends[FROM].radius;
    follow_line(grid, f, &d);
    const bool starts = settle_end(grid, d.ends[FROM].middle);
    const bool ends = settle_end(grid, d.ends[TO].middle);
    if (starts && ends) {
        return end_link(n, f, list, &d);
    }
    list->left_out++;
    return (starts == ends && list->left_out > MOST_NAMED) ||
           warn_key(n, "%s: \"%s\" has %s outside the grid, and is left out%s", f->file,
                    d.link.name, starts == ends ? "both ends" : "one end",
                    list->left_out == MOST_NAMED
                        ? "; further links that lie wholly outside are not named"
                        : "");
}

static bool read_entry(node n, link_list *list)
{
    const size_t before = list->drafts.length;
    if (!child(n, "shapes").json) {
        return read_object(n, WORDS(LINK_KEYS, "from", "to", "shapes")) && read_inputs(n, list) &&
               read_link(n, list);
    }
    return read_object(n, WORDS(LINK_KEYS, FEATURE_KEYS, "radius")) && read_inputs(n, list) &&
           visit_lines(n, read_feature, list) &&
           (list->drafts.length > before ||
            refuse_key(
                n,
                "none of its links has both ends on the grid; give its \"crs\", or leave it out"));
}

static bool keep_links(case_reader *reader, link_list *list)
{
    flow_set *const set = &reader->spec->flows;
    arena *const memory = &reader->spec->memory;
    link_draft *const drafts = (link_draft *)list->drafts.chars;
    const size_t count = list->drafts.length / sizeof *drafts;
    if (list->drafts.failed || list->series.failed) {
        return out_of_memory(reader->why);
    }
    if (count == 0 || !place_links(reader, drafts, count)) {
        return count == 0;
    }
    set->links = arena_allocate(memory, count, sizeof *set->links, reader->why);
    for (; set->links && set->link_count < count; set->link_count++) {
        set->links[set->link_count] = drafts[set->link_count].link;
    }
    if (list->series.length > 0) {
        set->series = arena_copy(memory, list->series.chars, list->series.length, reader->why);
        set->series_count = list->series.length / sizeof *set->series;
    }
    return all_well(reader->why);
}

bool read_links(node n)
{
    link_list list = {0};
    bool ok = true;
    for (node entry = first_entry(n); ok && entry.json; entry = next_entry(n, entry)) {
        ok = read_entry(entry, &list);
    }
    ok = ok && keep_links(n.reader, &list);
    text_free(&list.drafts);
    text_free(&list.series);
    return ok;
}
