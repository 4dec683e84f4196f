/* The key `shapes`, and those that go with it: from files to the cells under them. */
#include "base/limits.h"
#include "case/keys/reports.h"
#include "case/values/values.h"
#include "data/files/archive.h"

#include <stdio.h>

static bool report_misses(node n, const char *name, const shape_set *set, const burner *b)
{
    const grid_axis *const axes = b->grid->axes;
    size_t drawn = 0; /* a shape may have no geometry */
    for (size_t k = 0; k < part_count(set); k++) {
        drawn += k == 0 || parts_of(set)[k].shape != parts_of(set)[k - 1].shape;
    }
    if (b->outside.count == drawn && !n.reader->spec->nest.parent) {
        return refuse_key(n,
                          "%s misses the grid: it starts at (%.9g, %.9g), and the grid spans "
                          "[%.9g, %.9g] by [%.9g, %.9g]; give its \"crs\", or leave it out",
                          name, vertices_of(set, X)[0], vertices_of(set, Y)[0], axes[X].low,
                          axes[X].high, axes[Y].low, axes[Y].high);
    }
    return (b->outside.count == 0 ||
            warn_key(n, "%s: %zu of %zu shapes miss the grid, the first being number %zu", name,
                     b->outside.count, drawn, b->outside.first)) &&
           (b->specks.count == 0 || b->keeps_specks ||
            warn_key(n,
                     "%s: %zu of %zu shapes hold no cell's centre and are left out, the first "
                     "being number %zu; \"line\": true burns in their edges",
                     name, b->specks.count, drawn, b->specks.first));
}

/* What all the files of one key share. */
typedef struct {
    node keys;
    shape_request request;
    const layer *valued;
    shape_visitor *visit;
    void *context;
} shape_reader;

/* Converts by the file's own units. The layer applies the user's keys later. */
static bool convert_heights(node n, const char *name, file_report *report, quantity wanted,
                            shape_set *set)
{
    if ((!heights_of(set) && !*report->units) || report->asked.has_scale) {
        return true;
    }
    if (!*report->units && set->crs.height_unit > 0) {
        snprintf(report->units, sizeof report->units, "%.15g m", set->crs.height_unit);
        report->units_from = "the CRS";
    }
    if (!*report->units && !report->asked.has_units && wanted.is_elevation &&
        fabs(set->crs.unit - 0.3048) < 0.01) {
        return refuse_key(
            n, "%s has its places in feet, and does not say what its heights are in; add \"units\"",
            name);
    }
    conversion c = NO_CONVERSION;
    if (!report->asked.has_units && !read_conversion(n, name, report->units, wanted, &c)) {
        return false;
    }
    c.offset -= child(n, "offset").json && !report->asked.has_units
                    ? child(n, "offset").json->valuedouble
                    : 0;
    c.scale *= report->is_reversed ? -1 : 1;
    for (size_t k = 0; heights_of(set) && k < vertex_count(set); k++) {
        heights_of(set)[k] = converted(c, heights_of(set)[k]);
    }
    for (double *value = (double *)set->values.chars;
         value < (double *)set->values.chars + shape_count(set); value++) {
        *value = converted(c, *value);
    }
    return true;
}

static bool note_shapes(node n, const char *name, const file_report *report, quantity wanted,
                        const layer *valued, const shape_set *set)
{
    const phrase crs = describe_crs(set);
    reading found = NO_READING;
    found.crs = crs.chars;
    found.counted = "shapes";
    found.count = shape_count(set);
    for (size_t k = 0; valued && k < (heights_of(set) ? vertex_count(set) : shape_count(set));
         k++) {
        see_value(&found, converted(valued->value.meaning,
                                    heights_of(set) ? heights_of(set)[k] : shape_value(set, k)));
    }
    return close_report(n, name, report, wanted, found);
}

static bool visit_file(void *reader, const char *name)
{
    shape_reader *const r = reader;
    const node n = r->keys;
    failure *const why = n.reader->why;
    const char *member = NULL;
    if (!read_string(child(n, "member"), &member)) {
        return false;
    }
    arena unpacked = {0};
    shape_set set = {0};
    const char *const units = r->valued ? r->valued->value_units : NULL;
    const quantity wanted = {.units = units, .is_elevation = units && strcmp(units, "m") == 0};
    file_report report = open_report(n, name, wanted, &unpacked);
    r->request.path =
        unpack_preferring(name, member, WORDS("shp", "geojson", "gpkg", "kml"), &unpacked, why);
    if (!r->request.path || !load_shapes(&r->request, &set, &report, why)) {
        record_context(why, "%s: %s", n.key, name);
    } else if (r->request.classes) {
        memcpy(report.units, r->request.classes->units, sizeof report.units);
        report.units_from = "the classes";
    }
    (void)(all_well(why) && convert_heights(n, name, &report, wanted, &set) &&
           move_onto_grid(n, name, &set) && r->visit(r->context, name, &set, &report) &&
           note_shapes(n, name, &report, wanted, r->valued, &set));
    shapes_free(&set);
    arena_free(&unpacked);
    return all_well(why);
}

bool visit_shapes(node n, shape_request request, const layer *valued, shape_visitor *visit,
                  void *context)
{
    const node paths = child(n, "shapes");
    shape_reader r = {n, request, valued, visit, context};
    if (!read_string(child(n, "layer"), &r.request.layer) ||
        !read_string(child(n, "attribute"), &r.request.attribute) ||
        !read_flag(child(n, "line"), &r.request.as_lines) ||
        !read_classes(child(n, "classes"), &r.request.classes)) {
        return false;
    }
    if (count_entries(paths) == 0 || count_entries(paths) > MAX_JOINED_FILES) {
        return refuse_key(paths, "must list from 1 to the limit of %d files", MAX_JOINED_FILES);
    }
    bool ok = true;
    for (node path = first_entry(paths); ok && path.json; path = next_entry(paths, path)) {
        ok = visit_matches(path, visit_file, &r);
    }
    return ok;
}

typedef struct {
    node keys;
    burner on_cells, on_pixels; /* the second has no grid if it is not wanted */
} burning;

static bool burn_file(void *context, const char *name, shape_set *set, file_report *report)
{
    (void)report;
    burning *const b = context;
    burn_shapes(&b->on_cells, set);
    if (b->on_pixels.grid) {
        burn_shapes(&b->on_pixels, set);
    }
    return report_misses(b->keys, name, set, b->on_pixels.grid ? &b->on_pixels : &b->on_cells);
}

bool read_shapes(node n, bool keeps_specks, const layer *valued, footprint *cells,
                 footprint *pixels)
{
    case_spec *const spec = n.reader->spec;
    burning b = {n,
                 {.grid = &spec->grid, .keeps_specks = keeps_specks},
                 {.grid = pixels ? &spec->pixels : NULL, .keeps_specks = keeps_specks}};
    bool ok = visit_shapes(n, (shape_request){.by_heights = valued && !child(n, "attribute").json},
                           valued, burn_file, &b);
    ok = (!pixels || finish_burning(&b.on_pixels, pixels, &spec->memory, n.reader->why)) && ok;
    return finish_burning(&b.on_cells, cells, &spec->memory, n.reader->why) && ok;
}
